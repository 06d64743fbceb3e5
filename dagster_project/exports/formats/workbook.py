"""Excel and OpenDocument workbooks."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from dagster_project.exports.cells import Cell, CellRow, ReadingError, Sheet
from dagster_project.exports.formats.cell_marks import Marks, column_number, xls_marks, xlsx_marks
from dagster_project.exports.formats.large_sheets import is_large, rows_in_pieces
from dagster_project.exports.formats.open_document import farthest_cells
from dagster_project.exports.options import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES

_NEAR_COLUMNS = 30
_PLAIN = frozenset({str, float})


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (ReadingError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except PasswordError:
        raise ReadingError("the workbook has a password. Save a copy without one.") from None
    except BaseException as error:  # a panic in calamine is no Exception
        raise ReadingError(
            f"it is a damaged or unfinished workbook, or another kind of document ({error}). "
            "Export it again, or open it in Excel and save it as XLSX."
        ) from None


def workbook_sheets(path: Path, zipped: bool) -> Iterator[Sheet]:
    with _explained():
        marks, from_1904 = _checked_marks(path) if zipped else xls_marks(path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            own, hidden = marks.get(sheet.name, Marks()), sheet.visible != SheetVisibleEnum.Visible
            rows = _rows(_values(path, book, sheet.name, own), own)
            yield Sheet(sheet.name, rows, hidden, hidden_rows=own.hidden, from_1904=from_1904)


def _values(path: Path, book: CalamineWorkbook, name: str, marks: Marks) -> Iterator[tuple[int, list[Any]]]:
    """Each row with its number, from `marks.left` on. Fills in that and the merged cells first."""
    if marks.part and is_large(path, marks.part):
        yield from rows_in_pieces(path, name, marks.part)
    elif (sheet := book.get_sheet_by_name(name)).start:
        marks.merged = [(left, top + 1, end + 1) for (top, left), (end, _) in sheet.merged_cell_ranges or ()]
        marks.left = sheet.start[1]
        yield from enumerate(sheet.iter_rows(), 1)


def _rows(numbered: Iterator[tuple[int, list[Any]]], marks: Marks) -> Iterator[tuple[int, CellRow]]:
    """The rows that hold anything but errors. A label merged down several rows is repeated in each."""
    with _explained():
        merged_below: dict[int, list[tuple[int, int]]] | None = None
        carried: list[tuple[int, int, Cell]] = []
        width = 0
        for number, values in numbered:
            if merged_below is None:
                merged_below = defaultdict(list)
                for column, top, end in marks.merged:
                    merged_below[top] += [(column - marks.left, end)] * (end > top and column >= marks.left)
            row = [value if type(value) in _PLAIN else _cell(value) for value in values]
            if row.count("") == len(row):
                continue
            errors = {c - marks.left: e for c, e in marks.errors.get(number, {}).items() if c >= marks.left}
            width = max(width, len(row), max(errors, default=0) + 1)
            row += [""] * (width - len(row))
            for column, error in errors.items():
                row[column] = error
            carried = [merge for merge in carried if merge[1] >= number]
            for column, _, label in carried:
                row[column] = label
            for column, end in merged_below.get(number, ()):
                if column < width and _is_label(row[column]):
                    carried.append((column, end, row[column]))
            yield number, row


def _is_label(cell: Cell) -> bool:
    """A merged amount must not be repeated: it would count once for each row."""
    return isinstance(cell, date) or (
        isinstance(cell, str) and not re.fullmatch(r"[\d\s.,()+-]*(?:lbs?|kgs?|pounds)?\W*", cell, re.I)
    )


def _cell(value: object) -> Cell:
    if isinstance(value, datetime) and value.time() == time():
        return value.date()
    if isinstance(value, date):
        return value
    return float(value) if type(value) is int else str(value)


def _checked_marks(path: Path) -> tuple[dict[str, Marks], bool]:
    """Look before unpacking: a sheet is held in memory as a full rectangle, out to its farthest value."""
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
        if not any(re.search(r"workbook\.(xml|bin)$|^content\.xml$", part.filename) for part in parts):
            raise ReadingError(
                "it is a ZIP archive or a document, not a workbook. Unpack or export it first."
            )
        if (size := sum(part.file_size for part in parts)) > MAX_UNPACKED_BYTES:
            raise ReadingError(
                f"the workbook unpacks to {size / 1e6:,.0f} MB and the limit is "
                f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Export fewer months at a time, or export as CSV."
            )
        marks, from_1904 = xlsx_marks(archive)
        reaches = [(sheet.last_row, column_number(sheet.far_column)) for sheet in marks.values()]
        if not marks and "content.xml" in archive.namelist():
            with archive.open("content.xml") as xml:
                reaches = farthest_cells(xml)
    cells = [rows * max(columns, _NEAR_COLUMNS) for rows, columns in reaches]
    # All the sheets of an OpenDocument file are held at once, and each cell's formula beside its value.
    limit = MAX_SHEET_CELLS if marks else MAX_SHEET_CELLS // 4
    if (max(cells, default=0) if marks else sum(cells)) > limit:
        rows, columns = reaches[cells.index(max(cells))]
        raise ReadingError(
            f"a sheet has values as far as row {rows:,} and column {_letters(columns) or 'A'}, and the limit "
            f"is {limit:,} cells. Delete any stray cells, or export as CSV."
        )
    return marks, from_1904


def _letters(column: int) -> str:
    """A column's name in a spreadsheet, given its number from 1."""
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""
