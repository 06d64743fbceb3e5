"""Delimited text in any of the encodings that Windows programs write."""

import codecs
import csv
import re
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from itertools import chain, islice
from pathlib import Path

from dagster_project.exports.cells import CellRow, ReadingError, Sheet

DELIMITERS = ",\t;|"
HEADER_SEARCH_ROWS = 200
SMALL_BYTES = 200_000
"""Up to this size, reading row by row is as quick."""
_SAMPLE_BYTES = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Decide byte by byte, because files pasted together can hold both encodings."""
    assert isinstance(error, UnicodeDecodeError)
    if error.encoding != "utf-8":
        return "\ufffd", error.end
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


FALLBACK = "fairshare-windows-1252"
codecs.register_error(FALLBACK, _as_windows_1252)


def encoding_of(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 3 > 3 * start[1 - offset :: 2].count(0):
            return encoding
    return "utf-8"


def text_sheet(path: Path, score: Callable[[CellRow], float]) -> Sheet:
    """Read with the delimiter under which some row scores best as a header."""
    with path.open("rb") as file:
        sample = file.read(_SAMPLE_BYTES)
        file.seek(max(0, path.stat().st_size - _SAMPLE_BYTES) // 4 * 4)
        ending = file.read()
    encoding = encoding_of(sample[:4096])
    start = sample.decode(encoding, FALLBACK).lstrip("\ufeff")
    if ending.endswith(bytes(16)):
        raise ReadingError("it ends in empty bytes, as a file does when copying it fails. Copy it again.")
    controls = len(re.findall(r"[\x01-\x08\x0e-\x19]", start[:4096]))
    if controls > 20 or (len(sample) == _SAMPLE_BYTES and not re.search("[\r\n]", start)):
        raise ReadingError("it is neither a text table nor a workbook. Export it as CSV or XLSX.")

    def merit(delimiter: str) -> tuple[float, int]:
        best = (0.0, 0)
        with suppress(ReadingError), closing(_rows(path, encoding, delimiter)) as rows:
            for _, row in islice(rows, HEADER_SEARCH_ROWS):
                best = max(best, (score(row), len(row)))
        return best

    declared = re.match(r'"?sep=([^\r\n])', start, re.IGNORECASE)
    possible = [mark for mark in DELIMITERS + (declared[1].strip('"') if declared else "") if mark in start]
    delimiter = max(possible, key=merit) if len(possible) > 1 else next(iter(possible), DELIMITERS[0])
    end = ending.decode(encoding, FALLBACK)
    unfinished = end[max(end.rfind("\n"), end.rfind("\r")) + 1 :].strip("\x1a")
    in_blocks = encoding == "utf-8" and delimiter in DELIMITERS and path.stat().st_size > SMALL_BYTES
    rows = _rows(path, encoding, delimiter)
    return Sheet("", rows, delimiter=delimiter, unfinished_line=unfinished, path=path if in_blocks else None)


def _rows(path: Path, encoding: str, delimiter: str) -> Generator[tuple[int, CellRow], None, None]:
    """Each record with the line that it starts on."""
    with path.open(encoding=encoding, errors=FALLBACK, newline="") as file:
        lines = chain([file.readline().lstrip("\ufeff")], file)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        line, width = 1, 0
        try:
            for row in reader:
                if reader.line_num > line and swallows_lines(row, delimiter, width):
                    raise _stray_quote(line)
                if row:
                    yield line, row
                    if len(row) > width and line <= HEADER_SEARCH_ROWS:
                        width = max(width, sum(map(bool, row)))
                line = reader.line_num + 1
        except csv.Error:
            raise _stray_quote(line) from None


def swallows_lines(row: list[str], delimiter: str, width: int) -> bool:
    """Whether a cell that runs over several lines holds whole records, unlike a remark or an address."""
    lines = delimiter.join(row).splitlines()
    records = [line for line in lines if line.count(delimiter) >= width - 1 and re.search(r"\d", line)]
    return width > 1 and len(records) > 1


def _stray_quote(line: int) -> ReadingError:
    return ReadingError(
        f'line {line} opens a quotation mark (") that it does not close, which hides the lines after it. '
        "Remove that mark, or export the file as XLSX."
    )
