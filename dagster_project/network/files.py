"""The files in network/, read and checked."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd

from dagster_project.errors import UsageError
from dagster_project.exports.cells import key_of, quoted
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.values.names import Match, Names
from dagster_project.network import coordinates
from dagster_project.network.counties import fips_code, read_counties
from dagster_project.network.country import is_abroad
from dagster_project.network.facilities import DEFAULT_HOLDING_COST, read_facilities
from dagster_project.network.headers import FIELDS, check_optional_headers
from dagster_project.network.outlines import outline_doubts
from dagster_project.network.own_outlines import OUTLINES_FILE
from dagster_project.network.periods import periods_of
from dagster_project.network.places import add_places
from dagster_project.network.records import Records, find_records
from dagster_project.place_word import place, worded

__all__ = ["DEFAULT_HOLDING_COST", "FIELDS", "NetworkFiles", "fips_code", "read_network"]

_HOW_TO_START = {
    "facilities": "Under the header facility,role,latitude,longitude give each warehouse a line, such as "
    "Main,branch,33.96,-83.38. The role is branch, or hub for one that supplies the others. A column zip "
    "can stand for the two coordinates.",
    "counties": 'Run `fairshare init --state GA --counties "Clarke,Banks"` with your own, or give each a '
    "line under the header county,fips,latitude,longitude,people_in_need.",
}


@dataclass(frozen=True)
class NetworkFiles:
    """The network's tables, in canonical names and in the order of their files."""

    facilities: pd.DataFrame
    """facility, role, latitude, longitude, holding_cost, from_month (ALWAYS where it is blank), to_month (or
    None), position_guessed. A facility can have several dated rows."""
    counties: pd.DataFrame
    """county, fips (or null), latitude, longitude, people_in_need, from_month (a date, or None for always),
    served_share, area (or null), capacity_lbs (or null), other_meals (or null)"""
    lanes: pd.DataFrame
    """facility, county, from_month (ALWAYS where it is blank), to_month (or None)"""
    distances: pd.DataFrame
    """origin, destination, kind, miles"""
    names: Names
    notes: tuple[str, ...] = ()
    """What was read, but may not be what the user meant."""


def read_network(directory: Path, settings: ReadingSettings) -> NetworkFiles:
    """The directory's network. Raises UsageError with the file, line, cause and remedy of each problem."""

    opened: list[Records] = []

    def optional(stem: str) -> Records | None:
        if records := find_records(directory, stem, FIELDS[stem], settings.exports):
            check_optional_headers(records, stem)
            opened.append(records)
        return records

    def required(stem: str) -> Records:
        if records := optional(stem):
            return records
        raise UsageError(f"{directory.name}/{stem}.csv lists no {stem} yet. {_HOW_TO_START[stem]}")

    problems, read = [], {}
    for stem, reader in (("facilities", read_facilities), ("counties", read_counties)):
        try:
            records = required(stem)
            read[stem] = records, reader(records)
        except UsageError as error:
            problems.append(str(error))
    if problems:
        raise UsageError("\n".join(problems))
    (facility_records, facilities), (county_records, counties) = read.values()
    coordinates.check_against(facility_records, facilities, counties, place())
    facility_records.raise_problems()
    coordinates.check_against(county_records, counties, facilities, "facility")
    county_records.raise_problems()
    codes = {
        c: f if isinstance(f, str) else None
        for c, f in zip(counties["county"], counties["fips"], strict=True)
    }
    names = Names(list(facilities["facility"].unique()), codes, settings)
    if not any(codes.values()):
        names.abroad = partial(is_abroad, list(zip(counties["latitude"], counties["longitude"], strict=True)))
    lanes, distances = _lanes(optional("lanes"), names), _distances(optional("distances"), names)
    add_places(names, directory, facilities, lanes)
    places = {key: match.name for key, match in names.places.items()}
    notes = [note for records in opened for note in records.notes]
    notes += outline_doubts(directory / OUTLINES_FILE, codes, places)
    return NetworkFiles(
        facilities.reset_index(drop=True),
        counties.reset_index(drop=True),
        lanes,
        distances,
        names,
        tuple(notes),
    )


def _known(records: Records, row: int, match: Match) -> str:
    if match.reason:
        records.complain(row, match.reason)
    elif match.type not in ("facility", "county"):
        records.complain(
            row, f"{quoted(match.name)} is {match.type}, not {worded('a county')}. Remove the line."
        )
    return match.name


def _lanes(records: Records | None, names: Names) -> pd.DataFrame:
    ends: dict[tuple[str, str, date], date] = {}
    if records:
        for row, period in periods_of(records).items():
            facility = _known(records, row, names.facility(records.text("facility", row)))
            county = _known(records, row, names.destination(records.text("county", row)))
            lane = facility, county, period.first
            ends[lane] = max(ends.get(lane, date.min), period.last or date.max)
        records.raise_problems()
    lanes = [(*lane, None if end == date.max else end) for lane, end in ends.items()]
    columns = [field.name for field in FIELDS["lanes"]]
    return pd.DataFrame(lanes, columns=columns).astype({"facility": "str", "county": "str"})


def _distances(records: Records | None, names: Names) -> pd.DataFrame:
    found: dict[tuple[str, str, str], float] = {}
    if records:
        miles = records.decimals("miles")
        for row in records.rows:
            kind, end = key_of(records.text("kind", row)), records.text("destination", row)
            if kind not in ("transfer", "lane"):
                records.complain(
                    row,
                    f"kind is {quoted(kind)}. "
                    + worded("Write transfer (to a facility) or lane (to a county)."),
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
