"""Catch coordinates that are missing, swapped, unsigned or far from the rest of the network."""

import math

import numpy as np
import pandas as pd

from dagster_project.exports.values.states import STATES
from dagster_project.network.records import Records
from solvers.geography import great_circle_miles

COLUMNS = ["latitude", "longitude"]
_SUSPICIOUS_MILES = 500
_IMPOSSIBLE_MILES = 3000
_ALEUTIANS_WEST = "02016"


def check_each(records: Records, places: pd.DataFrame) -> None:
    """Complain of coordinates that are wrong by themselves. `places` is indexed by the records' rows."""
    codes = places["fips"] if "fips" in places else [None] * len(places)
    for row, latitude, longitude, fips in zip(
        places.index, places["latitude"], places["longitude"], codes, strict=True
    ):
        in_the_west = isinstance(fips, str) and fips[:2] in STATES and fips != _ALEUTIANS_WEST
        if math.isnan(latitude) or math.isnan(longitude):
            by_zip = "zip" in records.table.columns
            typed = [records.text(column, row) for column in COLUMNS]
            if not all(typed) and (any(typed) or not (by_zip and records.text("zip", row))):
                records.complain(
                    row,
                    "latitude or longitude is blank. Give both in decimal degrees, such as 35.78 and -78.64: "
                    "a right click in an online map shows them." + " Or give its ZIP code as zip." * by_zip,
                )
        elif (abs(latitude) > 90 or latitude < -60) and abs(latitude) <= 180 and abs(longitude) <= 90:
            records.complain(
                row, "latitude and longitude seem swapped. In the US, latitude is the positive one."
            )
        elif abs(latitude) > 90 or abs(longitude) > 180:
            records.complain(
                row,
                f"{latitude:g}, {longitude:g} is not on the map. Give decimal degrees: 35.78, -78.64.",
            )
        elif in_the_west and longitude > 0:
            records.complain(row, "longitude lacks its minus sign. In the US it is negative, such as -78.64.")


def check_against(records: Records, places: pd.DataFrame, others: pd.DataFrame, what: str) -> None:
    """Complain of places far from all the `others`, the more readily when a sign would explain it."""
    points, targets = places[COLUMNS].to_numpy(float), others[COLUMNS].to_numpy(float)

    def miles(candidates: np.ndarray) -> np.ndarray:
        return great_circle_miles(candidates, targets).min(axis=1)

    slips = {
        "Check the signs of the longitudes in both files: in the US they are negative.": miles(
            points * [1, -1]
        ),
        "Check the signs of the latitudes in both files.": miles(points * [-1, 1]),
        "Check whether latitude and longitude are swapped.": miles(points[:, ::-1]),
    }
    for index, (row, distance) in enumerate(zip(places.index, miles(points), strict=True)):
        likely = [remedy for remedy, mended in slips.items() if mended[index] < distance / 4]
        if distance > (_SUSPICIOUS_MILES if likely else _IMPOSSIBLE_MILES):
            latitude, longitude = points[index]
            where = f"{latitude:g}, {longitude:g} is {distance:,.0f} miles from the nearest {what}."
            records.complain(row, f"{where} {likely[0] if likely else 'Check both coordinates.'}")
