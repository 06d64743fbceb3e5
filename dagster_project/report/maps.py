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
    """Counties come as lists, which for the whole country is half the size of objects."""
    unit, shapes = _shapes(frozenset(row["fips"] for row in counties if row["fips"]))
    return {
        "unit": unit,
        "counties": [
            [
                row["county"],
                _place(row),
                shapes.get(row["fips"]),
                round(row["mpin"], 4),
                _gap(row["share"]),
                [
                    meals(row["mpin"]),
                    percent(row["share"]),
                    pounds(row["received_lbs"]),
                    _signed(row["share"]),
                ],
            ]
            for row in counties
        ],
        "facilities": [[row["facility"], _place(row)] for row in facilities],
    }


def _signed(share: float) -> str:
    size = percent(abs(share - 1))
    return size if size == "0%" else ("+" if share > 1 else "\N{MINUS SIGN}") + size


def _gap(share: float) -> float:
    """Rounded away from the fair share, so that a county just past a class's limit stays past it."""
    gap = round(share - 1, 9)
    return float(np.sign(gap) * np.ceil(round(abs(gap) * 1000, 6)) / 1000)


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
