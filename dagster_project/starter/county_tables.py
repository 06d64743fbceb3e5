"""The Census Bureau's county centers of population, as they are downloaded."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from dagster_project.exports.layout.columns import Field
from dagster_project.exports.options import Formats
from dagster_project.network import coordinates
from dagster_project.network.records import Records
from dagster_project.starter.county_rows import (
    COUNTY_CODE,
    STATE_CODE,
    code_in,
    county_sheets,
    one_each,
    require_some,
)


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
