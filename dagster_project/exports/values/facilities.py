"""The facility of a line that names none."""

import numpy as np
import pandas as pd

from dagster_project.exports.layout.raw_table import Mask, RawTable
from dagster_project.exports.values.fields import Typed
from dagster_project.exports.values.names import Names

UNSTATED = "(no facility column)"
"""Stands in the cells of that column where a file lacks it."""
_AMBIGUOUS = (
    "no facility: the file has no such column, and the network does not leave just one facility for this "
    "line. Export that column too, or name it with `facility`."
)


def excuse_direct(facility: Typed, direct: Mask) -> None:
    """Direct food passes no warehouse, so whatever stands in that column is no fault."""
    rows = direct & ~facility.known
    facility.known[rows], facility.blank[rows], facility.reasons[rows] = True, False, None


def infer(table: RawTable, facility: Typed, date: Typed, counties: np.ndarray, names: Names) -> Mask:
    """Give lines the only facility that was open, or that served their county. Returns the latter lines."""
    by_lane = np.zeros(len(table.lines), dtype=bool)
    rows = np.flatnonzero(facility.cells.where(lambda cell: cell == UNSTATED) & ~facility.known)
    facility.reasons[rows] = _AMBIGUOUS
    lines = pd.DataFrame({"month": date.values[rows].astype("datetime64[M]"), "county": counties[rows]})
    for (month, county), positions in lines.groupby(["month", "county"]).indices.items():
        day = pd.Timestamp(month).date()
        working = names.open_in(day)
        possible = working if len(working) == 1 else names.serving(county, day)
        if len(possible) == 1:
            found = rows[positions]
            facility.values[found], facility.known[found], facility.reasons[found] = possible[0], True, None
            by_lane[found] = len(working) > 1
    return by_lane
