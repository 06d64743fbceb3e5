"""What a workbook knows and calamine does not tell: hidden rows, error cells, and its first day."""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO
from xml.etree import ElementTree

from dagster_project.exports.cells import UNCALCULATED

_CHUNK_BYTES = 1 << 22
_REFERENCE = re.compile(rb' r="([A-Z]{1,3})(\d+)"')
_FAR_COLUMN = re.compile(rb' r="([B-Z][A-Z]|[A-Z]{3})\d+"[^>/]*><(?!/)')
_HIDDEN = rb' (?:hidden="(?:1|true)"|ht="0(?:\.0+)?")'
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row\b(?=[^>]*" + _HIDDEN + rb")([^>]*)>")
_ERROR = re.compile(
    rb'<(?:\w+:)?c\b(?=[^>]* t="e")([^>/]*)>(?:.{0,9000}?(?:v>(#[^<]*)<|</(?:\w+:)?c>))', re.S
)
_NO_VALUE = re.compile(
    rb'<c\b(?![^>]* t="(?:str|e)")([^>/]*)><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')


@dataclass
class Marks:
    """Of one sheet. Rows count from 1 and columns from 0."""

    hidden: set[int] = field(default_factory=set)
    """Rows hidden by a filter or by hand. Those of a folded group are meant to count."""
    errors: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """The column, first row and last row of merged cells."""
    left: int = 0
    """The first column that is read."""
    last_row: int = 0
    far_column: bytes = b""
    """The last column past AZ that has a value."""
    part: str = ""
    """Where the sheet lies in an XLSX file."""


def column_number(letters: bytes) -> int:
    return sum(26**place * (letter - 64) for place, letter in enumerate(letters[::-1]))


def xlsx_marks(archive: zipfile.ZipFile) -> tuple[dict[str, Marks], bool]:
    """Each sheet's marks, and whether days count from 1904."""
    paths = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    book = next((path for path in paths if path.endswith("workbook.xml")), None)
    if not book:
        return {}, False
    folder = posixpath.dirname(book)
    links = ElementTree.fromstring(archive.read(paths[posixpath.join(folder, "_rels/workbook.xml.rels")]))
    targets = {link.get("Id"): posixpath.join(folder, link.get("Target", "")).lower() for link in links}
    marks, from_1904 = {}, False
    for element in ElementTree.fromstring(archive.read(paths[book])).iter():
        given = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
        from_1904 |= given.get("date1904") in ("1", "true")
        if element.tag.rpartition("}")[2] == "sheet":
            target = posixpath.normpath(targets.get(given.get("id"), "")).lstrip("/")
            if part := paths.get(target) or paths.get(target.removeprefix(f"{folder}/")):
                with archive.open(part) as xml:
                    marks[given["name"]] = _scan(xml, Marks(part=part))
    return marks, from_1904


def whole_rows(xml: IO[bytes], size: int = _CHUNK_BYTES) -> Iterator[bytes]:
    """A sheet's XML in pieces that end where a row does, but for the last."""
    rest = b""
    while more := xml.read(size):
        rest += more
        end = max(rest.rfind(b"</row>") + 6, rest.rfind(b"</x:row>") + 8)
        end = end if end > 7 else rest.rfind(b">") + 1 if len(rest) > 4 * size else 0
        if end:
            yield rest[:end]
            rest = rest[end:]
    yield rest


def _scan(xml: IO[bytes], marks: Marks) -> Marks:
    folded, filtered, far = set[int](), False, {b""}
    for chunk in whole_rows(xml):
        far.update(_FAR_COLUMN.findall(chunk))
        last_value = max(chunk.rfind(b"v>"), chunk.rfind(b"is>"), 0)
        if reference := _REFERENCE.match(chunk, max(chunk.rfind(b' r="', 0, last_value), 0)):
            marks.last_row = max(marks.last_row, int(reference[2]))
        for row in _HIDDEN_ROW.findall(chunk) if b'hidden="' in chunk or b' ht="0' in chunk else ():
            if number := re.search(rb' r="(\d+)"', row):
                (folded if re.search(rb'outlineLevel="[1-9]', row) else marks.hidden).add(int(number[1]))
        cells = _ERROR.findall(chunk) if b' t="e"' in chunk else []
        cells += [
            (cell, UNCALCULATED.encode()) for cell in (_NO_VALUE.findall(chunk) if b"<f" in chunk else ())
        ]
        for cell, error in cells:
            if reference := _REFERENCE.search(cell):
                marks.errors[int(reference[2])][column_number(reference[1]) - 1] = error.decode() or "#N/A"
        if b"mergeCell" in chunk:
            marks.merged += [
                (column_number(c) - 1, int(top), int(end)) for c, top, end in _MERGED.findall(chunk)
            ]
        filtered = filtered or b"filterColumn" in chunk
    marks.hidden |= folded if filtered else set()
    marks.far_column = max(far, key=lambda letters: (len(letters), letters))
    return marks


def xls_marks(path: Path) -> tuple[dict[str, Marks], bool]:
    """The same for Excel's older format. One that only calamine can read has no marks."""
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(), formatting_info=True, logfile=io.StringIO()
        )
    except Exception:
        return {}, False
    marks = {}
    for sheet in book.sheets():
        rows = sheet.rowinfo_map.items()
        hidden = {
            row + 1 for row, info in rows if (info.hidden or not info.height) and not info.outline_level
        }
        marks[sheet.name] = Marks(hidden)
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    code = sheet.cell_value(row, column)
                    marks[sheet.name].errors[row + 1][column] = xlrd.error_text_from_code.get(code, "#N/A")
    return marks, book.datemode == 1
