"""Tell a file's format from its bytes, whatever it is called."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from dagster_project.exports.cells import CellRow, ReadingError, Sheet
from dagster_project.exports.formats.delimited import FALLBACK, encoding_of, text_sheet
from dagster_project.exports.formats.markup import markup_sheets
from dagster_project.exports.formats.workbook import workbook_sheets
from dagster_project.exports.options import MAX_FILE_BYTES

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FOREIGN = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a compressed archive",
    b"7z\xbc\xaf": "a compressed archive",
    b"Rar!": "a compressed archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"{\\rtf": "a text document",
    b"L\x00\x00\x00\x01\x14\x02": "a Windows shortcut",
}


def check_size(path: Path) -> None:
    if (size := path.stat().st_size) > MAX_FILE_BYTES:
        raise ReadingError(
            f"it has {size / 1e6:,.0f} MB and the limit is {MAX_FILE_BYTES / 1e6:,.0f} MB. "
            "Export fewer months at a time: the files add up."
        )


def sheets_of(path: Path, score: Callable[[CellRow], float]) -> Iterator[Sheet]:
    """A file's sheets. `score` says how much a row looks like the header, which settles the delimiter."""
    check_size(path)
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith((_ZIP, _OLD_OFFICE)):
        return workbook_sheets(path, zipped=start.startswith(_ZIP))
    for mark, what in _FOREIGN.items():
        if start.startswith(mark):
            raise ReadingError(f"it is {what}, not a table. Put a CSV or XLSX export in its place.")
    encoding = encoding_of(start)
    markup = r"[\s\ufeff]*<(\?xml|!doctype|!--|html|head|body|meta|style|div|table|workbook)"
    if re.match(markup, start.decode(encoding, FALLBACK), re.IGNORECASE):
        return markup_sheets(path, encoding)
    return iter([text_sheet(path, score)])
