"""The counties that got far more or less than usual in a drift's month, and whether they came back."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from dagster_project.text.county_drops import causes_of
from dagster_project.text.wording import listed, percent, pounds
from dagster_project.warehouse.county_history import county_history
from dagster_project.warehouse.database import Database, Row
from solvers.drift.falls import USUAL_MONTHS, median
from solvers.values import Floats

FELL, ROSE = 0.75, 1.6
"""A county's part of the food, over its usual part, from which it is said to have moved."""
SURGE_SHARE = 0.02
"""The share of all food that must have gone to some counties, or from them, for a title to name them."""
MOST_NAMED = 12
SETTLING_MONTHS = 3


@dataclass(frozen=True)
class CountyMoves:
    """Rows are like those of county_changes, for the one month. The largest move is first."""

    fell: list[Row]
    rose: list[Row]
    """Only where that is the main thing that happened."""
    retreat: str
    """A sentence, if the counties that fell are most of the farthest ones."""
    headline: str
    """A clause, if some counties are what the drift consists of."""


def county_moves(db: Database, drift: Row) -> CountyMoves:
    """`drift` is a row of monthly_history that has one."""
    history = county_history(db, drift["month"], with_miles=True)
    before = _before(history.months, drift["compared_with"])
    now, usual, fair = history.pounds[-1], median(history.pounds[before]), history.fair_lbs[-1]
    unit = [history.tested.names.index(history.unit(county)) for county in history.counties]
    ratios = _ratios(history.tested.pounds, before)[-1, unit]
    fell, rose = (ratios <= FELL) & (now < usual), (ratios >= ROSE) & (now > usual)

    def rows(moved: NDArray[np.bool_]) -> list[Row]:
        return [
            {
                "county": history.counties[at],
                "usual_lbs": float(usual[at]),
                "received_lbs": float(now[at]),
                "since": drift["month"],
                "share": float(now[at] / fair[at]) if fair[at] > 0 else None,
                "retreat": False,
            }
            for at in sorted(np.flatnonzero(moved), key=lambda at: -abs(now[at] - usual[at]))
        ]

    def names(moved: NDArray[np.bool_]) -> str:
        return listed([row["county"] for row in rows(moved)])

    far = history.tested.far[unit] & np.isfinite(usual)
    if (fell & far).sum() > max(far.sum(), fell.sum()) / 2 and now[far].sum() < FELL**0.5 * usual[far].sum():
        less = percent(1 - now[far].sum() / usual[far].sum())
        retreat = f"Between them, the {far.sum()} farthest counties got {less} less than usual."
        return CountyMoves(rows(fell)[:MOST_NAMED], [], retreat, "the farthest counties got less than usual")
    gained, lost = (now - usual)[rose].sum(), (usual - now)[fell].sum()
    if gained > max(SURGE_SHARE * now.sum(), lost / 2) and rose.sum() <= len(now) / 2:
        headline = f"far more food than usual went to {names(rose)}"
        return CountyMoves(rows(fell)[: MOST_NAMED // 3], rows(rose)[:MOST_NAMED], "", headline)
    cut = fell & (ratios <= FELL**2) & (now <= FELL * usual)
    is_cut = (usual - now)[cut].sum() > max(SURGE_SHARE * now.sum(), lost / 2)
    return CountyMoves(
        rows(fell)[:MOST_NAMED], [], "", f"far less food than usual went to {names(cut)}" * bool(is_cut)
    )


def move_details(db: Database, moves: CountyMoves, told: Collection[str] = ()) -> dict[str, list[str]]:
    """Lines under headings, without the counties that are `told` of elsewhere."""

    def line(row: Row) -> str:
        share = "" if row["share"] is None else f" ({percent(row['share'])} of its fair share)"
        usual = pounds(row["usual_lbs"])
        return f"{row['county']}: {pounds(row['received_lbs'])}{share}, against a usual {usual}."

    fell = [row for row in moves.fell if row["county"] not in told]
    causes = {} if moves.rose or not fell else causes_of(db, fell, through=fell[0]["since"])
    return {
        "Counties that got far more than usual this month": [line(row) for row in moves.rose],
        "Counties that got a much smaller part of the food this month": [
            moves.retreat,
            *(f"{line(row)} {causes.get(row['county'], '')}".strip() for row in fell),
        ],
    }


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
