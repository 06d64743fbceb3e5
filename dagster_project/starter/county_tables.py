"""Public county tables as they are downloaded: centers of population, Map the Meal Gap and SAIPE."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import pandas as pd

from dagster_project.exports.layout.columns import Field
from dagster_project.exports.options import Formats
from dagster_project.network import coordinates
from dagster_project.network.outlines import all_counties
from dagster_project.network.records import Records
from dagster_project.starter.catalog import in_full
from dagster_project.starter.county_rows import (
    COUNTY_CODE,
    STATE_CODE,
    code_in,
    county_sheets,
    one_each,
    require_some,
)
from dagster_project.starter.need_table import Need, NeedTable

__all__ = ["Need", "read_centers", "read_need"]


def read_centers(path: Path, wanted: Collection[str]) -> dict[str, tuple[float, float]]:
    """The latitude and longitude of each wanted county that the file has."""
    records = Records(path, path.name, [COUNTY_CODE, STATE_CODE, *map(Field, coordinates.COLUMNS)], Formats())
    sheets = county_sheets({part.sheet: part.header for part in records.table.parts})
    codes = {
        row: code
        for row in records.rows
        if (code := code_in(records, row)) and code in wanted and records.table.part_of(row).sheet in sheets
    }
    records.rows = list(codes)
    records.check_shape()
    require_some(path.name, wanted, codes)
    latitudes, longitudes = map(records.decimals, coordinates.COLUMNS)
    places = pd.DataFrame({"latitude": latitudes, "longitude": longitudes}).loc[records.rows]
    coordinates.check_each(records, places.assign(fips=list(codes.values())))
    return one_each(records, {row: (code, (latitudes[row], longitudes[row])) for row, code in codes.items()})


def read_need(path: Path, wanted: Collection[str], year: int | None) -> Need:
    """The people in need, by FIPS code, in each wanted county that the file has: in `year`, or its latest."""
    names = {county.fips: f"{in_full(county)}, {county.state}" for county in all_counties()}
    codes = {names.get(code, code): code for code in wanted}
    need = NeedTable(path, year).need(codes)
    return replace(need, people={codes[name]: people for name, people in need.people.items()})
