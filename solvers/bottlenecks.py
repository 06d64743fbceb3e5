"""Bottleneck counties: those whose capacity holds back the evenest plan, and what more capacity would buy.

The idea is that of Sengul Orgut, Ivy, Uzsoy and Wilson (2016), for a plan that ships all that it can.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.criteria import REGION_TOLERANCE, fair_shares, inequity_lbs
from solvers.targets import level_targets
from solvers.values import Floats, Problem, SolverOptions

STEP_LBS = 10_000.0


class Bottleneck(NamedTuple):
    """A county, if it could take `STEP_LBS` more. In an area, all but `gain_lbs` are the area's figures."""

    county: int
    gain_lbs: float
    """How much less food would go beyond fair shares."""
    more_lbs: float
    """How much more it would get, up to its fair share."""
    share_before: float
    share_after: float
    """What it gets over its fair share."""


class _Outcome(NamedTuple):
    beyond_lbs: float
    shipped_lbs: float
    received: Floats
    fair: Floats
    """These two hold each county's area's total."""


def bottlenecks(problem: Problem, options: SolverOptions, most: int | None = None) -> list[Bottleneck]:
    """Every county that has a capacity, best first; or only the `most` that stand to gain most.

    The level plan's pounds follow from the limits alone, so nothing is solved and `options` is not used.
    """
    network, room = problem.network, problem.room_lbs
    capacity, area = problem.direct_lbs + room, network.area_index

    def outcome(limits: Floats) -> _Outcome:
        received = level_targets(replace(problem, capacity=limits), network.people_in_need)
        totals = (network.by_area(lbs)[area] for lbs in (received, fair_shares(network, received)))
        return _Outcome(inequity_lbs(network, received) / 2, (received - problem.direct_lbs).sum(), *totals)

    def compared(county: int, after: _Outcome) -> Bottleneck:
        more = max(min(after.received[county], after.fair[county]) - before.received[county], 0)
        share_after = (before.received[county] + more) / (after.fair[county] or 1)
        gain = round(float(before.beyond_lbs - after.beyond_lbs), 2) + 0.0
        return Bottleneck(county, gain, round(float(more), 2), float(share[county]), float(share_after))

    before, noise = outcome(capacity), REGION_TOLERANCE * problem.supply.sum()
    share = np.divide(before.received, before.fair, out=np.full(len(room), np.inf), where=before.fair > 0)
    short = before.fair - before.received
    food_is_left = problem.supply.sum() - before.shipped_lbs > noise
    # More room matters only where a county is full, and then only if it is short or food is left.
    matters = (network.by_area(capacity)[area] - before.received <= noise) & ((short > noise) | food_is_left)
    limited = np.flatnonzero(np.isfinite(room)).tolist()
    limited.sort(key=lambda c: (not matters[c], -short[c].clip(max=STEP_LBS), share[c]))
    found = [
        compared(c, outcome(capacity + STEP_LBS * (np.arange(len(room)) == c)) if matters[c] else before)
        for c in limited[:most]
    ]
    return sorted(found, key=lambda one: (-one.gain_lbs, -one.more_lbs, one.share_before))
