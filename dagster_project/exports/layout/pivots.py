"""Pivot tables, with a column for each month or each county, as plain tables."""

import re
from collections.abc import Iterator

from dagster_project.exports.cells import TOTAL_LABEL, Cell, CellRow, ReadingError, quoted, text_of
from dagster_project.exports.layout.columns import Layout, titles
from dagster_project.exports.layout.header_row import Line, Top, filled, is_caption
from dagster_project.exports.values.dates import month_named, month_number
from dagster_project.exports.warnings.notes import Note

_ROW_LABELS = re.compile(r"row labels|column 1", re.IGNORECASE)
_MEASURE = re.compile(r"(?:(sum|count|average) of )?(.+)", re.IGNORECASE)
_HEADER_ROWS = 4
"""A caption, then years, quarters and months."""


def unpivoted(top: Top, layout: Layout, lacking: set[str]) -> tuple[Top, Note | None] | None:
    """The table with a line for each figure, and a note unless its caption says that they are weights."""
    if "pounds" not in lacking:
        return None
    for index in range(max(top.index - _HEADER_ROWS, 0), min(top.index + _HEADER_ROWS, len(top.rows))):
        for field, across in (
            ("date", _months(top.rows, index)),
            ("county", _counties(top.rows[index], layout)),
        ):
            pivot = Top(top.sheet, top.rows, index)
            if across and (header := _header(pivot, layout, min(across), field)):
                return _as_lines(pivot, layout, header, across)
    return None


def _months(rows: list[Line], index: int) -> dict[int, Cell]:
    """By position, the months of a row. One such as "Jan" takes the year that stands above it, or before."""
    months: dict[int, Cell] = {}
    year = ""
    for position, cell in enumerate(rows[index][1]):
        above = (text_of(row[position]) for _, row in rows[max(index - 2, 0) : index] if position < len(row))
        year = next((text for text in above if re.fullmatch(r"\d{4}", text)), year)
        bare = year and month_number(text_of(cell).lower())
        if month := month_named(f"{year}-{bare:02}" if bare else cell):
            months[position] = month.isoformat()
    return months if len(set(months.values())) >= max(len(months), 2) else {}


def _counties(line: Line, layout: Layout) -> dict[int, Cell]:
    """By position, the labels of a row from its first county on, if most of them are counties."""
    labels = {
        i: cell for i, cell in enumerate(line[1]) if filled([cell]) and not TOTAL_LABEL.search(text_of(cell))
    }
    known = [i for i, cell in labels.items() if layout.implied(text_of(cell)).get("county") == text_of(cell)]
    across = {i: cell for i, cell in labels.items() if known and i >= known[0]}
    return across if len(known) > max(1, len(across) / 2) else {}


def _header(pivot: Top, layout: Layout, first: int, field: str) -> list[Cell] | None:
    """The plain table's header, if it has all that is needed. "Row Labels" are the field that it lacks."""
    header: list[Cell] = [*titles([*pivot.header[:first], field]), "Weight"]
    lacking = layout.lacking(header, pivot.sheet.name)
    if len(lacking) == 1 and _ROW_LABELS.fullmatch(text_of(header[0])):
        header[0] = lacking.pop()
    return None if lacking else header


def _as_lines(
    pivot: Top, layout: Layout, header: list[Cell], across: dict[int, Cell]
) -> tuple[Top, Note | None]:
    first = min(across)
    width = max(len(row) for _, row in pivot.rows[max(pivot.index - 2, 0) : pivot.index + 1])
    rows = [(line, row) for line, row in pivot.body() if row != pivot.header]

    def body() -> Iterator[tuple[int, CellRow]]:
        for position, label in across.items():
            for line, row in rows:
                if position < len(row) and text_of(row[position]):
                    yield line, [*row[:first], label, row[position], *row[width:]]

    captions = [filled(pivot.rows[i][1])[0] for i in range(pivot.index) if is_caption(pivot.rows, i)]
    if captions and (measure := _MEASURE.fullmatch(captions[-1])):
        if (measure[1] or "sum").lower() != "sum":
            raise ReadingError(
                f"its figures are the {quoted(captions[-1])}. Make the pivot table sum the pounds."
            )
        if not layout.lacking([*header[:-1], measure[2]], pivot.sheet.name):
            return pivot.rewritten([*header[:-1], measure[2]], body()), None
    message = (
        f"It has a column for each {'month' if header[-2] == 'date' else 'place'}, from "
        f"{quoted(pivot.header[first])} on. Their "
        f"figures{f', the {quoted(captions[-1])},' if captions else ''} were taken to be weights: check that "
        "they are not cases, meals or dollars."
    )
    return pivot.rewritten(header, body()), Note("months_across", message)
