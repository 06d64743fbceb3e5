"""A date that is spread over several columns: year, month and day, with a fiscal year or a calendar one."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dagster_project.exports.cells import Cell, ReadingError, key_of, quoted, text_of
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.known_headers import DATE_PARTS
from dagster_project.exports.layout.raw_table import Column, RawTable, combinations
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.values.dates import is_date, month_named, month_number
from dagster_project.exports.warnings.notes import Note

_YEAR = re.compile(r"(fy|sfy|cy)? ?'?(\d\d|\d{4})(?: ?[-/\u2013] ?(?:fy)?(\d\d|\d{4}))?", re.IGNORECASE)
_MONTH = re.compile(r"(?:p|per|period|m)? ?(\d\d?)|(?:\(?\d\d?\)?\W{0,3})?([a-z]{3,9})\.?(?: ?\(\d\d?\))?")
_HALF_A_YEAR = 6


class _Parts(NamedTuple):
    """What one row's cells say. A part that they lack is 0."""

    year: int
    month: int
    quarter: int
    says_fiscal: bool
    numbered: bool
    """Whether the month is a number, which in a column of periods counts from the fiscal year's start."""


def join_date_parts(table: RawTable, kind: Kind, settings: ReadingSettings) -> None:
    """Where the date column holds only months, rewrite it with the year and the day beside them."""
    columns = next((part.columns for part in table.parts if _has_months(part.columns)), None)
    if not columns:
        return
    year_field = "year" if "year" in columns or "fiscal year" not in columns else "fiscal year"
    fields = ("date", year_field, "quarter", "day")
    cells, codes = combinations([table.columns[field] for field in fields])
    parts = [_parts(month, year, quarter, year_field == "fiscal year") for month, year, quarter, _ in cells]
    periods = bool(re.fullmatch(DATE_PARTS["period"], key_of(columns["date"])))
    years = _Years(table, kind, settings, columns.get(year_field, ""), periods, parts, codes)
    dates = [_joined(row[0], years.month_of(own), row[3]) for row, own in zip(cells, parts, strict=True)]
    table.columns["date"] = Column(dates, codes)


def _has_months(columns: dict[str, str]) -> bool:
    key = key_of(columns.get("date", ""))
    beside = columns.keys() & {"year", "fiscal year", "day"} and columns.get("date") != columns.get("day")
    return bool(beside and re.search(f"month|period|^({DATE_PARTS['month']})$", key))


def _parts(month: Cell, year: Cell, quarter: Cell, fiscal: bool) -> _Parts:
    named, stated = _MONTH.fullmatch(_whole(month).lower()), _YEAR.fullmatch(_whole(year))
    number = (int(named[1]) if named[1] else month_number(named[2])) if named else 0
    if not (named and stated and 1 <= number <= 12):
        return _Parts(0, 0, 0, False, False)
    last = int(stated[3] or stated[2])  # a year that spans two is named for its end
    fiscal = fiscal or bool(stated[3]) or "f" in (stated[1] or "").lower()
    fourth = re.search(r"(?<!\d)[1-4](?!\d)", text_of(quarter))
    return _Parts(last + 2000 * (last < 100), number, int(fourth[0]) if fourth else 0, fiscal, bool(named[1]))


def _whole(cell: Cell) -> str:
    """A cell's text, without the ".0" that some programs give every number."""
    return text_of(cell).removesuffix(".0")


def _joined(cell: Cell, month: str, day: Cell) -> Cell:
    """The whole date as text. A cell that is no bare month stays as it is."""
    number = re.fullmatch(r"(\d\d?)(?:st|nd|rd|th)?", _whole(day))
    if not number and is_date(day):
        return day
    if not month and number and (named := month_named(cell)):
        month = f"{named:%Y-%m}"
    return (f"{month}-{number[1]}" if number else month) or cell


class _Years:
    """Decides whether a file's years are fiscal, and when they start. Notes or raises what is in doubt."""

    def __init__(
        self,
        table: RawTable,
        kind: Kind,
        settings: ReadingSettings,
        header: str,
        periods: bool,
        parts: list[_Parts],
        codes: np.ndarray,
    ) -> None:
        self.table, self.header, self.section = table, quoted(header), f"[exports.{kind}]"
        self.dated = [own for own in parts if own.month]
        in_turn = (parts[code] for code in codes[np.flatnonzero(np.diff(codes, prepend=-1))].tolist())
        self.in_turn = [own for own in in_turn if own.month]
        self.starts, self.is_fiscal, self.from_start = 1, False, False
        if not self.dated:
            return
        year = settings.exports.of(kind).year
        stated = settings.fiscal_year_starts if "fiscal_year_starts" in settings.model_fields_set else None
        says_fiscal = year == "fiscal" or (year == "auto" and any(own.says_fiscal for own in self.dated))
        self.from_start = periods and all(own.numbered for own in self.dated)
        if self.from_start:
            self._of_periods(says_fiscal, year == "calendar", stated)
        elif says_fiscal:
            self._of_fiscal_years(stated)
        elif year == "auto":
            self._of_plain_years(stated)

    def month_of(self, parts: _Parts) -> str:
        """A row's calendar month as YYYY-MM, or "" if it has none."""
        if not parts.month:
            return ""
        month = (parts.month + self.starts - 2) % 12 + 1 if self.from_start else parts.month
        index = _index(parts._replace(month=month), self.starts if self.is_fiscal else 1)
        return f"{index // 12}-{index % 12 + 1:02}"

    def _of_periods(self, says_fiscal: bool, says_calendar: bool, stated: int | None) -> None:
        if says_calendar:
            return
        if says_fiscal and not stated:
            raise self._start_unknown()
        self.starts, self.is_fiscal = stated or 1, True
        if not says_fiscal and self.starts > 1:
            self._note("Its periods were counted from the start of the fiscal year.")

    def _of_fiscal_years(self, stated: int | None) -> None:
        by_quarters = self._by_quarters()
        shown = by_quarters if by_quarters != 1 else None  # the quarters may be the calendar's
        if stated and shown and stated != shown:
            raise ReadingError(
                f"its quarters start in month {shown}, but fiscal_year_starts is {stated}. Write "
                f"fiscal_year_starts = {shown} at the top of fairshare.toml, or export whole dates."
            )
        if not (starts := stated or shown or self._by_months() or by_quarters):
            raise self._start_unknown()
        self.starts, self.is_fiscal = starts, True
        if not stated and starts > 1:
            self._note("Its figures show when those start.")

    def _of_plain_years(self, stated: int | None) -> None:
        """A column called Year may be fiscal all the same: the quarters or the run of the months show it."""
        by_quarters, by_months = self._by_quarters(), self._by_months()
        starts = by_quarters or by_months or 1
        if starts == 1 or self._disorder(1) < self._disorder(starts):
            return
        if by_quarters or starts == stated:
            self.starts, self.is_fiscal = starts, True
            self._note("Its quarters show that." if by_quarters else "The order of its months shows that.")
            return
        message = (
            f"{self.header} was read as calendar years, but the months run on as if the years were fiscal. "
            f"If they are, write fiscal_year_starts = {starts} at the top of fairshare.toml, and year = "
            f'"fiscal" under {self.section}. If not, write year = "calendar" there.'
        )
        self.table.notes.append(Note("fiscal_year", message))

    def _by_quarters(self) -> int | None:
        """The first month of the year, if the quarters leave just one, or one that starts a usual quarter."""
        known = {(own.month, own.quarter) for own in self.dated if own.quarter}
        fitting = [s for s in range(1, 13) if known and all((m - s) % 12 // 3 + 1 == q for m, q in known)]
        return next((s for s in fitting if s % 3 == 1 or len(fitting) == 1), None)

    def _by_months(self) -> int | None:
        """The one first month with which the file's months follow each other without a gap or a step back."""
        if len({own.month for own in self.dated}) < _HALF_A_YEAR:
            return None
        disorder = {starts: self._disorder(starts) for starts in range(1, 13)}
        best = [starts for starts in disorder if disorder[starts] == min(disorder.values())]
        if len(best) > 1 or disorder[best[0]][0]:
            return None
        gapless = sum(not gaps for gaps, _ in disorder.values())
        runs_on = disorder[best[0]][1] <= len(self.in_turn) // 50
        return best[0] if gapless == 1 or runs_on else None

    def _disorder(self, starts: int) -> tuple[int, int]:
        """How many months would be missing, and how often the rows would jump other than start again."""
        months = {_index(own, starts) for own in self.dated}
        ends = {min(months), max(months)}
        steps = pairwise(_index(own, starts) for own in self.in_turn)
        jumps = sum(abs(one - other) > 1 and {one, other} != ends for one, other in steps)
        outer = {_index(self.in_turn[at], starts) for at in (0, -1)}
        return max(months) - min(months) + 1 - len(months), jumps + (outer != ends)

    def _note(self, why: str) -> None:
        self.table.fiscal_year_starts = self.starts
        months = sorted(map(self.month_of, self.dated))
        message = (
            f"{self.header} was read as fiscal years, each named for its end, so the lines run from "
            f"{months[0]} to {months[-1]}. {why} To confirm it, write fiscal_year_starts = {self.starts} at "
            f'the top of fairshare.toml, and year = "fiscal" under {self.section}. If they are calendar '
            'years, write year = "calendar" there.'
        )
        self.table.notes.append(Note("fiscal_year", message))

    def _start_unknown(self) -> ReadingError:
        return ReadingError(
            f"{self.header} holds fiscal years, and nothing shows when they start. Write the number of their "
            "first month at the top of fairshare.toml, such as fiscal_year_starts = 7 for July."
        )


def _index(parts: _Parts, starts: int) -> int:
    """Months since the year 0, if the years start in month `starts` and are named for their end."""
    return 12 * (parts.year - (1 < starts <= parts.month)) + parts.month - 1
