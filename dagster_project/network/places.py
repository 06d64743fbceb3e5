"""network/places.csv, which gives the county of an agency, a town or a ZIP code."""

from datetime import date
from pathlib import Path

import pandas as pd

from dagster_project.exports.cells import is_error, key_of, nearest, quoted
from dagster_project.exports.layout.columns import Field
from dagster_project.exports.options import Formats
from dagster_project.exports.values.names import OUTSIDE, Match, Names, Tenure
from dagster_project.network.headers import is_place_word
from dagster_project.network.records import Records, find_records
from dagster_project.place_word import worded

_KEYS = ("zip", "zip code", "postal code", "agency", "agency no", "agency number", "agency id", "agency name")
FIELDS = (
    Field("place", rare=(*_KEYS, "zcta", "postcode", "key", "city", "town")),
    Field("county", ("county",), ("county name", "fips"), fallbacks=[is_place_word]),
)


def add_places(names: Names, directory: Path, facilities: pd.DataFrame, lanes: pd.DataFrame) -> None:
    """Teach `names` the directory's places.csv, and which facility a line without one can be from.

    Raises UsageError with the line, cause and remedy of each problem.
    """
    records = find_records(directory, "places", FIELDS, Formats())
    names.learn(_places(records, names) if records else {}, _tenures(facilities), _tenures(lanes))


def listed_places(directory: Path) -> dict[str, str]:
    """What the directory's places.csv says of each key, as it is written and unchecked."""
    records = find_records(directory, "places", FIELDS, Formats())
    return (
        {key_of(records.text("place", r)): records.text("county", r) for r in records.rows} if records else {}
    )


def _places(records: Records, names: Names) -> dict[str, Match]:
    places: dict[str, Match] = {}
    first_rows: dict[str, int] = {}
    for row in records.rows:
        place, county = records.text("place", row), records.text("county", row)
        found = names.candidates(county) if county else []
        if not found and key_of(county) == "outside":
            found = [Match(OUTSIDE, "outside")]
        if not place or is_error(place):
            records.complain(row, "the place is missing. Write it as your exports do, or delete the line.")
        elif len(found) > 1:
            either = " or ".join(quoted(match.name) for match in found)
            records.complain(row, f"{quoted(county)} could be {either}. Write the full name or FIPS code.")
        elif not found:
            close = nearest(county, names.counties, 0.6)
            records.complain(
                row,
                f"{worded('the county')} {quoted(county)} is not in counties.csv"
                f"{f' (the nearest name is {quoted(close)})' if close else ''}. "
                "Write one that is, or the word outside.",
            )
        elif places.setdefault(key_of(place), found[0]) != found[0]:
            other = records.table.place(first_rows[key_of(place)])
            records.complain(row, f"this place has {worded('another county')} on {other}. Keep one line.")
        else:
            first_rows.setdefault(key_of(place), row)
    records.raise_problems()
    return places


def _tenures(rows: pd.DataFrame) -> list[Tenure]:
    def day(value: date | None, otherwise: date) -> date:
        return otherwise if pd.isna(value) else date.fromisoformat(str(value)[:10])

    return [
        Tenure(
            row["facility"],
            row.get("county", ""),
            day(row.get("from_month"), date.min),
            day(row.get("to_month"), date.max),
        )
        for row in rows.to_dict("records")
    ]
