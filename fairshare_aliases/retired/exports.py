"""Names of the reader that only older programs use."""

import re

import numpy as np
from numpy.typing import NDArray

from dagster_project.exports.cells import Cell, text_of
from dagster_project.exports.layout.raw_table import RawTable
from dagster_project.exports.values.dates import month_number
from dagster_project.exports.values.labels import label_of

SKIP = "skip "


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
