"""How a plan scores on equity, effectiveness and efficiency, and which region it lies in."""

import numpy as np

from solvers.forced import forced
from solvers.values import Floats, Forced, Ints, Network, Plan, Problem, SolverOptions, Triple

REGION_TOLERANCE = 1e-6
"""The share of supply that still counts as nothing."""


def left_lbs(supply: Floats, plan: Plan) -> Floats:
    """Pounds that the plan leaves at each facility."""
    return supply + plan.transfers.sum(axis=0) - plan.transfers.sum(axis=1) - plan.shipments.sum(axis=1)


def received_lbs(problem: Problem, plan: Plan) -> Floats:
    """Pounds that reach each county: what the plan ships, and direct food."""
    return plan.shipments.sum(axis=0) + problem.direct_lbs


def fair_shares(network: Network, received: Floats) -> Floats:
    """Each county's fair share, in pounds, of all that the counties received.

    An area's is split among its members by what each received, or by need if none received any. So every
    member is as far over or under as the area is. sql/county_service.sql says the same of stored rows.
    """
    by_need = network.shares * received.sum()
    if network.areas is None:
        return by_need
    area = network.area_index
    area_received, area_fair = network.by_area(received)[area], network.by_area(by_need)[area]
    shared = (np.bincount(area)[area] > 1) & (area_received > 0)
    return np.divide(area_fair * received, area_received, out=by_need, where=shared)


def inequity_lbs(network: Network, received: Floats) -> float:
    """How far the counties are from their fair shares, in all."""
    return float(np.abs(received - fair_shares(network, received)).sum())


def raw_criteria(network: Network, supply: Floats, plan: Plan, direct: Floats | None = None) -> Triple:
    """Pounds of inequity, dollars of holding and dollars of transport: the paper's (6), (10) and (11)."""
    pound_miles = (plan.transfers * network.transfer_miles).sum() + (
        plan.shipments * network.lane_miles
    ).sum()
    return Triple(
        inequity_lbs(network, plan.shipments.sum(axis=0) + (0 if direct is None else direct)),
        float(network.holding_cost @ np.maximum(left_lbs(supply, plan), 0)),
        float(network.cost_per_lb_mile * pound_miles),
    )


def scale(raw: Triple, nadirs: Triple) -> Triple:
    """Each criterion over its nadir, the paper's (12)."""
    return Triple(*raw).over(nadirs)


def scaled_criteria(problem: Problem, plan: Plan) -> Triple:
    """The plan's three scores in the problem's month, direct food included."""
    return scale(raw_criteria(problem.network, problem.supply, plan, problem.direct), problem.nadirs)


def regions(
    shipped_share: Floats, inequity_share: Floats, most_shipped: float = 1.0, least_inequity: float = 0.0
) -> Ints:
    """1 nothing shipped; 2 all, equitably; 3 all, inequitably; 4 part. All inputs are shares of supply."""
    cases = [
        shipped_share <= REGION_TOLERANCE,
        shipped_share < most_shipped - REGION_TOLERANCE,
        inequity_share <= least_inequity + REGION_TOLERANCE,
    ]
    return np.select(cases, [1, 4, 2], default=3).astype(np.int64)


def problem_regions(problem: Problem, shipped: Floats, inequity: Floats, unavoidable: Forced) -> Ints:
    """The regions of plans with these pounds. What is forced on every plan counts against none."""
    unit = float(problem.supply.sum()) or 1.0
    return regions(
        shipped / unit, inequity / unit, 1 - unavoidable.left_lbs / unit, unavoidable.inequity_lbs / unit
    )


def plan_region(problem: Problem, plan: Plan, options: SolverOptions | None = None) -> int:
    """The region of one plan. With direct food or capacities it takes a solve."""
    shipped, inequity = plan.shipments.sum(), inequity_lbs(problem.network, received_lbs(problem, plan))
    unavoidable = forced(problem, options or SolverOptions())
    return int(problem_regions(problem, np.array([shipped]), np.array([inequity]), unavoidable)[0])
