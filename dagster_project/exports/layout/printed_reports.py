"""Turn a report that was laid out for reading into a plain table, with every value on every line."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from dagster_project.exports.cells import TOTAL_LABEL, Cell, quoted, text_of
from dagster_project.exports.formats.delimited import DELIMITERS
from dagster_project.exports.layout.columns import Layout
from dagster_project.exports.layout.header_row import Line, Top, filled, stacked
from dagster_project.exports.layout.pivots import unpivoted
from dagster_project.exports.layout.raw_table import Column, RawTable
from dagster_project.exports.values.dates import is_date
from dagster_project.exports.warnings.notes import Note

_AS_OF = re.compile(r"\b(?:as (?:of|at)(?: date)?|(?:count|inventory) date|counted(?: on)?):? (.+)", re.I)
_CAPTION = re.compile(r"^[a-z ]+: ?", re.IGNORECASE)


def reshaped(top: Top, layout: Layout) -> tuple[Top, list[Note]]:
    """A sheet that lacks a column, mended as far as its layout allows, and what was assumed."""
    top = _stacked_header(_split(top, layout), layout)
    notes: list[Note] = []
    for mend in (_from_headings, unpivoted, _dated_by_title) if layout.section else ():
        if mended := mend(top, layout, layout.lacking(top.header, top.sheet.name)):
            top, note = mended
            notes.extend(filter(None, [note]))
    return top, notes


def _split(top: Top, layout: Layout) -> Top:
    """Excel leaves each line in one cell when it expects another separator than the file's."""

    def split(rows: Iterator[Line], delimiter: str) -> Iterator[Line]:
        for line, row in rows:
            whole = len(filled(row)) == 1 and isinstance(row[0], str) and delimiter in row[0]
            yield (
                line,
                next(csv.reader([str(row[0]).replace("\n", " ")], delimiter=delimiter)) if whole else row,
            )

    def merit(delimiter: str) -> float:
        return max(layout.score(row) for _, row in split(iter(top.rows), delimiter))

    delimiter = max(DELIMITERS, key=merit)
    if merit(delimiter) < max(2, *(layout.score(row) + 1 for _, row in top.rows)):
        return top
    rows = split(chain(top.rows, top.sheet.rows), delimiter)
    sheet = replace(top.sheet, rows=rows, delimiter=delimiter, unfinished_line="", path=None)
    return Top.of(sheet, layout) or top


def _stacked_header(top: Top, layout: Layout) -> Top:
    """A header that takes two rows, with "Posting" above "Date"."""
    for upper in (top.index - 1, top.index):
        if upper >= 0 and upper + 1 < len(top.rows):
            header = stacked(top.rows[upper][1], top.rows[upper + 1][1])
            if layout.lacking(top.header, top.sheet.name) and not layout.lacking(header, top.sheet.name):
                return Top(top.sheet, [(top.rows[upper][0], header), *top.rows[upper + 2 :]], 0)
    return top


def _heading(row: Sequence[Cell]) -> tuple[int, str] | None:
    """The position and text of a row's only cell, without a caption such as "County:"."""
    cells = [(position, text) for position, text in enumerate(map(text_of, row)) if text]
    return (cells[0][0], _CAPTION.sub("", cells[0][1])) if len(cells) == 1 else None


def _from_headings(top: Top, layout: Layout, lacking: set[str]) -> tuple[Top, Note] | None:
    """QuickBooks puts the county or facility on a row of its own, above its lines."""
    first = next((row for _, row in top.below if filled(row)), [])
    if not (heading := _heading(first)):
        return None
    fields = (lacking & layout.implied(heading[1]).keys()) - {"date"}
    if len(fields) != 1:
        return None

    def body() -> Iterator[Line]:
        label = ""
        for line, row in top.body():
            if (found := _heading(row)) and found[0] == heading[0]:
                label = found[1]
            else:
                yield line, [label if len(filled(row)) > 1 and row != top.header else "", *row]

    (field,) = fields
    message = (
        f"It has no {field} column, so each line took the heading above it, such as {quoted(heading[1])}."
    )
    return top.rewritten([field, *top.header], body()), Note("from_headings", message)


def _dated_by_title(top: Top, layout: Layout, lacking: set[str]) -> tuple[Top, Note] | None:
    """A stock report has one date, in its title."""
    if lacking != {"date"} or layout.section != "exports.inventory":
        return None
    titles = (_AS_OF.search(" ".join(filled(row))) for _, row in top.above)
    days = {title[1] for title in titles if title and is_date(title[1])}
    if len(days) != 1:
        return None
    (day,) = days

    def dated(row: Sequence[Cell]) -> list[Cell]:
        is_line = len(filled(row)) > 1 and not TOTAL_LABEL.search(filled(row)[0])
        return ["date" if row == top.header else day if is_line else "", *row]

    body = ((line, dated(row)) for line, row in top.body())
    message = f"It has no date column, so its lines were dated {quoted(day)}, as its title says."
    return top.rewritten(dated(top.header), body), Note("dated_by_title", message)


def fill_down(table: RawTable, wanted: Sequence[str], keys: Sequence[str]) -> None:
    """Give the blank cells of the `wanted` fields the value above, on rows that are otherwise lines."""
    if not wanted:
        return
    blank = {key: table.columns[key].where(lambda cell: not text_of(cell)) for key in keys}
    is_line = table.columns["pounds"].where(text_of)
    is_line[[row for row, texts in table.unusual.items() if len(texts) < 2]] = False
    for key in keys:
        if key not in wanted:
            is_line &= ~blank[key]
    is_line[[row for row, texts in table.unusual.items() if _is_total(texts)]] = False
    starts = np.isin(np.arange(len(is_line)), [part.rows.start for part in table.parts])
    for key in set(keys).intersection(wanted):
        column = table.columns[key]
        source = np.maximum.accumulate(np.where(~blank[key] | starts, np.arange(len(is_line)), 0))
        after_total = column.where(lambda cell: TOTAL_LABEL.search(text_of(cell)))[source]
        codes = np.where(is_line & ~after_total, column.codes[source], column.codes)
        table.columns[key] = Column(column.values, codes)


def _is_total(texts: Sequence[str]) -> bool:
    return len(texts) <= 3 and any(map(TOTAL_LABEL.search, texts))
