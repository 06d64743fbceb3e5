"""The counties that got far more or less than usual in a drift's month, and whether they came back."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from dagster_project.text.wording import percent, pounds
from dagster_project.warehouse.county_history import county_history
from dagster_project.warehouse.database import Database, Row
from solvers.drift.falls import USUAL_MONTHS, median
from solvers.values import Floats

FELL, ROSE = 0.75, 1.6
"""A county's part of the food, over its usual part, from which it is said to have moved."""
SURGE_SHARE = 0.02
"""The share of all food that must have gone to the counties that rose, for a title to name them."""
MOST_NAMED = 12
SETTLING_MONTHS = 3


@dataclass(frozen=True)
class CountyMoves:
    """Each county with its line of figures, the largest move first."""

    fell: dict[str, str]
    rose: dict[str, str]
    retreat: str
    """A sentence, if most of the farthest counties are among those that fell."""
    is_surge: bool


def county_moves(db: Database, drift: Row) -> CountyMoves:
    """`drift` is a row of monthly_history that has one."""
    history = county_history(db, drift["month"], with_miles=True)
    before = _before(history.months, drift["compared_with"])
    now, usual = history.pounds[-1], median(history.pounds[before])
    ratios, units = _ratios(history.tested.pounds, before)[-1], history.tested.names
    unit = np.array([units.index(history.unit(county)) for county in history.counties])
    fell, rose = (ratios[unit] <= FELL) & (now < usual), (ratios[unit] >= ROSE) & (now > usual)

    def lines(moved: NDArray[np.bool_], most: int) -> dict[str, str]:
        found = {}
        for at in sorted(np.flatnonzero(moved), key=lambda at: -abs(now[at] - usual[at]))[:most]:
            fair = history.fair_lbs[-1, at]
            share = f" ({percent(now[at] / fair)} of its fair share)" if fair > 0 else ""
            found[history.counties[at]] = f"{pounds(now[at])}{share}, against a usual {pounds(usual[at])}"
        return found

    far, retreat = history.tested.far[unit] & np.isfinite(usual), ""
    mostly_far = (fell & far).sum() > max(far.sum(), fell.sum()) / 2
    if mostly_far and now[far].sum() < usual[far].sum():
        less = percent(1 - now[far].sum() / usual[far].sum())
        retreat = f"Between them, the {far.sum()} farthest counties got {less} less than usual."
    gained, lost = (now - usual)[rose].sum(), (usual - now)[fell].sum()
    is_surge = gained > max(SURGE_SHARE * now.sum(), lost / 2) and rose.sum() <= len(now) / 2 and not retreat
    return CountyMoves(
        lines(fell, MOST_NAMED // 3 if is_surge else MOST_NAMED),
        lines(rose, len(now)),
        retreat,
        bool(is_surge),
    )


def not_back(db: Database, drift: Row, resumed: date, through: date) -> list[str]:
    """The counties that moved in a drift's month, and stayed so just after the totals came back."""
    months = db.values(
        "SELECT month FROM elicited_weights WHERE month BETWEEN $resumed AND $through ORDER BY month",
        resumed=resumed,
        through=through,
    )[:SETTLING_MONTHS]
    history = county_history(db, months[-1])
    before = _before(history.months, drift["compared_with"])
    ratios = _ratios(history.tested.pounds, before)
    then, after = ratios[history.months.index(drift["month"])], ratios[-len(months) :]
    # Noise alone puts some small county a quarter down twice running, so it must stay over halfway.
    low = (then <= FELL) & (after.max(axis=0) <= FELL) & (after.mean(axis=0) <= np.sqrt(then))
    high = (then >= ROSE) & (after.min(axis=0) >= ROSE) & (after.mean(axis=0) >= np.sqrt(then))
    usual_lbs = np.nan_to_num(median(history.tested.pounds[before]))
    high &= (after.mean(axis=0) - 1) * usual_lbs > SURGE_SHARE / 2 * usual_lbs.sum()
    return [history.tested.names[at] for at in np.flatnonzero(low | high)]


def _before(months: list[date], compared_with: date) -> slice:
    last = months.index(compared_with) + 1
    return slice(max(last - USUAL_MONTHS, 0), last)


def _ratios(lbs: Floats, before: slice) -> Floats:
    """Month by county: its part of the food over its usual part."""
    total = np.nansum(lbs, axis=1, keepdims=True)
    parts = lbs / np.where(total > 0, total, np.nan)
    usual = median(parts[before])
    return parts / np.where(usual > 0, usual, np.nan)
