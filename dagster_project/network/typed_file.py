"""A small CSV file that people type by hand and commands add lines to, such as control_totals.csv.

Every line is meant. The exports' reader, which passes over remarks and totals, would lose some.
"""

import csv
import io
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from pathlib import Path

from dagster_project.errors import FairshareError, UsageError
from dagster_project.exports.cells import key_of, nearest, quoted, text_of
from dagster_project.exports.formats.delimited import FALLBACK, encoding_of
from dagster_project.exports.values.dates import month_named
from dagster_project.exports.values.names import Names
from dagster_project.folder import write_whole
from dagster_project.months import today
from dagster_project.place_word import place
from dagster_project.settings import Settings
from dagster_project.warehouse.database import Row

_FORMULA_SIGNS = ("=", "+", "-", "@", "'")
_MOST_PROBLEMS = 15


class TypedFile:
    """The file's cells as they are written, so that adding a line alters no other. It need not exist yet."""

    def __init__(
        self,
        path: Path,
        columns: Sequence[str],
        required: Collection[str],
        synonyms: Mapping[str, str],
        other_endings: Sequence[str] = (),
    ) -> None:
        """`synonyms` gives the column that each other header, as its `key_of`, stands for.

        A namesake with one of `other_endings` is refused, as this file saved wrongly.
        """
        self._endings = "|".join([r"csv(\.(csv|xlsx?|txt|ods))?", *other_endings])
        self._path, self._columns, self._required = path, columns, required
        self._known = {key_of(name): name for name in columns} | {
            key_of(place()): "county",
            "place": "county",
        }
        self._known |= synonyms
        self.delimiter, self._encoding = ",", "utf-8"
        self._lines = self._split(self._text())
        self._header = self._lines.pop(min(self._lines)) if self._lines else list(columns)
        while not text_of(self._header[-1]):
            self._header.pop()

    def read(self, parse: Callable[[dict[str, str]], Row]) -> list[Row]:
        """What `parse` makes of each line's cells, with its `source_line`.

        `parse` raises ValueError with the cause and remedy. All of those are raised as one UsageError.
        """
        columns, rows, problems = self._meanings(), [], []
        for line, cells in self._lines.items():
            try:
                if any(map(text_of, cells[len(columns) :])):
                    raise ValueError(
                        "it has more cells than the header. Put quotation marks around a cell that has a "
                        f"{quoted(self.delimiter)} in it."
                    )
                written = dict.fromkeys(self._columns, "") | dict(zip(columns, cells, strict=False))
                rows.append(
                    parse({n: _as_meant(text) for n, text in written.items()}) | {"source_line": line}
                )
            except ValueError as error:
                problems.append(f"{self._path.name}, line {line}: {error}")
        if problems:
            raise UsageError("\n".join(problems[:_MOST_PROBLEMS]))
        return rows

    def add(self, cells: Mapping[str, str], replacing: Collection[int] = ()) -> None:
        """Write the file with one more line, and without the lines numbered in `replacing`."""
        self._header += [name for name in self._columns if cells.get(name) and name not in self._meanings()]
        kept = [row for line, row in self._lines.items() if line not in replacing]
        rows = [self._header, *kept, [_kept_as_text(cells.get(name, "")) for name in self._meanings()]]
        content, width = io.StringIO(), len(self._header)
        csv.writer(content, delimiter=self.delimiter).writerows((row + [""] * width)[:width] for row in rows)
        text = content.getvalue()
        mark = "" if text.isascii() and self._encoding == "utf-8" else "\ufeff"  # Excel goes by it
        try:
            write_whole(self._path, (mark + text).encode(self._encoding, errors="replace"))
        except PermissionError as error:
            raise FairshareError(
                f"{self._path} cannot be written. If it is open in Excel, close it and try again."
            ) from error

    def _text(self) -> str:
        path, name = self._path, self._path.name
        if not (path.exists() or path.is_symlink()):
            misnamed = rf"{path.stem.replace('_', '[-_ ]?')}\.({self._endings})"
            for other in path.parent.glob("*"):  # Windows hides the ending that it adds
                if re.fullmatch(misnamed, other.name, re.IGNORECASE):
                    raise UsageError(f"{other.name} is not read. Save it as CSV, under the name {name}.")
            return ""
        try:
            content = path.read_bytes()
        except OSError as error:
            raise FairshareError(
                f"{name} cannot be opened: {error.strerror}. Check who may read it."
            ) from error
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise UsageError(f"{name} is a workbook. In Excel, choose Save As and then CSV UTF-8.")
        self._encoding = encoding_of(content[:4096])
        return content.decode(self._encoding, FALLBACK).lstrip("\ufeff").rstrip("\x1a")

    def _split(self, text: str) -> dict[int, list[str]]:
        """The cells of each line that has any, by the line's number."""
        self.delimiter = max(",;\t|", key=next(iter(re.findall(r"(?im)^[^#\n]*month.*", text)), "").count)
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=self.delimiter, skipinitialspace=True, strict=True
        )
        lines, line = {}, 1
        try:
            for cells in reader:
                if any(map(text_of, cells)) and not cells[0].startswith(("#", "sep=")):
                    lines[line] = cells
                line = reader.line_num + 1
        except csv.Error:
            raise UsageError(
                f'{self._path.name}, line {line}: a quotation mark (") is out of place. Enclose the whole '
                "cell in a pair of them, and double any inside it."
            ) from None
        return lines

    def _meanings(self) -> list[str]:
        """What each header stands for: one of the columns, or "" for a column of the writer's own."""
        file, columns = self._path.name, [self._known.get(key_of(cell), "") for cell in self._header]
        others = [text_of(cell) for cell, name in zip(self._header, columns, strict=True) if not name]
        for name in self._columns:
            if columns.count(name) > 1:
                raise UsageError(f"{file} has two columns for {name}. Keep one.")
            if name not in columns and (close := nearest(name, others, 0.75)):
                raise UsageError(
                    f"{file} has a column {quoted(close)}. Rename it to {name} if it is that, and else to "
                    "something less like it."
                )
            if name not in columns and name in self._required:
                raise UsageError(f"{file} has no column {name}. Its first line is {','.join(self._columns)}.")
        return columns


def _kept_as_text(text: str) -> str:
    return f"'{text}" if text.startswith(_FORMULA_SIGNS) else text


def _as_meant(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_SIGNS) else text


def month_in(text: str, column: str, settings: Settings) -> date:
    """The month that a cell names, however Excel rewrote it. Raises ValueError with the cause and remedy."""
    text = text_of(text)
    found = {month_named(spelling) for spelling in _spellings(text, settings)} - {None}
    if len(found) == 1 and (month := found.pop()):
        return month
    cause = "could be either of two months" if found else "is not a month"
    said = f"{column} is {quoted(text)}, which {cause}" if text else f"the {column} is blank"
    raise ValueError(f"{said}. Write it as YYYY-MM.")


def _spellings(text: str, settings: Settings) -> list[str]:
    """The months that a cell may mean, without any day, in forms that `month_named` reads."""
    text = re.sub(r"[ T]\d\d?:\d\d.*", "", text)
    if turned := re.fullmatch(r"(\d\d)-([A-Za-z]{3})", text):
        # Excel saves 2024-03 as Mar-24, and on the next save as 24-Mar.
        year = 2000 + int(turned[1])
        in_use = settings.start_month.year <= year <= today(settings.timezone).year + 1
        return [f"{turned[2]} {year}"] if in_use else []
    if day := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](?:20)?(\d\d)", text):
        by_order = {"mdy": f"20{day[3]}-{day[1]}", "dmy": f"20{day[3]}-{day[2]}"}
        order: str = settings.exports.date_order
        if order not in by_order:  # Excel writes a month as its 1st, and pads a day that comes first
            order = "mdy" if int(day[2]) == 1 else "dmy" if day[1] == "01" else ""
        return [by_order[order]] if order else list(by_order.values())
    if day := re.fullmatch(r"(\d{4}[-/.]\d\d?)[-/.]\d\d?|\d\d?[- ]([A-Za-z]+[- ]\d+)", text):
        return [day[1] or day[2]]
    if re.fullmatch(r"\d{5}", text):  # Excel's number of a day
        return [f"{date.fromordinal(date(1899, 12, 30).toordinal() + int(text)):%Y-%m}"]
    return [re.sub(r"^([A-Za-z]+\.?) \d\d?,? (?=\d{4})", r"\1 ", text)]


def county_in(text: str, names: Names) -> str | None:
    """The county that a cell names, or None for a blank. Raises ValueError with the cause and remedy."""
    if not text:
        return None
    found = [match.name for match in names.candidates(text) if match.type == "county"]
    if len(found) > 1:
        raise ValueError(f"{quoted(text)} could be {' or '.join(map(quoted, found))}. Write the full name.")
    if not found:
        close = nearest(text, names.counties, 0.6)
        raise ValueError(
            f"{quoted(text)} is not in network/counties.csv"
            f"{f' (the nearest name is {quoted(close)})' if close else ''}. Name one {place()} that is, "
            "or none for the whole food bank."
        )
    return found[0]
