"""The columns that are kept as text: agency, category and order number."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from dagster_project.exports.cells import Cell, is_error, text_of
from dagster_project.exports.layout.raw_table import Column, RawTable
from dagster_project.exports.personal import without_details

_BLANKS = frozenset({"", "null", "n/a", "-", "(blank)"})


def texts_of(column: Column, text: Callable[[Cell], str] = text_of) -> NDArray[np.object_]:
    """Each row's text, or None."""
    texts = (text(cell) for cell in column.values)
    kept = [None if found.lower() in _BLANKS or is_error(found) else found for found in texts]
    return np.array(kept, dtype=object)[column.codes]


def agencies_of(table: RawTable) -> NDArray[np.object_]:
    """Each row's agency by name, else by number."""
    agencies = texts_of(table.columns["agency"], without_details)
    if any("agency number" in part.columns for part in table.parts):
        numbers = texts_of(table.columns["agency number"], without_details)
        return np.where(agencies.astype(bool), agencies, numbers)
    return agencies
