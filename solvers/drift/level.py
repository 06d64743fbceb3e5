"""Which weights a month keeps: by its nearest plans, or, for a bank with habits, by what its shares save."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.criteria import REGION_TOLERANCE
from solvers.drift.blends import BlendFit, mesh
from solvers.drift.evidence import TIE, Evidence
from solvers.drift.thresholds import Rule
from solvers.drift.thrift import Thrift, thrift
from solvers.drift.transport import Transport
from solvers.values import Floats, Ints, PolicyMap

EPSILON_STEP = 0.01
_ROUNDING = 0.001


@dataclass(frozen=True, eq=False)
class Candidates:
    """For every grid weight: whether the month keeps it, and the region of the plan that it is kept for."""

    kept: NDArray[np.bool_]
    regions: Ints


def basis_of(month: Evidence, rule: Rule) -> str:
    """`plan` if the month is even, or uneven only as a best plan is; `saving` if habits shape its shares."""
    if month.transport is None:
        return "plan"
    if month.transport.last_leg:
        return "saving"
    uneven, found = month.transport.evenness.avoidable_share, thrift([month.transport], least_cut=1)
    by_habit = uneven * (1 - (found.traded_share or 0)) if found.traded and found.habitless else uneven
    return "plan" if by_habit <= rule.equitable else "saving"


def epsilon_for(found: BlendFit, now: Evidence, ships_all: bool, rule: Rule) -> float:
    """The distance under which a weight's nearest blend explains the month."""
    if rule.epsilon != "auto":
        return rule.epsilon
    # A manager who means to ship everything can only miss by shipping less.
    shortfall = max(now.policy_map.most_shipped - now.shipped_share, 0) if ships_all else 0
    steps = math.floor((found.distances.min() + shortfall + TIE) / EPSILON_STEP) + 1
    return round(steps * EPSILON_STEP + rule.margin, 9)


def by_plan(found: BlendFit, epsilon: float, ships_all: bool) -> Candidates:
    """The weights whose nearest blend is within `epsilon` of the month in all three criteria."""
    kept = found.distances < epsilon - TIE / 2
    partial = kept & np.isin(found.regions, (1, 4))
    return Candidates(partial if not ships_all and partial.any() else kept, found.regions)


def by_saving(now: Evidence, episode: Thrift, least: float, all_goes_out: bool, rule: Rule) -> Candidates:
    """The weights whose best plan ships about as much as the bank, and saves what it does, but for chance.

    They save `least` or more. A plan's saving moves with each month's supply, so it may match the month alone
    or the `episode`.
    """
    assert now.transport
    plans, month = now.last_leg_map or now.policy_map, thrift([now.transport])
    high = max(episode.high, month.high)
    low = episode.low if month.saving >= episode.low else month.saving - (episode.saving - episode.low)
    low = min(max(low, least), high)
    saved, ships_all = _savings(plans, now.transport), np.isin(plans.region, (2, 3))
    if all_goes_out and ships_all.any():
        low, high = _reaching(saved[ships_all], low * (1 - _ROUNDING), high + _ROUNDING)
        return Candidates(ships_all & (low <= saved) & (saved <= high), plans.region)
    # A bank that ships part of its food lies between the plans of neighbouring weights.
    shipped, near = now.shipped_share, rule.leeway + rule.margin
    misses = _misses(plans.shipped_share, shipped - near, shipped + near)
    misses += np.nan_to_num(_misses(saved, low, high))
    regions = np.full(len(saved), 1 if shipped <= rule.none_shipped else 4)
    return Candidates(misses <= misses.min() + TIE, regions)


def _reaching(savings: Floats, low: float, high: float) -> tuple[float, float]:
    """The range, widened to the nearest savings if one large county makes the plans jump over it."""
    below, above = savings[(savings > 0) & (savings < low)], savings[savings > high]
    if ((low <= savings) & (savings <= high)).any():
        return low, high
    if len(below) == 0 and len(above) == 0:
        return 0.0, high
    return below.max() if len(below) else low, above.min() if len(above) else high


def _savings(plans: PolicyMap, month: Transport) -> Floats:
    """What each weight's best plan saves on a pound, against the even plan. NaN if it ships nothing."""
    if month.costs.even <= 0:
        return np.zeros(len(plans.weights))
    usd = plans.criteria[:, 2] * month.nadir_usd / np.where(plans.region == 1, np.nan, plans.shipped_share)
    saved = np.maximum(1 - usd / month.supply_lbs / (month.costs.even / month.shipped_lbs.sum()), 0)
    return np.where(plans.criteria[:, 0] <= plans.least_inequity + REGION_TOLERANCE, 0 * saved, saved)


def _misses(values: Floats, low: float, high: float) -> Floats:
    """For each weight, by how much the values of it and its neighbours all lie outside `low` to `high`."""
    triangles, around = mesh(len(values))
    near = values[triangles[around].reshape(len(values), -1)]
    return np.maximum(np.maximum(np.fmin.reduce(near, axis=1) - high, low - np.fmax.reduce(near, axis=1)), 0)
