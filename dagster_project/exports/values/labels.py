"""The columns that are kept as text: agency, category and order number."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from dagster_project.exports.cells import Cell, is_error, text_of
from dagster_project.exports.layout.raw_table import Column, RawTable
from dagster_project.exports.personal import without_details

_NUMBER = re.compile(r"^(0*)(\d+)(?:\.0+)?$")
_BLANKS = frozenset({"", "null", "n/a", "-", "(blank)"})


def texts_of(column: Column, text: Callable[[Cell], str] = text_of) -> NDArray[np.object_]:
    """Each row's text, or None."""
    texts = map(text, column.values)
    kept = [None if found.lower() in _BLANKS or is_error(found) else found for found in texts]
    return np.array(kept, dtype=object)[column.codes]


def orders_of(table: RawTable) -> NDArray[np.object_]:
    """Each row's order number, which is the same whether Excel has dropped its leading zeros or not."""
    return texts_of(table.columns["order"], lambda cell: _NUMBER.sub(r"\2", text_of(cell)))


def categories_of(table: RawTable) -> NDArray[np.object_]:
    return texts_of(table.columns["category"], _label)


def _label(cell: Cell) -> str:
    return _NUMBER.sub(r"\1\2", without_details(cell))


def agencies_of(table: RawTable) -> NDArray[np.object_]:
    """Each row's agency by name, else by number."""
    agencies = texts_of(table.columns["agency"], _label)
    if any("agency number" in part.columns for part in table.parts):
        numbers = texts_of(table.columns["agency number"], _label)
        return np.where(agencies.astype(bool), agencies, numbers)
    return agencies
