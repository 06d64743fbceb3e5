"""Lines that have no place, or whose ZIP code lies outside the network."""

from collections.abc import Iterator

import pandas as pd

from dagster_project.exports.cells import listing, quoted
from dagster_project.exports.layout.raw_table import RawTable, some_lines
from dagster_project.exports.values.names import NO_COUNTY, NO_PLACE, OUTSIDE, Names
from dagster_project.exports.values.zip_codes import zip_digits
from dagster_project.exports.warnings.notes import Note
from dagster_project.place_word import place, places

_COUNTIES_SHOWN = 8


def unplaced(table: RawTable, lines: pd.DataFrame) -> Iterator[Note]:
    """A note for each month with lines that were rejected for naming no place."""
    rejected = lines[lines["reason"].notna()]
    blank = rejected[rejected["reason"] == NO_COUNTY]
    for month, own in blank.groupby(blank["date"].dt.to_period("M")):
        message = (
            f"{some_lines(table, own, f' of {month}')} name no {place()} or ZIP code, and were rejected. "
            'Fill those in, or count them as gone outside: write blank = "outside" under [destinations].'
        )
        yield Note("no_place", message, month.start_time.date())


def beyond_the_network(table: RawTable, lines: pd.DataFrame, names: Names) -> pd.DataFrame:
    """Note the lines that only their ZIP code puts outside. If they hold most of the food, reject them."""
    outside = lines[(lines["destination_type"] == "outside") & lines["reason"].isna()]
    unlisted = {name for name in outside["destination"].unique() if not names.candidates(name)}
    outside = outside[outside["destination"].isin(unlisted - {NO_PLACE, OUTSIDE})]
    if outside.empty:
        return lines
    if outside["pounds"].abs().sum() > lines["pounds"].abs().sum() / 2:
        reasons = {
            name: f"unknown county: the ZIP code is in {name}, which is not in the network. Add that to "
            f"counties.csv, or {quoted(name)} to outside under [destinations]."
            for name in unlisted
        }
        lines.loc[outside.index, "reason"] = outside["destination"].map(reasons)
        lines.loc[outside.index, ["destination", "destination_type"]] = ""
        return lines
    divided = outside["destination"].isin([name for name in unlisted if names.divided(name)])
    if divided.any():
        table.notes.append(_in_no_district(table, outside[divided]))
    if not divided.all():
        table.notes.append(_in_other_counties(table, outside[~divided]))
    return lines


def _in_no_district(table: RawTable, lines: pd.DataFrame) -> Note:
    column = table.columns["zip" if "zip" in table.part_of(lines.index[0]).columns else "county"]
    codes = [zip_digits(column[row]) or "no ZIP code" for row in lines.index]
    pounds = lines["pounds"].abs().groupby(codes).sum().sort_values(ascending=False)
    most = "; ".join(f"{code} ({total:,.0f} lb)" for code, total in pounds.head(_COUNTIES_SHOWN).items())
    message = (
        f"{some_lines(table, lines)} lie in none of your {places()}, and were counted as outside: {most}"
        f"{'; and others' * (len(pounds) > _COUNTIES_SHOWN)}. Give each ZIP code or agency a line in "
        f"network/places.csv, with its {place()} or the word outside."
    )
    return Note("zip_outside", message)


def _in_other_counties(table: RawTable, outside: pd.DataFrame) -> Note:
    pounds = outside["pounds"].abs().groupby(outside["destination"]).sum().sort_values(ascending=False)
    most = "; ".join(f"{name} {total:,.0f} lb" for name, total in pounds.head(_COUNTIES_SHOWN).items())
    message = (
        f"{some_lines(table, outside)} have ZIP codes in counties that are not in the network, and were "
        f"counted as outside: {most}{'; and others' * (len(pounds) > _COUNTIES_SHOWN)}. If a ZIP code "
        f"reaches into one of your {places()}, give it a line in network/places.csv. To confirm the rest, "
        f"add {listing(pounds.index)} to outside under [destinations]."
    )
    return Note("zip_outside", message)
