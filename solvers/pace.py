"""A limit on how fast a plan moves each county's part of the food, and how long fair shares then take.

`received` is month by county throughout, oldest first, and NaN before a county joined.
"""

from dataclasses import replace

import numpy as np

from solvers.lp.simplex import Mask
from solvers.targets import level_targets, mean_lbs, usual_capacity
from solvers.values import Floats, Network, Parts, Problem

RECENT_MONTHS, YEAR = 3, 12
NEAR_ENOUGH = 0.01
"""A county has its fair share once it is within this share of it."""
MOST_MONTHS = 120


def recent_parts(received: Floats, network: Network, months: int = RECENT_MONTHS) -> Floats:
    """Each county's part of the food over the last months. One with no record there has its fair part."""
    recent = received[-months:]
    pounds, is_new = mean_lbs(recent), np.isnan(recent).all(axis=0)
    if not pounds.any():
        return network.shares
    return np.where(is_new, network.shares, pounds / pounds.sum() * network.shares[~is_new].sum())


def paced(problem: Problem, received: Floats, max_change: float, may_start: Mask) -> Parts:
    """The least and the most that each county's part may be, within `max_change` of its recent one.

    No share of nothing is food, so a county of `may_start` that has had none may get that share of its fair
    part. Any other stays at nothing.
    """
    recent = recent_parts(received, problem.network)
    start = max_change * problem.network.shares * may_start
    return Parts(recent * (1 - max_change), np.where(recent > 0, recent * (1 + max_change), start))


def months_to_fair(
    problem: Problem, received: Floats, max_change: float, may_start: Mask, usual: bool
) -> int | None:
    """How many months of paced plans it takes to share as fairly as can be, or None if over `MOST_MONTHS`.

    Each month has the problem's food, and is followed exactly. Its stated capacities stay, and `usual` ones
    grow as they are filled. The recent parts trail the plans, so a part moves by about half of `max_change`
    a month.
    """
    network, members = problem.network, mean_lbs(received)
    stays_out = paced(problem, received, max_change, may_start).most == 0
    fairest = level_targets(replace(problem, parts=Parts(0.0 * stays_out, 1.0 * ~stays_out)), members)
    goal = network.by_area(fairest)
    near = NEAR_ENOUGH * np.where(goal > 0, goal, NEAR_ENOUGH * goal.sum())
    for month in range(1, MOST_MONTHS + 1):
        limited = usual_capacity(problem, received[-YEAR:]) if usual else problem
        parts = paced(problem, received, max_change, may_start)
        targets = level_targets(replace(limited, parts=parts), members)
        if (np.abs(network.by_area(targets) - goal) <= near).all():
            return month
        received = np.vstack([received, targets])
    return None
