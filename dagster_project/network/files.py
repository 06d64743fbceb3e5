"""The files in network/, read and checked."""

import math
import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from dagster_project.errors import UsageError
from dagster_project.exports.cells import key_of, nearest, quoted
from dagster_project.exports.layout.columns import Field
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.values.names import Match, Names
from dagster_project.network import coordinates
from dagster_project.network.records import Records, find_records

DEFAULT_HOLDING_COST = 0.5

_FACILITY = Field(
    "facility", rare=("name", "facility name", "warehouse", "warehouse name", "location", "site")
)
_COUNTY = Field("county", rare=("name", "county name", "parish"))
_POSITION = (Field("latitude", ("lat",)), Field("longitude", ("lon", "long", "lng")))
FIELDS = {
    "facilities": (
        _FACILITY,
        Field("role", rare=("type",), required=False),
        *_POSITION,
        Field("holding_cost", required=False, recognises=lambda key: key.startswith("holding")),
    ),
    "counties": (
        _COUNTY,
        Field("fips", ("fips code", "county fips", "geoid"), required=False),
        *_POSITION,
        Field("people_in_need", rare=("need", "food insecure persons", "people in poverty")),
        Field("from_month", rare=("from", "start month"), required=False),
    ),
    "lanes": (_FACILITY, _COUNTY),
    "distances": (
        Field("origin", ("from",)),
        Field("destination", ("to",)),
        Field("kind", rare=("type",)),
        Field("miles", rare=("road miles", "distance miles", "distance")),
    ),
}
_HOW_TO_START = {
    "facilities": "Under the header facility,role,latitude,longitude give each warehouse a line, such as "
    "Main,branch,33.96,-83.38. The role is branch, or hub for one that supplies the others.",
    "counties": 'Run `fairshare init --state GA --counties "Clarke,Banks"` with your own, or give each a '
    "line under the header county,fips,latitude,longitude,people_in_need.",
}


@dataclass(frozen=True)
class NetworkFiles:
    """The network's tables, in canonical names and in the order of their files."""

    facilities: pd.DataFrame
    """facility, role, latitude, longitude, holding_cost"""
    counties: pd.DataFrame
    """county, fips (or null), latitude, longitude, people_in_need, from_month (a date, or None for always)"""
    lanes: pd.DataFrame
    """facility, county"""
    distances: pd.DataFrame
    """origin, destination, kind, miles"""
    names: Names


def read_network(directory: Path, settings: ReadingSettings) -> NetworkFiles:
    """Raises UsageError with the file, line, cause and remedy of each problem."""

    def optional(stem: str) -> Records | None:
        return find_records(directory, stem, FIELDS[stem], settings.exports)

    def required(stem: str) -> Records:
        if records := optional(stem):
            return records
        raise UsageError(f"{directory.name}/{stem}.csv lists no {stem} yet. {_HOW_TO_START[stem]}")

    problems, read = [], {}
    for stem, reader in (("facilities", _facilities), ("counties", _counties)):
        try:
            records = required(stem)
            read[stem] = records, reader(records)
        except UsageError as error:
            problems.append(str(error))
    if problems:
        raise UsageError("\n".join(problems))
    (facility_records, facilities), (county_records, counties) = read.values()
    coordinates.check_against(facility_records, facilities, counties, "county")
    facility_records.raise_problems()
    coordinates.check_against(county_records, counties, facilities, "facility")
    county_records.raise_problems()
    codes = {
        c: f if isinstance(f, str) else None
        for c, f in zip(counties["county"], counties["fips"], strict=True)
    }
    names = Names(list(facilities["facility"]), codes, settings)
    return NetworkFiles(
        facilities.reset_index(drop=True),
        counties.reset_index(drop=True),
        _lanes(optional("lanes"), names),
        _distances(optional("distances"), names),
        names,
    )


def _check_optional_headers(records: Records, stem: str) -> None:
    """A misspelt optional column would be left out without a word."""
    part = records.table.parts[0]
    unused = set(part.header) - set(part.columns.values())
    for field in FIELDS[stem]:
        if field.name not in part.columns and (close := nearest(field.name, unused, 0.8)):
            raise UsageError(
                f"{records.name} has a column {quoted(close)}. Rename it to {field.name} if it is that, "
                "and else to something less like it."
            )


def _facilities(records: Records) -> pd.DataFrame:
    _check_optional_headers(records, "facilities")
    latitudes, longitudes, costs = map(records.decimals, ("latitude", "longitude", "holding_cost"))
    rows, seen, hub = [], dict[str, int](), ""
    for row in records.rows:
        name = records.text("facility", row)
        role = key_of(records.text("role", row)) or ("branch" if len(records.rows) == 1 else "")
        if not name:
            records.complain(row, "the facility has no name. Give it the one that your exports use.")
        elif (first := seen.setdefault(key_of(name), row)) != row:
            records.complain(row, f"{quoted(name)} is on {records.table.place(first)} too. Keep one line.")
        if role not in ("hub", "branch"):
            records.complain(row, f"role is {quoted(role)}. Write hub or branch.")
        elif role == "hub" and (hub := hub or name) != name:
            records.complain(row, f"there can be one hub only, and {quoted(hub)} is it. Make this a branch.")
        if costs[row] < 0:
            records.complain(
                row, "holding_cost is negative. Give dollars per pound, or leave it blank for 0.5."
            )
        cost = DEFAULT_HOLDING_COST if math.isnan(costs[row]) else costs[row]
        rows.append((name, role, latitudes[row], longitudes[row], cost))
    facilities = pd.DataFrame(rows, records.rows, [field.name for field in FIELDS["facilities"]])
    coordinates.check_each(records, facilities)
    records.raise_problems()
    return facilities


def fips_code(text: str) -> str | None:
    """A county's five digits, of which Excel drops a leading zero."""
    digits = re.fullmatch(r"(?:0500000US)?(\d\d?)[,. ]?(\d{3})(?:\.0+)?", text, re.ASCII)
    return digits[1].zfill(2) + digits[2] if digits else None


def _counties(records: Records) -> pd.DataFrame:
    _check_optional_headers(records, "counties")
    latitudes, longitudes = map(records.decimals, coordinates.COLUMNS)
    needs, months = records.counts("people_in_need"), records.months("from_month")
    rows, spelling, code_of, name_of = [], dict[str, str](), dict[str, str](), dict[str, str]()
    seen: dict[tuple[str, date | None], int] = {}
    for row in records.rows:
        written, code = records.text("county", row), records.text("fips", row)
        key, fips = key_of(written), fips_code(code)
        alike = spelling.get(key.removesuffix("county")) or spelling.get(f"{key}county")
        if alike and (not fips or code_of.get(alike, fips) == fips):  # "Wake" and "Wake County"
            key = key_of(alike)
        name = spelling.setdefault(key, written)
        if code and not fips:
            records.complain(
                row, f"fips is {quoted(code)}. Give the state's 2 digits and the county's 3: 37183."
            )
        if not name:
            records.complain(row, "the county has no name. Give it the one that your exports use.")
        elif fips and code_of.setdefault(name, fips) != fips:
            records.complain(
                row,
                f"{quoted(name)} has the FIPS codes {code_of[name]} and {fips}. If these are two places, "
                'name them apart, as in "Washington, VA" and "Washington, TN", or "Richmond city".',
            )
        elif fips and name_of.setdefault(fips, name) != name:
            records.complain(
                row, f"{quoted(name_of[fips])} has the FIPS code {fips} too. Correct one of them."
            )
        elif (first := seen.setdefault((name, months[row]), row)) != row:
            records.complain(
                row,
                f"{quoted(name)} is on {records.table.place(first)} too. Keep one line, give the newer a "
                'from_month, or name two counties apart, as in "Washington, VA".',
            )
        if not records.text("people_in_need", row):
            records.complain(
                row,
                "people_in_need is blank. Fill it in, or take it from a Map the Meal Gap or SAIPE table "
                "with `fairshare init --need FILE`.",
            )
        elif needs[row] <= 0:
            records.complain(
                row,
                "people_in_need must be more than 0. List a county that you do not serve under "
                "[destinations] outside instead.",
            )
        elif needs[row] < 1:
            records.complain(row, "people_in_need is below 1. Give a count of people, not a rate.")
        rows.append((name, fips, latitudes[row], longitudes[row], needs[row], months[row]))
    counties = pd.DataFrame(rows, records.rows, [field.name for field in FIELDS["counties"]])
    counties["fips"] = counties["county"].map(code_of).astype("str")
    for column in coordinates.COLUMNS:  # a later year's line need not repeat them
        counties[column] = counties[column].fillna(counties.groupby("county")[column].transform("first"))
    coordinates.check_each(records, counties)
    records.raise_problems()
    return counties


def _known(records: Records, row: int, match: Match) -> str:
    if match.reason:
        records.complain(row, match.reason)
    elif match.type not in ("facility", "county"):
        records.complain(row, f"{quoted(match.name)} is {match.type}, not a county. Remove the line.")
    return match.name


def _lanes(records: Records | None, names: Names) -> pd.DataFrame:
    lanes = []
    if records:
        for row in records.rows:
            facility = _known(records, row, names.facility(records.text("facility", row)))
            lanes.append((facility, _known(records, row, names.destination(records.text("county", row)))))
        records.raise_problems()
    return pd.DataFrame(list(dict.fromkeys(lanes)), columns=["facility", "county"], dtype="str")


def _distances(records: Records | None, names: Names) -> pd.DataFrame:
    found: dict[tuple[str, str, str], float] = {}
    if records:
        miles = records.decimals("miles")
        for row in records.rows:
            kind, end = key_of(records.text("kind", row)), records.text("destination", row)
            if kind not in ("transfer", "lane"):
                records.complain(
                    row, f"kind is {quoted(kind)}. Write transfer (to a facility) or lane (to a county)."
                )
                continue
            origin = _known(records, row, names.facility(records.text("origin", row)))
            destination = _known(
                records, row, names.destination(end) if kind == "lane" else names.facility(end)
            )
            if miles[row] < 0 or not records.text("miles", row):
                records.complain(row, "miles is blank or negative. Give the road miles, or remove the line.")
            elif origin and destination and miles[row] >= 0:
                if kind == "transfer" and origin == destination:
                    if miles[row]:
                        records.complain(row, f"{quoted(origin)} is 0 miles from itself. Correct the line.")
                elif (first := found.setdefault((origin, destination, kind), miles[row])) != miles[row]:
                    records.complain(row, f"an earlier line gives this route {first:g} miles. Keep one line.")
        records.raise_problems()
    distances = pd.DataFrame(list(found), columns=["origin", "destination", "kind"], dtype="str")
    return distances.assign(miles=pd.Series(list(found.values()), dtype=float))
