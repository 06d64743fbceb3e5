"""Doubts about a file that could be read."""
