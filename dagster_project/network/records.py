"""A network file as a few typed columns, with a list of what is wrong in it."""

import math
import re
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path

from dagster_project.errors import UsageError
from dagster_project.exports.cells import (
    ONLY_TOTAL,
    TOTAL_LABEL,
    Cell,
    ReadingError,
    listing,
    quoted,
    text_of,
)
from dagster_project.exports.layout.columns import Field, Layout
from dagster_project.exports.layout.raw_table import RawTable
from dagster_project.exports.layout.sheets import read_table
from dagster_project.exports.options import Formats
from dagster_project.exports.reader import explained
from dagster_project.exports.values.dates import read_dates
from dagster_project.exports.values.format_detection import Ballot
from dagster_project.exports.values.numbers import read_number, read_numbers

_MOST_PROBLEMS = 15
_BLANK_BYTES, _MOST_BLANK_BYTES = b"\xef\xbb\xbf\xff\xfe\0\r\n\t ", 100
_FILE_NAME = r"(\.(csv|tsv|tab|txt|xlsx|xlsm|xlsb|xls|ods))+"
_REMARK = re.compile(r"^[#*(`-]|:|^(page|source|note|generated|printed|exported|end of)\b|(\S+ ){6}", re.I)


def is_remark(texts: Sequence[str]) -> bool:
    """Whether a row with these cells filled is a comment, a footer or a total."""
    first = texts[0] if texts else ""
    return bool(
        first.startswith("#") or TOTAL_LABEL.search(first) or (len(texts) == 1 and _REMARK.search(first))
    )


class Records:
    def __init__(
        self, path: Path, name: str, fields: Sequence[Field], formats: Formats, sheets: Sequence[str] = ()
    ) -> None:
        self.name, self.formats = name, formats
        self.problems: list[tuple[int, str]] = []
        self.notes: list[str] = []
        with explained(name, UsageError):
            self.table: RawTable = read_table(path, Layout(fields), sheets)
        required = [field.name for field in fields if field.required]
        self.rows = [
            row
            for row in range(len(self.table.lines))
            if not is_remark(self.table.unusual.get(row, ()))
            or (
                all(self.text(f, row) for f in required)
                and not ONLY_TOTAL.search(self.text(required[0], row))
            )
        ]

    def check_shape(self) -> None:
        for row in self.rows:
            if row in self.table.faults:
                self.complain(row, self.table.faults[row])
        self.raise_problems()

    def text(self, field: str, row: int) -> str:
        return text_of(self.table.columns[field][row])

    def complain(self, row: int, problem: str) -> None:
        self.problems.append((row, problem))

    def remark(self, row: int, doubt: str) -> None:
        self.notes.append(f"{self.name}, {self.table.place(row)}: {doubt}")

    def raise_problems(self) -> None:
        """Raise all the problems found so far. One that several lines share is told once."""
        rows_of: dict[str, list[int]] = {}
        for row, problem in sorted(self.problems, key=lambda found: found[0]):
            rows_of.setdefault(problem, []).append(row)
        told = [
            f"{self.name}, {self.table.place(rows[0])}"
            f"{f' and {len(rows) - 1} more' * (len(rows) > 1)}: {problem}"
            for problem, rows in rows_of.items()
        ]
        if len(told) > _MOST_PROBLEMS:
            told[_MOST_PROBLEMS:] = [f"{self.name} has {len(told) - _MOST_PROBLEMS} more problems."]
        if told:
            raise UsageError("\n".join(told))

    def _ballot(self, field: str) -> Ballot:
        return Ballot(self.table.columns[field], self.table.place, "exports")

    def counts(self, field: str) -> list[float]:
        """Numbers that may run into thousands, by row. `decimal_mark` only settles what the column cannot."""
        ballot, semicolons = self._ballot(field), self.table.delimiter == ";"
        with explained(self.name, UsageError):
            try:
                values, _ = read_numbers(ballot, "auto", semicolons)
            except ReadingError:
                values, _ = read_numbers(ballot, self.formats.decimal_mark, semicolons)
        return self._checked(field, values[ballot.column.codes].tolist())

    def decimals(self, field: str) -> list[float]:
        """Numbers in which a lone point or comma is the decimal mark, by row: degrees, dollars and miles."""
        column = self.table.columns[field]
        mark = ""
        if field == "miles":  # which alone can run into thousands
            commas = any(re.search(r",(\d\d?|\d{4,})\b", text_of(cell)) for cell in column.values)
            mark = "," if commas else "" if self.table.delimiter == ";" else "."
        values = [decimal_of(cell, mark) for cell in column.values]
        return self._checked(field, [values[code] for code in column.codes])

    def shares(self, field: str) -> list[float]:
        """Numbers written as 0.5 or as 50%, by row."""
        column = self.table.columns[field]
        texts = map(text_of, column.values)
        values = [decimal_of(text.removesuffix("%")) / (100 if text.endswith("%") else 1) for text in texts]
        return self._checked(field, [values[code] for code in column.codes])

    def _checked(self, field: str, values: list[float]) -> list[float]:
        for row in self.rows:
            if math.isnan(values[row]) and (text := self.text(field, row)):
                self.complain(row, f"{field} is {quoted(text)}, which is not a number. Write it in digits.")
        return values

    def months(self, field: str, *, ending: bool = False) -> list[date | None]:
        """A month can be written as its first day, and one that is `ending` a period as its last too."""
        ballot = self._ballot(field)
        with explained(self.name, UsageError):
            days, _ = read_dates(ballot, "auto")
        months = [days[code] for code in ballot.column.codes]
        for row in self.rows:
            month = months[row]
            if ending and month and (month + timedelta(days=1)).day == 1:
                months[row] = month.replace(day=1)
            elif (text := self.text(field, row)) and not (month and month.day == 1):
                self.complain(row, f"{field} is {quoted(text)}, which is not a month. Write it as YYYY-MM.")
        return months


def decimal_of(cell: Cell, mark: str = "") -> float:
    """A number, or NaN. Where 1,234 can be read in two ways, `mark` is the decimal mark, else its own."""
    sign = 1
    if isinstance(cell, str):
        cell = re.sub(r"[$°]|\b(mi|miles)$", "", text_of(cell)).strip()
        if compass := re.fullmatch(r"([\d.,]+) ?([NSEW])", cell, re.IGNORECASE):
            cell, sign = compass[1], -1 if compass[2] in "SWsw" else 1
    readings = [value for value in read_number(cell)[:2] if isinstance(value, float) and math.isfinite(value)]
    if not readings:
        return math.nan
    return sign * {".": readings[0], ",": readings[-1], "": min(readings, key=abs)}[mark]


def network_paths(directory: Path, stem: str) -> list[Path]:
    """The files that could be one network table, under any extension that is read."""
    paths = sorted(directory.iterdir()) if directory.is_dir() else []
    return [path for path in paths if re.fullmatch(stem + _FILE_NAME, path.name, re.I) and path.is_file()]


def find_records(directory: Path, stem: str, fields: Sequence[Field], formats: Formats) -> Records | None:
    """The one file of this name that has rows. A template left empty beside it does no harm."""
    found = [
        Records(path, f"{directory.name}/{path.name}", fields, formats)
        for path in network_paths(directory, stem)
        if path.stat().st_size > _MOST_BLANK_BYTES or path.read_bytes().strip(_BLANK_BYTES)
    ]
    filled = [records for records in found if records.rows]
    if len(filled) > 1:
        raise UsageError(f"{' and '.join(r.name for r in filled)} both list {stem}. Keep only one of them.")
    if not filled:
        return None
    (records,) = filled
    sheets = dict.fromkeys(records.table.part_of(row).sheet for row in records.rows)
    if len(sheets) > 1:
        raise UsageError(
            f"{records.name} lists {stem} on the sheets {listing(sheets)}. Keep only one of them."
        )
    records.check_shape()
    return records
