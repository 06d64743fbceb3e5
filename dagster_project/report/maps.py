"""What the map draws: a county's outline where it has one, else a circle."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from dagster_project.network.outlines import Ring, county_outlines, outlines_checksum, place_outlines
from dagster_project.report.figures import meals
from dagster_project.text.wording import percent, pounds
from dagster_project.warehouse.database import Row

RESOLUTION = 1200
"""Outlines are snapped to this many steps across the whole map, which bounds their size in a page."""


def map_data(counties: list[Row], facilities: list[Row], network: Path | None = None) -> Row:
    """The data of maps.js. `network` is the folder that may hold the user's own outlines.

    A county has its year, then its month. For the whole country, lists are half the size of objects.
    """
    codes = frozenset((row["county"], row["fips"]) for row in counties)
    unit, shapes = _shapes(codes, network, outlines_checksum(network) if network else "")
    return {
        "unit": unit,
        "counties": [
            [
                row["county"],
                _place(row),
                shapes.get(row["county"]),
                round(row["people_in_need"]),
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
def _shapes(
    codes: frozenset[tuple[str, str | None]], network: Path | None, _version: str
) -> tuple[float, dict[str, list[list[int]]]]:
    """Degrees per step, and each county's rings. A county too small to see has none."""
    if network:
        outlines = place_outlines(network, dict(sorted(codes)))
    else:
        census = county_outlines(code for _, code in codes if code)
        outlines = {name: census[code] for name, code in codes if code in census}
    if not outlines:
        return 1.0, {}
    points = np.concatenate([ring for rings in outlines.values() for ring in rings])
    unit = float(f"{np.ptp(points, axis=0).max() / RESOLUTION:.2g}")
    shapes = {
        name: [steps for ring in rings if (steps := _steps(ring, unit))] for name, rings in outlines.items()
    }
    return unit, {name: rings for name, rings in shapes.items() if rings}


def _steps(ring: Ring, unit: float) -> list[int]:
    """x, y, x, y and so on: the first point, then the move to each next one."""
    moves = np.diff(np.rint(np.array(ring[:-1]) / unit).astype(int), axis=0, prepend=0)
    moves = moves[moves.any(axis=1)]
    return moves.ravel().tolist() if len(moves) >= 3 else []
