"""What the county maps draw: outlines where a county has a FIPS code, else a point."""

from functools import lru_cache

import numpy as np

from dagster_project.network.outlines import Ring, county_outlines
from dagster_project.report.figures import meals
from dagster_project.text.wording import percent, pounds
from dagster_project.warehouse.database import Row

RESOLUTION = 1200
"""Outlines are snapped to this many steps across the whole map, which bounds their size in a page."""


def map_data(counties: list[Row], facilities: list[Row]) -> Row:
    """A county has its year, then its month. For the whole country, lists are half the size of objects."""
    unit, shapes = _shapes(frozenset(row["fips"] for row in counties if row["fips"]))
    return {
        "unit": unit,
        "counties": [
            [
                row["county"],
                _place(row),
                shapes.get(row["fips"]),
                _service(row["year_mpin"], row["year_share"], row["year_lbs"] / row["months"]),
                _service(row["mpin"], row["share"], row["received_lbs"]),
            ]
            for row in counties
        ],
        "facilities": [[row["facility"], _place(row)] for row in facilities],
    }


def _service(mpin: float, share: float, lbs: float) -> list[float | str]:
    """Two numbers to colour by, rounded as they are printed, and the texts to show."""
    return [
        float(meals(mpin).replace(",", "")),
        round(100 * round(share, 2)),
        meals(mpin),
        percent(share),
        pounds(lbs),
    ]


def _place(row: Row) -> list[float]:
    return [round(row["longitude"], 3), round(row["latitude"], 3)]


@lru_cache(maxsize=1)
def _shapes(fips: frozenset[str]) -> tuple[float, dict[str, list[list[int]]]]:
    """Degrees per step, and each county's rings. A county too small to see has none."""
    outlines = county_outlines(fips) if fips else {}
    if not outlines:
        return 1.0, {}
    points = np.concatenate([ring for rings in outlines.values() for ring in rings])
    unit = float(f"{np.ptp(points, axis=0).max() / RESOLUTION:.2g}")
    shapes = {
        code: [steps for ring in rings if (steps := _steps(ring, unit))] for code, rings in outlines.items()
    }
    return unit, {code: rings for code, rings in shapes.items() if rings}


def _steps(ring: Ring, unit: float) -> list[int]:
    """x, y, x, y and so on: the first point, then the move to each next one."""
    moves = np.diff(np.rint(np.array(ring[:-1]) / unit).astype(int), axis=0, prepend=0)
    moves = moves[moves.any(axis=1)]
    return moves.ravel().tolist() if len(moves) >= 3 else []
