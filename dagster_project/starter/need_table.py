"""A table of need by county: Map the Meal Gap, SAIPE, or a bank's own list."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Protocol

from dagster_project.errors import UsageError
from dagster_project.exports.cells import key_of, listing
from dagster_project.exports.layout.columns import Field
from dagster_project.exports.options import Formats
from dagster_project.exports.values.names import split_state
from dagster_project.exports.values.states import state_named
from dagster_project.network.headers import FIELDS
from dagster_project.network.records import Records, decimal_of
from dagster_project.network.redrawn_counties import CURRENT_CODES
from dagster_project.starter.catalog import county_names
from dagster_project.starter.county_rows import (
    NOT_ESTIMATED,
    STATE_CODE,
    code_in,
    one_each,
    refuse_rates,
    require_some,
    year_in,
)
from dagster_project.starter.need_headers import CODE, NAME, need_columns

_PEOPLE = "people_in_need"
_DETAILS = (
    STATE_CODE,
    Field("state", rare=("postal code", "stabr", "state name", "state abbreviation"), required=False),
    Field("year", required=False),
    Field("latitude", rare=("lat",), required=False),
    Field("longitude", rare=("lon", "long", "lng"), required=False),
)
_OURS = [field for field in FIELDS["counties"] if not field.required and field.name != "fips"]
"""The columns that are taken only from a table that is laid out as counties.csv."""
_SAIPE_LINE = re.compile(r"([ \d]\d) ( {2}\d| \d\d|\d{3}) ([ \d.]{8}) [ \d.]{8} [ \d.]{8} ")


@dataclass(frozen=True)
class Need:
    people: dict[str, float]
    """By county, as it was asked for."""
    source: str
    """The column and year that they come from."""


@dataclass(frozen=True)
class Listed:
    """A county as a line of the table gives it."""

    fips: str | None
    name: str
    """With its state, where the table has that. Blank in a table of codes alone."""
    position: tuple[float, float] | None


class NeedSource(Protocol):
    """Whatever gives counties their need."""

    name: str

    def need(self, counties: Mapping[str, str | None]) -> Need:
        """The people in need in each of these counties that has a figure. `counties` has their FIPS codes."""


class NeedTable:
    def __init__(self, path: Path, year: int | None, named: Sequence[str] = ()) -> None:
        """`year` is the one to take, else the latest. A `named` header is read before any other."""
        self.name, self._year, self._named = path.name, year, named
        if saipe := _saipe_text(path):
            if year:
                raise UsageError(f"{path.name} holds one year only. Drop --need-year.")
            with TemporaryDirectory() as directory:
                (path := Path(directory, path.name)).write_text(saipe, encoding="utf-8")
                self._records = self._read(path)
        else:
            self._records = self._read(path)
        self.listed = {row: self._listed(row) for row in self._records.rows}
        self.place_header = self._records.table.parts[0].columns.get("county", "")

    def _read(self, path: Path) -> Records:
        columns = need_columns(path, self._year, self._named)
        people = Field(_PEOPLE, named=list(dict.fromkeys(columns.values())))
        self._ours = _OURS if key_of(people.named[0]) == key_of(_PEOPLE) else []
        return Records(
            path, self.name, [CODE, NAME, people, *_DETAILS, *self._ours], Formats(), list(columns)
        )

    def _listed(self, row: int) -> Listed:
        name, state = self._records.text("county", row), state_named(self._records.text("state", row))
        if name and state and not split_state(name)[1]:
            name = f"{name}, {state.code}"
        north, east = (decimal_of(self._records.text(column, row)) for column in ("latitude", "longitude"))
        return Listed(code_in(self._records, row), name, None if math.isnan(north + east) else (north, east))

    def rows_of(self, counties: Mapping[str, str | None]) -> dict[int, str]:
        """The county, of these names and FIPS codes, that each row is about. Other rows are left out."""
        by_code = {code: name for name, code in counties.items() if code}
        by_code = {old: by_code[new] for old, new in CURRENT_CODES.items() if new in by_code} | by_code
        names, uncoded = county_names(counties), not all(counties.values())
        rows = {}
        for row, listed in self.listed.items():
            if listed.fips in by_code:
                rows[row] = by_code[listed.fips]
            elif listed.name and (uncoded or not listed.fips):
                found = [
                    m.name for m in names.candidates(listed.name) if not (listed.fips and counties[m.name])
                ]
                found += [
                    m.name for m in names.candidates(split_state(listed.name)[0]) if not counties[m.name]
                ]
                if len(set(found)) == 1:
                    rows[row] = found[0]
        return rows

    def need(self, counties: Mapping[str, str | None]) -> Need:
        """The people in need in each of these counties that the table has, by name."""
        records, county_of = self._records, self.rows_of(counties)
        require_some(
            self.name, [f"{code or ''} {name}".strip() for name, code in counties.items()], county_of
        )
        records.rows = list(county_of)
        records.check_shape()
        years = {row: self._year_of(row) for row in county_of}
        if self._year and self._year not in years.values():
            has = ", ".join(map(str, sorted(set(years.values()) - {0}))) or "no year stated"
            raise UsageError(
                f"{self.name} has no figures for {self._year}: it has {has}. Change or drop --need-year."
            )
        estimated = [row for row in county_of if records.text(_PEOPLE, row).lower() not in NOT_ESTIMATED]
        year = self._year or max((years[row] for row in estimated), default=0)
        records.rows = [row for row in estimated if years[row] == year]
        undated = {county_of[row] for row in records.rows if not self._is_dated(row)}
        only_dated = {county_of[row]: row for row in reversed(records.rows) if county_of[row] not in undated}
        records.rows = [*(row for row in records.rows if not self._is_dated(row)), *only_dated.values()]
        people = records.counts(_PEOPLE)
        headers = listing(dict.fromkeys(records.table.part_of(row).columns[_PEOPLE] for row in records.rows))
        refuse_rates([people[row] for row in records.rows], headers, self.name)
        # A city that has since joined its county has a line of its own in an old table.
        parts = {row: self.listed[row].fips or county_of[row] for row in records.rows}
        each = one_each(records, {row: (part, people[row]) for row, part in parts.items()})
        found: dict[str, float] = defaultdict(float)
        for part, county in {part: county_of[row] for row, part in parts.items()}.items():
            found[county] += each[part]
        return Need(dict(found), f"{headers} in {self.name}" + (f", for {year}" if year else ""))

    def own_lines(self, counties: Mapping[str, str | None]) -> dict[str, list[dict[str, str]]]:
        """Of a table laid out as counties.csv: the optional cells of each line, and a dated line's need."""
        lines: dict[str, list[dict[str, str]]] = defaultdict(list)
        for row, county in self.rows_of(counties).items():
            columns = [*[_PEOPLE] * self._is_dated(row), *(field.name for field in self._ours)]
            if (cells := {column: self._records.text(column, row) for column in columns}) not in lines[
                county
            ]:
                lines[county].append(cells)
        return dict(lines)

    def _is_dated(self, row: int) -> bool:
        return bool(self._ours and self._records.text("from_month", row))

    def _year_of(self, row: int) -> int:
        part = self._records.table.part_of(row)
        return year_in(f"{self._records.text('year', row)} {part.columns[_PEOPLE]} {part.sheet}")


def _saipe_text(path: Path) -> str | None:
    """SAIPE's fixed-width file, such as est22all.txt, as CSV with a header. None for another file."""
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        if not _SAIPE_LINE.match(file.readline(1000)):
            return None
        file.seek(0)
        lines = [f"{int(n[1]):02}{int(n[2]):03},{n[3].strip()}\n" for n in map(_SAIPE_LINE.match, file) if n]
    return "".join(['FIPS,"Poverty Estimate, All Ages"\n', *lines])
