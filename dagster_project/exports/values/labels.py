"""The columns that are kept as text: the labels, such as the agency, and the order number."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from dagster_project.exports.cells import Cell, is_error, text_of
from dagster_project.exports.details import DETAILS
from dagster_project.exports.layout.raw_table import Column, RawTable
from dagster_project.exports.personal import without_details

_NUMBER = re.compile(r"^(0*)(\d+)(?:\.0+)?$")
_BLANKS = frozenset({"", "null", "n/a", "-", "(blank)"})


def texts_of(column: Column, text: Callable[[Cell], str] = text_of) -> NDArray[np.object_]:
    """Each row's text, or None."""
    texts = map(text, column.values)
    kept = [
        None if found.lower() in _BLANKS or (found[0] in "#E" and is_error(found)) else found
        for found in texts
    ]
    return np.array(kept, dtype=object)[column.codes]


def orders_of(table: RawTable) -> NDArray[np.object_]:
    """Each row's order number, which is the same whether Excel has dropped its leading zeros or not."""
    return texts_of(table.columns["order"], _order)


def _order(cell: Cell) -> str:
    text = text_of(cell)
    return number[2] if (number := _NUMBER.match(text)) else text


def label_of(table: RawTable, name: str) -> NDArray[np.object_]:
    """Each row's text for one of the DETAILS, without personal details. None where it has none."""
    if not table.has(name):
        texts = np.full(len(table.lines), None, dtype=object)
    else:
        texts = texts_of(table.columns[name], lambda cell: _NUMBER.sub(r"\1\2", without_details(cell)))
    if table.has(other := DETAILS[name].otherwise):
        return np.where(texts.astype(bool), texts, label_of(table, other))
    return texts
