"""Excel and OpenDocument workbooks."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from typing import IO

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from dagster_project.exports.cells import Cell, CellRow, ReadingError, Sheet
from dagster_project.exports.options import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES

_REFERENCE = re.compile(rb' r="([A-Z]{1,3})(\d+)"')
_FAR_COLUMN = re.compile(rb' r="([B-Z][A-Z]|[A-Z]{3})\d+"[^>/]*><(?!/)')
_NEAR_COLUMNS = 30
_CHUNK_BYTES = 1 << 22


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
        if zipped:
            _refuse_huge(path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            yield Sheet(sheet.name, _rows(book, sheet.name), hidden=sheet.visible != SheetVisibleEnum.Visible)


def _rows(book: CalamineWorkbook, name: str) -> Iterator[tuple[int, CellRow]]:
    """The rows that hold anything. A label merged down several rows is repeated in each."""
    with _explained():
        sheet = book.get_sheet_by_name(name)
        if sheet.start is None or sheet.end is None:
            return
        merged_below = defaultdict(list)
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            if bottom > top and sheet.start[1] <= left <= sheet.end[1]:
                merged_below[top].append((left - sheet.start[1], bottom))
        carried: list[tuple[int, int, Cell]] = []
        for index, values in enumerate(sheet.iter_rows()):
            row = [value if isinstance(value, (str, float)) else _cell(value) for value in values]
            if row.count("") == len(row):
                continue
            carried = [merge for merge in carried if merge[1] >= index]
            for column, _, label in carried:
                row[column] = label
            for column, bottom in merged_below.get(index, ()):
                if _is_label(row[column]):
                    carried.append((column, bottom, row[column]))
            yield index + 1, row


def _is_label(cell: Cell) -> bool:
    """A merged amount must not be repeated: it would count once for each row."""
    return isinstance(cell, date) or (
        isinstance(cell, str) and not re.fullmatch(r"[\d\s.,()+-]*(?:lbs?|kgs?|pounds)?\W*", cell, re.I)
    )


def _cell(value: object) -> Cell:
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, date):
        return value
    return float(value) if type(value) is int else str(value)


def _refuse_huge(path: Path) -> None:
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
        for part in parts:
            if re.search(r"worksheets/[^/]+\.xml$", part.filename):
                with archive.open(part) as xml:
                    rows, column = _extent(xml)
                columns = sum(26**place * (letter - 64) for place, letter in enumerate(column[::-1]))
                if rows * max(columns, _NEAR_COLUMNS) > MAX_SHEET_CELLS:
                    raise ReadingError(
                        f"a sheet has values as far as row {rows:,} and column {column.decode() or 'A'}, and "
                        f"the limit is {MAX_SHEET_CELLS:,} cells. Delete any stray cells, or export as CSV."
                    )


def _extent(xml: IO[bytes]) -> tuple[int, bytes]:
    """A sheet's last row with a value, and its last such column past AZ."""
    rows, columns, chunk = 0, {b""}, b""
    while more := xml.read(_CHUNK_BYTES):
        chunk = chunk[-1000:] + more
        columns.update(_FAR_COLUMN.findall(chunk))
        last_value = max(chunk.rfind(b"v>"), chunk.rfind(b"is>"), 0)
        if reference := _REFERENCE.match(chunk, max(chunk.rfind(b' r="', 0, last_value), 0)):
            rows = max(rows, int(reference[2]))
    return rows, max(columns, key=lambda letters: (len(letters), letters))
