"""A run's frame: its session, lock and freshness, and what launches it."""
