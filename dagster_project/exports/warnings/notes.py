"""Warnings about a file that was read all the same."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from dagster_project.exports.layout.raw_table import RawTable


@dataclass(frozen=True)
class Note:
    code: str
    message: str
    month: date | None = None
    """The month that it concerns, or None for the whole file."""
    subject: str = ""
    """For a note on a setting, what it is about, in the same words for every file."""


def some_lines(table: "RawTable", lines: "pd.DataFrame", of: str = "") -> str:
    """The start of a sentence about lines that are indexed by their rows in the table."""
    pounds, first = lines["pounds"].abs().sum(), table.place(lines.index[0])
    return f"{len(lines):,} of the lines{of}, with {pounds:,.0f} lb and the first at {first},"
