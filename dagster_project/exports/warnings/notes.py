"""Warnings about a file that was read all the same."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Note:
    """One warning. The manual lists its codes."""

    code: str
    message: str
    month: date | None = None
    """The month that it concerns, or None for the whole file."""
    subject: str = ""
    """For a note on a setting, what it is about, in the same words for every file."""
