"""network/counties.csv, read and checked."""

import math
import re
from datetime import date

import pandas as pd

from dagster_project.exports.cells import key_of, quoted
from dagster_project.network import coordinates
from dagster_project.network.periods import ALWAYS
from dagster_project.network.records import Records
from dagster_project.place_word import place, places, worded

_WHEN_BLANK = {
    "served_share": "is served in full",
    "area": "is in no area",
    "capacity_lbs": "has no limit",
    "other_meals": "has no other meals",
}
"""The optional columns, and what a blank in each says of the county."""
_NO_AREA = re.compile(r"\W*|0|na|no|none|null")
"""Keys of the ways to write a blank, which must not join all the counties that have it."""


def fips_code(text: str) -> str | None:
    """A county's five digits, of which Excel drops a leading zero."""
    digits = re.fullmatch(r"(?:0500000US)?(\d\d?)[,. ]?(\d{3})(?:\.0+)?", text, re.ASCII)
    return digits[1].zfill(2) + digits[2] if digits else None


def read_counties(records: Records) -> pd.DataFrame:
    """The table of NetworkFiles.counties, indexed by the records' rows."""
    months = records.months("from_month")
    names, code_of = _names(records, months)
    earlier = _earlier_rows(names, months)
    numbers = {column: records.decimals(column) for column in coordinates.COLUMNS}
    numbers["people_in_need"] = _needs(records, earlier)
    counties = pd.DataFrame({"county": names}, index=records.rows)
    counties["fips"] = counties["county"].map(code_of).astype("str")
    counties = counties.join(pd.DataFrame(numbers)).assign(
        from_month=pd.Series(months, dtype=object),
        served_share=pd.Series(_served_shares(records)).fillna(1.0),
        area=pd.Series(_areas(records, names), dtype="str"),
        capacity_lbs=pd.Series(_amounts(records, "capacity_lbs", "pounds a month", "no limit")),
        other_meals=pd.Series(_amounts(records, "other_meals", "meals a year", "none")),
    )
    for column in coordinates.COLUMNS:  # a later year's line need not repeat them
        counties[column] = counties[column].fillna(counties.groupby("county")[column].transform("first"))
    for row, before in earlier.items():
        for column, meaning in _WHEN_BLANK.items():
            whole = column == "served_share" and counties.loc[before, column] == 1
            if records.text(column, before) and not records.text(column, row) and not whole:
                records.remark(
                    row,
                    f"{column} is blank, so from this line's month {quoted(names[row])} {meaning}. "
                    f"If {quoted(records.text(column, before))} still holds, repeat it here.",
                )
    coordinates.check_each(records, counties)
    records.raise_problems()
    return counties


def _names(records: Records, months: list[date | None]) -> tuple[dict[int, str], dict[str, str]]:
    """Each row's county, as it was first spelt, and each county's FIPS code."""
    names, spelling, code_of, name_of = dict[int, str](), dict[str, str](), dict[str, str](), dict[str, str]()
    seen: dict[tuple[str, date | None], int] = {}
    for row in records.rows:
        written, code = records.text("county", row), records.text("fips", row)
        key, fips = key_of(written), fips_code(code)
        alike = spelling.get(key.removesuffix("county")) or spelling.get(f"{key}county")
        if alike and (not fips or code_of.get(alike, fips) == fips):  # "Wake" and "Wake County"
            key = key_of(alike)
        name = names[row] = spelling.setdefault(key, written)
        if code and not fips:
            records.complain(
                row, f"fips is {quoted(code)}. Give the state's 2 digits and the county's 3: 37183."
            )
        if not name:
            records.complain(row, f"the {place()} has no name. Give it the one that your exports use.")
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
                f'from_month, or name two {places()} apart, as in "Washington, VA".',
            )
    return names, code_of


def _earlier_rows(names: dict[int, str], months: list[date | None]) -> dict[int, int]:
    """For each of a county's later rows, in the order of their months, the row that it takes over from."""
    earlier, latest = {}, dict[str, int]()
    for row in sorted(names, key=lambda row: months[row] or ALWAYS):
        if names[row] in latest:
            earlier[row] = latest[names[row]]
        latest[names[row]] = row
    return earlier


def _needs(records: Records, earlier: dict[int, int]) -> list[float]:
    needs = records.counts("people_in_need")
    blank = {row for row in records.rows if not records.text("people_in_need", row)}
    for row, before in earlier.items():  # a line that is there for another column need not repeat it
        if row in blank and any(records.text(column, row) for column in _WHEN_BLANK):
            needs[row] = needs[before]
            blank.remove(row)
    for row in records.rows:
        if row in blank:
            records.complain(
                row,
                "people_in_need is blank. Fill it in, or take it from a Map the Meal Gap or SAIPE table "
                "with `fairshare init --need FILE`.",
            )
        elif needs[row] <= 0:
            records.complain(
                row,
                f"people_in_need must be more than 0. List {worded('a county')} that you do not serve under "
                "[destinations] outside instead.",
            )
        elif needs[row] < 1:
            records.complain(row, "people_in_need is below 1. Give a count of people, not a rate.")
    return needs


def _served_shares(records: Records) -> list[float]:
    shares = records.shares("served_share")
    for row in records.rows:
        if shares[row] <= 0:
            records.complain(
                row,
                f"served_share must be more than 0. List {worded('a county')} that you do not serve under "
                "[destinations] outside instead.",
            )
        elif shares[row] > 1:
            records.complain(
                row,
                f"served_share is {quoted(records.text('served_share', row))}, which is more than the whole "
                f"{place()}. For half of it, write 0.5 or 50%.",
            )
    return shares


def _amounts(records: Records, column: str, unit: str, blank: str) -> list[float]:
    amounts = records.counts(column)
    for row in records.rows:
        if amounts[row] < 0 or math.isinf(amounts[row]):
            records.complain(row, f"{column} must be 0 or more. Give {unit}, or leave it blank for {blank}.")
    return amounts


def _areas(records: Records, names: dict[int, str]) -> dict[int, str]:
    """The area of each row that has one, as it was first spelt."""
    spelling, members = dict[str, str](), dict[str, dict[str, int]]()
    areas = {}
    for row in records.rows:
        if not _NO_AREA.fullmatch(key_of(written := records.text("area", row))):
            areas[row] = spelling.setdefault(key_of(written), written)
            members.setdefault(areas[row], {}).setdefault(names[row], row)
    in_none = {key_of(name).removesuffix("county"): name for name in names.values()}
    for row in areas:
        in_none.pop(key_of(names[row]).removesuffix("county"), None)
    for area, rows in members.items():
        (county, row), *others = rows.items()
        if others or key_of(area) == key_of(county):
            continue
        if namesake := in_none.get(key_of(area).removesuffix("county")):
            records.complain(
                row,
                f"{quoted(county)} is alone in the area {quoted(area)}. To join it with the {place()} "
                f"{quoted(namesake)}, write that area on its line too.",
            )
        else:
            records.remark(
                row,
                f"{quoted(county)} is alone in the area {quoted(area)}, which therefore changes nothing. "
                f"Write the same area on the line of each {place()} that shares its agencies.",
            )
    return areas
