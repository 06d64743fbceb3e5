"""Pivot tables as plain tables: with a column for each month or county, or with both down one column."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dagster_project.exports.cells import TOTAL_LABEL, Cell, CellRow, ReadingError, quoted, text_of
from dagster_project.exports.layout.columns import Layout, titles
from dagster_project.exports.layout.header_row import Line, Top, filled, is_caption
from dagster_project.exports.values.dates import month_named, month_number
from dagster_project.exports.warnings.notes import Note

_ROW_LABELS = re.compile(r"row labels|column 1", re.IGNORECASE)
_MEASURE = re.compile(r"(?:(sum|count|average) of )?(.+)", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d|fy ?\d\d(\d\d)?|(fy ?)?20\d\d[-/](20)?[2-9]\d", re.IGNORECASE)
_QUARTER = re.compile(r"(q|qtr|quarter) ?[1-4]", re.IGNORECASE)
_HEADER_ROWS = 4
"""A caption, then years, quarters and months."""


class _Across(NamedTuple):
    """The columns of figures."""

    fields: list[str]
    labels: dict[int, list[Cell]]
    """By position, what a column's header says of those fields."""


def unpivoted(top: Top, layout: Layout, lacking: set[str]) -> tuple[Top, Note | None] | None:
    """The table with a line for each figure, and a note unless its caption says that they are weights."""
    if not lacking & {"date", "pounds"}:
        return None
    if "pounds" not in lacking and _ROW_LABELS.fullmatch(titles(top.header)[0]) and _has_months_down(top):
        return _unnested(top, "county" in lacking), None
    for index in range(max(top.index - _HEADER_ROWS, 0), min(top.index + _HEADER_ROWS, len(top.rows))):
        pivot = Top(top.sheet, top.rows, index)
        for across in (_months(pivot), _counties(pivot.header, layout)):
            if not across.labels or ("pounds" not in lacking and not _measures(pivot, across)):
                continue
            if header := _header(pivot, layout, across):
                return _as_lines(pivot, layout, header, across)
    return None


def _is_month(cell: Cell) -> bool:
    return bool(month_named(cell) or month_number(text_of(cell).lower()))


def _months(pivot: Top) -> _Across:
    """The months of a row. One such as "Jan" takes the year that stands above it, or above one before."""
    labels: dict[int, list[Cell]] = {}
    year = ""
    for position, cell in enumerate(pivot.header):
        above = (text_of(row[position]) for _, row in pivot.above[-2:] if position < len(row))
        year = next(filter(_YEAR.fullmatch, above), year)
        if _is_month(cell):
            labels[position] = [month.isoformat(), ""] if (month := month_named(cell)) else [cell, year]
    if len(set(map(tuple, labels.values()))) < max(len(labels), 2):
        return _Across([], {})
    if any(year for _, year in labels.values()):
        return _Across(["month", "year"], labels)
    return _Across(["month"], {position: own[:1] for position, own in labels.items()})


def _counties(header: CellRow, layout: Layout) -> _Across:
    """The labels of a row from its first county on, if most of them are counties."""
    texts = {i: text for i, text in enumerate(map(text_of, header)) if text and not TOTAL_LABEL.search(text)}
    known = [i for i, text in texts.items() if layout.implied(text).get("county") == text]
    labels: dict[int, list[Cell]] = {i: [text] for i, text in texts.items() if known and i >= known[0]}
    return _Across(["county"], labels if len(known) > max(1, len(labels) / 2) else {})


def _header(pivot: Top, layout: Layout, across: _Across) -> list[Cell] | None:
    """The plain table's header, if it has all that is needed. "Row Labels" are the field that it lacks."""
    first = min(across.labels)
    under = pivot.below[0][1] if _measures(pivot, across) else ()
    left = [
        next((c for c in (*under[at : at + 1], pivot.header[at]) if text_of(c)), "") for at in range(first)
    ]
    named = [title for field in layout.fields if field.name == "pounds" for title in field.named]
    header: list[Cell] = [*titles([*left, *across.fields]), "pounds" if named else "Weight"]
    lacking = layout.lacking(header, pivot.sheet.name)
    if len(lacking) == 1 and _ROW_LABELS.fullmatch(text_of(header[0])):
        header[0] = lacking.pop()
    return None if lacking else header


def _measures(pivot: Top, across: _Across) -> list[str]:
    """The words under each month or county, if each has the same several columns, as Pounds and Meals."""
    (first, second, *_), under = across.labels, [text_of(c) for _, row in pivot.below[:1] for c in row]
    words = under[first:second]
    same = len(words) > 1 and words == under[second : second + len(words)]
    return words if same and all(re.search("[A-Za-z]{2}", word) for word in words) else []


def _as_lines(pivot: Top, layout: Layout, header: list[Cell], across: _Across) -> tuple[Top, Note | None]:
    def is_weight(title: str) -> bool:
        return not layout.lacking([*header[:-1], title], pivot.sheet.name)

    first, measures = min(across.labels), _measures(pivot, across)
    width = max(len(row) for _, row in pivot.rows[max(pivot.index - 2, 0) : pivot.index + 1 + bool(measures)])
    rows = [(line, row) for line, row in pivot.body() if row != pivot.header][bool(measures) :]
    captions = [filled(pivot.rows[i][1])[0] for i in range(pivot.index) if is_caption(pivot.rows, i)]
    titled = measures or captions[-1:] or [""]
    offset = next((i for i, title in enumerate(titled) if is_weight(title)), 0)

    def body() -> Iterator[Line]:
        for position, labels in across.labels.items():
            for line, row in rows:
                if figure := [cell for cell in row[position + offset :][:1] if text_of(cell)]:
                    yield line, [*row[:first], *labels, *figure, *row[width:]]

    if measure := _MEASURE.fullmatch(titled[offset]):
        if (measure[1] or "sum").lower() != "sum":
            raise ReadingError(
                f"its figures are the {quoted(measure[0])}. Make the pivot table sum the pounds."
            )
        if is_weight(measure[2]):
            return pivot.rewritten([*header[:-1], measure[2]], body()), None
    called = f", called {quoted(measure[0])}," if measure else ""
    message = (
        f"It has a column for each {'place' if across.fields == ['county'] else 'month'}, from "
        f"{quoted(pivot.header[first])} on. Their figures{called} were taken to be weights: check that they "
        "are not cases, meals or dollars."
    )
    return pivot.rewritten(header, body()), Note("months_across", message)


def _has_months_down(top: Top) -> bool:
    return any(_is_month(row[0]) for _, row in top.below if row)


def _unnested(top: Top, with_counties: bool) -> Top:
    """Excel's compact layout has years, months and counties in one column, each above its own rows."""

    def level(label: Cell) -> str:
        text = text_of(label)
        if _YEAR.fullmatch(text) or _QUARTER.fullmatch(text):
            return "year" if _YEAR.fullmatch(text) else "quarter"
        return "month" if _is_month(label) else "county"

    def labelled(rows: Iterator[Line]) -> Iterator[Line]:
        return (line for line in rows if filled(line[1][:1]) and not TOTAL_LABEL.search(text_of(line[1][0])))

    levels = list(dict.fromkeys(level(row[0]) for _, row in labelled(iter(top.below))))
    fields = [name for name in levels if with_counties or name != "county"]

    def body() -> Iterator[Line]:
        labels: dict[str, Cell] = {}
        for line, row in labelled(top.body()):
            labels[own := level(row[0])] = row[0]
            if own == levels[-1]:  # the others hold subtotals
                yield line, [*(labels.get(name, "") for name in fields), *row[1:]]

    return top.rewritten([*fields, *top.header[1:]], body())
