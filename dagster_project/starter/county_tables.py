"""Public county tables as they are downloaded: centers of population, Map the Meal Gap and SAIPE."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import pandas as pd

from dagster_project.errors import UsageError
from dagster_project.exports.cells import listing, quoted
from dagster_project.exports.layout.columns import Field
from dagster_project.exports.layout.raw_table import Part
from dagster_project.exports.options import Formats
from dagster_project.network import coordinates
from dagster_project.network.files import fips_code
from dagster_project.network.records import Records

_CODES = (
    Field(
        "FIPS",
        ("fips code", "county fips", "county fips code", "countyfp", "geoid", "fipstxt"),
        rare=("id", "county id"),
    ),
    Field("state FIPS", ("state fips code", "statefp"), required=False),
)
_PEOPLE = re.compile(
    r"(estimated)?(number|num|no)?(of)?foodinsecure(persons|individuals|people)(overall)?(in\d{4})?"
    r"|povertyestimateallages|allagesinpovertycount|numberinpoverty|saepovallpt|povall\d{4}|peoplein(poverty|need)"
)
_NEED = Field(
    "# of Food Insecure Persons Overall (Map the Meal Gap) or Poverty Estimate, All Ages (SAIPE)",
    recognises=lambda key: bool(_PEOPLE.fullmatch(key)),
)
_SAIPE_LINE = re.compile(r"([ \d]\d) ( {2}\d| \d\d|\d{3}) ([ \d.]{8}) [ \d.]{8} [ \d.]{8} ")
_NOT_ESTIMATED = ("", ".", "-", "na", "n/a", "null")
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Need:
    people: dict[str, float]
    """By FIPS code."""
    source: str
    """The column and year that they come from."""


def _county_rows(
    path: Path, fields: Sequence[Field], wanted: Collection[str]
) -> tuple[Records, dict[int, str]]:
    """A table narrowed to the rows of the wanted counties, and the FIPS code of each row."""
    records = Records(path, path.name, [*_CODES, *fields], Formats())
    codes = {}
    for part in filter(_lists_counties, records.table.parts):
        for row in range(part.rows.start, part.rows.stop):
            county, state = (records.text(field.name, row).removesuffix(".0") for field in _CODES)
            code = fips_code(state.zfill(2) + county.zfill(3) if state and len(county) <= 3 else county)
            if code and code in wanted:
                codes[row] = code
    records.rows = list(codes)
    records.check_shape()
    _require_some(path, wanted, codes.values())
    return records, codes


def _require_some(path: Path, wanted: Collection[str], found: Collection[str]) -> None:
    if wanted and not found:
        raise UsageError(
            f"{path.name} has none of your counties, whose FIPS codes are {listing(sorted(wanted), 5)}. "
            "Download the county table for your state or for the whole country."
        )


def _fixed_width(path: Path) -> dict[str, float] | None:
    """The counts of SAIPE's text file, such as est22all.txt, which has no header. None for another file."""
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        if not _SAIPE_LINE.match(file.readline(1000)):
            return None
        file.seek(0)
        lines = filter(None, map(_SAIPE_LINE.match, file))
        return {f"{int(n[1]):02}{int(n[2]):03}": float(n[3]) for n in lines if n[3].strip().isdecimal()}


def _lists_counties(part: Part) -> bool:
    """A congressional district's code looks like a county's that has lost its leading zero."""
    return not any("district" in text.casefold() for text in (part.sheet, *part.header))


def read_centers(path: Path, wanted: Collection[str]) -> dict[str, tuple[float, float]]:
    """The latitude and longitude of each wanted county that the file has."""
    records, codes = _county_rows(path, [Field(name) for name in coordinates.COLUMNS], wanted)
    latitudes, longitudes = map(records.decimals, coordinates.COLUMNS)
    places = pd.DataFrame({"latitude": latitudes, "longitude": longitudes}).loc[records.rows]
    coordinates.check_each(records, places.assign(fips=list(codes.values())))
    return _one_each(records, {row: (code, (latitudes[row], longitudes[row])) for row, code in codes.items()})


def read_need(path: Path, wanted: Collection[str], year: int | None) -> Need:
    """The people in need in each wanted county that the file has: in `year`, or else in its latest."""
    if (people_by_code := _fixed_width(path)) is not None:
        if year:
            raise UsageError(f"{path.name} holds one year only. Drop --need-year.")
        _require_some(path, wanted, people_by_code.keys() & wanted)
        return Need(people_by_code, f"the people of all ages in poverty in {path.name}")
    records, codes = _county_rows(path, [_NEED, Field("year", required=False)], wanted)
    years, headers = {}, {}
    for row in codes:
        part = records.table.part_of(row)
        headers[row] = part.columns[_NEED.name]
        stated = re.search(r"(19|20)\d\d", f"{records.text('year', row)} {headers[row]} {part.sheet}")
        years[row] = int(stated[0]) if stated else 0
    if year and year not in years.values():
        has = ", ".join(map(str, sorted(set(years.values()) - {0}))) or "no year stated"
        raise UsageError(f"{path.name} has no figures for {year}: it has {has}. Change or drop --need-year.")
    year = year or max(years.values(), default=0)
    records.rows = [
        row
        for row in codes
        if years[row] == year and records.text(_NEED.name, row).lower() not in _NOT_ESTIMATED
    ]
    people = records.counts(_NEED.name)
    found = _one_each(records, {row: (codes[row], people[row]) for row in records.rows})
    column = listing(dict.fromkeys(headers[row] for row in records.rows))
    return Need(found, f"{column} in {path.name}" + (f", for {year}" if year else ""))


def _one_each(records: Records, values: dict[int, tuple[str, _Value]]) -> dict[str, _Value]:
    records.raise_problems()
    found: dict[str, _Value] = {}
    for row, (code, value) in values.items():
        if found.setdefault(code, value) != value:
            records.complain(
                row, f"county {quoted(code)} has several lines. Use the table with one line a county."
            )
    records.raise_problems()
    return found
