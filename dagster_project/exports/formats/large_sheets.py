"""Read a large XLSX sheet a piece at a time: calamine holds a whole one at about 70 bytes a cell."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

from dagster_project.exports.formats.cell_marks import whole_rows

PIECE_BYTES = 20_000_000
_OPENING = re.compile(rb"<((?:\w+:)?)sheetData>")


def is_large(path: Path, part: str) -> bool:
    """Whether a sheet is worth cutting up, and numbers its cells, so that each piece knows its place."""
    with zipfile.ZipFile(path) as archive, archive.open(part) as xml:
        return archive.getinfo(part).file_size > 5 * PIECE_BYTES and bool(
            re.search(rb'<(?:x:)?sheetData>\s*<(?:x:)?row [^>]*>\s*<(?:x:)?c r="', xml.read(1 << 16))
        )


def rows_in_pieces(path: Path, name: str, part: str) -> Iterator[tuple[int, list[Any]]]:
    """Each row with its number, from column A on. Every piece is given to calamine as a workbook."""
    with zipfile.ZipFile(path) as archive, archive.open(part) as xml:
        frame = io.BytesIO()
        with zipfile.ZipFile(frame, "w") as copy:
            for other in archive.namelist():
                if re.search(r"(workbook|styles|sharedstrings)\.xml(\.rels)?$|^_rels/|^\[", other, re.I):
                    copy.writestr(other, archive.read(other))
        # The shared strings are parsed again with each piece, so many of them call for larger pieces.
        size = min(max(PIECE_BYTES, frame.tell()), 3 * PIECE_BYTES)
        start = end = b""
        for piece in whole_rows(xml, size):
            if not start and (opening := _OPENING.search(piece)):
                start = re.sub(rb"<(?:\w+:)?dimension [^>]*/>", b"", piece[: opening.end()])
                end = b"</%ssheetData></%sworksheet>" % (opening[1], opening[1])
                piece = piece[opening.end() :]
            content = io.BytesIO(frame.getvalue())
            with zipfile.ZipFile(content, "a") as copy, copy.open(part, "w") as sheet_xml:
                sheet_xml.writelines([start, piece, b"" if b"sheetData>" in piece else end])
            content.seek(0)
            sheet = CalamineWorkbook.from_filelike(content).get_sheet_by_name(name)
            if sheet.start:
                for number, row in enumerate(sheet.to_python(), sheet.start[0] + 1):
                    yield number, [""] * sheet.start[1] + row
            if b"sheetData>" in piece:
                return
        raise ValueError("its rows stop before the sheet's end")
