"""Whether a food bank's uneven shares save more transport than lasting gaps would by chance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.drift.transport import Transport, most_saved
from solvers.trade_offs import TRADED_FROM, saving
from solvers.values import Floats

CHANCES = 2.0
"""How many standard deviations of chance a saving must pass, and how far the true one may lie from it."""
USUAL_GAP, USUAL_GAP_COUNTIES = 0.6, 4
"""The spread of log(received / fair share) at real banks, and how many counties that figure counts for."""
LARGEST_GAP = 1.5
SMALL_GAP = 0.15
"""Counties within this of one another differ by a month's noise, and show no habit."""
NEXT_TO_NOTHING = 0.1
"""Of what the even plan ships to a county."""
LONE_COUNTY_MONTHS = 3
"""One far county that gets nothing for fewer months may only have missed a delivery."""


@dataclass(frozen=True)
class Thrift:
    """What the shares saved over some months. Savings are shares of the even plan's cost."""

    months: int
    saved_usd: float
    possible_usd: float
    traded_share: float | None
    saving: float
    chance: float
    low: float
    high: float
    """The true weights' best plan saves from `low` to `high`, wherever a guessed facility stands."""
    proven: bool
    """The saving is more than chance."""
    traded: bool
    """It is also half or more of what so much unevenness could save."""
    habitless: bool
    """Apart from those that a best plan would cut or favour, the counties get the same share."""
    open_because: str | None


def thrift(months: Sequence[Transport], least_cut: int | None = None) -> Thrift:
    """Add up these months, for the counties of the last.

    `least_cut` far counties that get nothing prove a saving: unless told, one, or two in the first months.
    """
    now, total = months[-1], saving([month.costs for month in months])
    even_usd = sum(month.costs.even for month in months)
    shipped, even, direct, miles = _added_up(months)
    cut = shipped < NEXT_TO_NOTHING * even
    served = ~cut & (even + direct > 0) & (shipped + direct > 0)
    gaps = np.log((shipped + direct)[served] / (even + direct)[served])
    spread = _spread(gaps, miles[served])

    # Each array from here on has an entry for every position, the given one first.
    moved = np.vstack([0 * miles, now.moved_miles])
    rate, trips = now.usd_per_lb_mile, miles + moved
    cost = np.maximum(even_usd + rate * moved @ even, 1e-12)
    saved = total.saved_usd + rate * moved @ (even - shipped)
    chance = rate * spread * _exposure(shipped + direct, trips) / cost
    least_cut = least_cut or (1 if len(months) >= LONE_COUNTY_MONTHS else 2)
    sure = rate * np.array([_cut_off(even, each, cut, least_cut) for each in trips]) / cost
    # Gaps that happen to favour one near county make their own chance look small.
    gapless = (even + direct) * served * (shipped + direct).sum() / max((even + direct) @ served, 1e-12)
    doubt = CHANCES * np.maximum(chance, rate * spread * _exposure(gapless, trips) / cost)
    low = np.maximum(saved / cost - doubt, np.where(sure > 0, sure / 2, -np.inf))
    reach = np.array([most_saved(even, each, np.abs(shipped - even).sum() / 2) for each in trips])
    possible = total.possible_usd * (reach / reach[0] if reach[0] > 0 else np.ones(len(reach)))
    proven, looks_traded = low > 1e-9, (saved >= TRADED_FROM * possible) & (possible > 0)

    high = np.maximum(saved / cost, 0) + CHANCES * chance
    suggestive = looks_traded | (saved > CHANCES * chance * cost)
    utmost = rate * most_saved(even, miles, even.sum()) / cost[0]

    open_because = None
    if len(now.names) == 1:
        open_because = "one_county"
    elif any(verdict.any() and not verdict.all() for verdict in (proven, proven & looks_traded)):
        open_because = "guessed_position"
    elif not proven.any() and (suggestive.any() or high.max() >= utmost > 0):
        open_because = "few_counties"
    return Thrift(
        len(months),
        *total,
        saving=float(saved[0] / cost[0]),
        chance=float(chance[0]),
        low=float(low.min()),
        high=float(high.max()),
        proven=bool(proven.all()),
        traded=bool((proven & looks_traded).all()),
        habitless=_deviation(gaps[gaps < np.log(2)]) <= SMALL_GAP,
        open_because=open_because,
    )


def _added_up(months: Sequence[Transport]) -> Floats:
    """Four rows by county: the pounds shipped, even and direct in all, and the mean `extra_miles`."""
    names, sums = months[-1].names, np.zeros((5, len(months[-1].names)))
    column = {name: at for at, name in enumerate(names)}
    for month in months:
        known = [at for at, name in enumerate(month.names) if name in column]
        miles = month.extra_miles
        rows = np.array([month.shipped_lbs, month.even_lbs, month.direct_lbs, miles, np.ones(len(miles))])
        sums[:, [column[month.names[at]] for at in known]] += rows[:, known]
    sums[3] /= sums[4]
    return sums[:4]


def _deviation(values: Floats) -> float:
    """A standard deviation that a few wild values do not move."""
    return float(1.48 * np.median(np.abs(values - np.median(values)))) if len(values) else 0.0


def _spread(gaps: Floats, miles: Floats) -> float:
    """The spread of the gaps that distance leaves unexplained, drawn toward that of real banks."""
    if len(gaps) < 3:
        return USUAL_GAP
    most = min(3 * max(_deviation(gaps), SMALL_GAP), LARGEST_GAP)
    gaps = np.clip(gaps - np.median(gaps), -most, most)
    line = np.column_stack([np.ones(len(miles)), miles])
    squares = np.square(gaps - line @ np.linalg.lstsq(line, gaps)[0]).sum()
    return float(
        np.sqrt((squares + USUAL_GAP_COUNTIES * USUAL_GAP**2) / (len(gaps) - 2 + USUAL_GAP_COUNTIES))
    )


def _exposure(pounds: Floats, trips: Floats) -> Floats:
    """For each row of miles: the standard deviation of the pound-miles, if gaps had a spread of 1."""
    mean = trips @ pounds / max(pounds.sum(), 1e-12)
    return np.linalg.norm(pounds * (trips - mean[:, None]), axis=1)


def _cut_off(even: Floats, miles: Floats, cut: NDArray[np.bool_], least: int) -> float:
    """The pound-miles saved on counties that get next to nothing and lie beyond all that get food.

    Best plans do that, and habits hardly ever. It is 0 for fewer than `least` such counties.
    """
    beyond = cut & (miles > miles[~cut & (even > 0)].max(initial=-np.inf))
    return float(even[beyond] @ (miles[beyond] - miles.min())) if beyond.sum() >= least else 0.0
