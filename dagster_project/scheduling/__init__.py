"""What Dagster starts by itself: the jobs, their schedules, and the sensors that watch the inboxes."""
