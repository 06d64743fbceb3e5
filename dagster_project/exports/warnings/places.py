"""Lines that have no place, or whose ZIP code lies outside the network."""

from collections.abc import Iterator

import pandas as pd

from dagster_project.exports.cells import listing, quoted
from dagster_project.exports.layout.raw_table import RawTable, some_lines
from dagster_project.exports.values.names import NO_COUNTY, NO_PLACE, OUTSIDE, Names
from dagster_project.exports.warnings.notes import Note

_COUNTIES_SHOWN = 8


def unplaced(table: RawTable, lines: pd.DataFrame) -> Iterator[Note]:
    rejected = lines[lines["reason"].notna()]
    blank = rejected[rejected["reason"] == NO_COUNTY]
    for month, own in blank.groupby(blank["date"].dt.to_period("M")):
        message = (
            f"{some_lines(table, own, f' of {month}')} name no county or ZIP code, and were rejected. Fill "
            'those in, or count them as gone outside your area: write blank = "outside" under [destinations].'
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
    pounds = outside["pounds"].abs().groupby(outside["destination"]).sum().sort_values(ascending=False)
    most = "; ".join(f"{name} {total:,.0f} lb" for name, total in pounds.head(_COUNTIES_SHOWN).items())
    message = (
        f"{some_lines(table, outside)} have ZIP codes in counties that are not in the network, and were "
        f"counted as outside: {most}{'; and others' * (len(pounds) > _COUNTIES_SHOWN)}. If a ZIP code "
        "reaches into one of your counties, give it a line in network/places.csv. To confirm the rest, add "
        f"{listing(pounds.index)} to outside under [destinations]."
    )
    table.notes.append(Note("zip_outside", message))
    return lines
