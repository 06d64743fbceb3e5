"""Names of the reader that only older programs use."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from dagster_project.exports.cells import Cell, text_of
from dagster_project.exports.layout.raw_table import RawTable
from dagster_project.exports.values.dates import month_number
from dagster_project.exports.values.labels import label_of
from dagster_project.intake.ledger import Arrival
from dagster_project.intake.overlaps import DayLane, FileTotals
from dagster_project.intake.readings import Reading

SKIP = "skip "


class Source(FileTotals):
    """FileTotals, with `standing` for its `recency`."""

    def __init__(
        self, name: str, standing: float, totals: dict[DayLane, float], first_day: date, last_day: date
    ) -> None:
        super().__init__(name, standing, totals, first_day, last_day)

    @property
    def standing(self) -> float:
        return self.recency


@dataclass(frozen=True)
class Supplier:
    """A file that supplies a month, with its identical copies."""

    arrival: Arrival
    reading: Reading
    standing: float
    leftover: bool


def agencies_of(table: RawTable) -> NDArray[np.object_]:
    """Each row's agency by name, else by number."""
    return label_of(table, "agency")


def categories_of(table: RawTable) -> NDArray[np.object_]:
    """Each row's kind of food."""
    return label_of(table, "category")


def with_year(month: Cell, year: Cell) -> Cell:
    """Join a month ("3", "March") and a year that have a column each. Any other date stays as it is."""
    text = text_of(month).lower()
    bare = month_number(text) or re.fullmatch(r"\d\d?", text)
    return f"{text_of(year)}-{text}" if bare and re.fullmatch(r"\d{4}", text_of(year)) else month
