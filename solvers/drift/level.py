"""Which weights a month keeps: by its nearest plans, or, for a bank with habits, by what its shares save."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.criteria import REGION_TOLERANCE
from solvers.drift.blends import BlendFit, mesh
from solvers.drift.evidence import TIE, Evidence
from solvers.drift.thresholds import Rule
from solvers.drift.thrift import thrift
from solvers.drift.transport import Transport
from solvers.values import Floats, Ints, PolicyMap

EPSILON_STEP = 0.01
_ROUNDING = 0.001


@dataclass(frozen=True, eq=False)
class Candidates:
    """For every grid weight: whether the month keeps it, and the region of the plan that it is kept for."""

    kept: NDArray[np.bool_]
    regions: Ints


def follows_a_plan(month: Evidence, rule: Rule) -> bool:
    """Whether the month is even, or uneven only as a best plan is. Otherwise habits shape its shares."""
    if month.transport is None:
        return True
    if month.transport.last_leg:
        return False
    uneven = month.transport.evenness.avoidable_share
    if uneven <= rule.equitable:
        return True
    found = thrift([month.transport] * 3)
    return found.traded and found.habitless and uneven * (1 - (found.traded_share or 0)) <= rule.equitable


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


def by_saving(
    plans: PolicyMap, month: Transport, savings: tuple[float, float], shipped: float | None, rule: Rule
) -> Candidates:
    """Weights whose best plan saves within `savings`, and ships that share of the supply (None for all).

    Where no plan does both, a blend of neighbouring weights' plans may.
    """
    low, high = savings
    saved, ships_all = _savings(plans, month), np.isin(plans.region, (2, 3))
    if (
        shipped is None
        and (kept := ships_all & (low * (1 - _ROUNDING) <= saved) & (saved <= high + _ROUNDING)).any()
    ):
        return Candidates(kept, plans.region)
    if shipped is None:
        misses, regions = np.where(ships_all | ~ships_all.any(), 0.0, np.inf), plans.region
    else:
        near = rule.leeway + rule.margin
        misses = _misses(plans.shipped_share, shipped - near, shipped + near)
        regions = np.full(len(saved), 1 if shipped <= rule.none_shipped else 4)
    misses = misses + np.nan_to_num(_misses(saved, low, high), nan=0.0)
    return Candidates(misses <= misses.min() + TIE, regions)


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
