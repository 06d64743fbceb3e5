"""A network file as rows of text, so that the user's own columns and remarks survive a change."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from dagster_project.errors import UsageError
from dagster_project.exports.cells import ReadingError, key_of, text_of
from dagster_project.exports.formats.file_type import sheets_of
from dagster_project.exports.layout.columns import Layout
from dagster_project.exports.reader import explained
from dagster_project.folder import Folder, write_whole
from dagster_project.network.country import Position
from dagster_project.network.headers import FIELDS
from dagster_project.network.records import is_remark, network_paths
from dagster_project.starter.templates import header_of

DEGREE_DIGITS = 4
_FORMULA = re.compile(r'=(?!"\d+"$)|@|[+-](?![\d.,]*°?$)')


def write_rows(path: Path, rows: Iterable[Iterable[str]], delimiter: str = ",") -> None:
    """Write a network file. A name that Excel would run as a formula gets the mark for "keep as text"."""
    text = io.StringIO()
    safe = ([f"'{cell}" if _FORMULA.match(cell) else cell for cell in row] for row in rows)
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(safe)
    # Excel shows accents properly only after a byte-order mark.
    write_whole(path, text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig"))


def position_cells(position: Position) -> dict[str, str]:
    """The cells of latitude and longitude."""
    north, east = (str(round(degrees, DEGREE_DIGITS)) for degrees in position)
    return {"latitude": north, "longitude": east}


class NetworkFile:
    def __init__(self, folder: Folder, stem: str, always: int = 1) -> None:
        """A file that has the first of its columns gets any that it lacks of the first `always`."""
        layout, paths = Layout(FIELDS[stem]), network_paths(folder.network, stem)
        self.path = max(paths, key=lambda path: path.stat().st_size, default=folder.network / f"{stem}.csv")
        self.delimiter = ","
        self.rows: list[list[str]] = []
        with explained(f"network/{self.path.name}", UsageError):
            for sheet in sheets_of(self.path, layout.score) if paths else ():
                if not sheet.delimiter:
                    raise ReadingError(
                        f"`init` fills in a CSV file only. Save it as {stem}.csv, in its place."
                    )
                self.delimiter = sheet.delimiter
                self.rows = [list(map(str, row)) for _, row in sheet.rows]
            self.rows = self.rows or [header_of(stem)]
            self.header = max(self.rows, key=layout.score)
            keys = list(map(key_of, self.header))
            if layout.fields[0].recognised(keys):
                self.header += [f.name for f in layout.fields[1:always] if not f.recognised(keys)]
            self.position = layout.choose(self.header, "")
        below = self.rows[self.rows.index(self.header) + 1 :]
        self.lines = [
            row
            for row in below
            if any(row) and not is_remark([*filter(None, map(text_of, row))]) and row != self.header
        ]
        """The rows that hold data."""
        for row in self.lines:
            row += [""] * (len(self.header) - len(row))
        self.changed = False

    def get(self, row: list[str], field: str) -> str:
        """The text of a row's cell, which is blank if the file has no such column."""
        return text_of(row[self.position[field]]) if field in self.position else ""

    def put(self, row: list[str], field: str, value: str) -> None:
        """Set a row's cell, and add its column if the file lacks it."""
        if value and field not in self.position:
            self.position[field] = len(self.header)
            self.header.append(field)
            for line in self.lines:
                line.insert(self.position[field], "")
        if field in self.position:
            self.changed |= row[self.position[field]] != value
            row[self.position[field]] = value

    def append(self, cells: Mapping[str, str]) -> None:
        """Add a line with these cells."""
        row = [""] * len(self.header)
        self.rows.append(row)
        self.lines.append(row)
        for field, text in cells.items():
            self.put(row, field, text)

    def remove(self, rows: Iterable[list[str]]) -> None:
        """Take these very rows out."""
        gone = set(map(id, rows))
        self.rows = [row for row in self.rows if id(row) not in gone]
        self.lines[:] = [row for row in self.lines if id(row) not in gone]
        self.changed |= bool(gone)

    def save(self) -> None:
        """Write the file, if anything in it has changed."""
        if self.changed:
            write_rows(self.path, self.rows, self.delimiter)
