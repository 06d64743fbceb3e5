"""The monthly monitor."""
