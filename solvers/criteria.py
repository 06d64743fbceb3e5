"""How a plan scores on equity, effectiveness and efficiency, and which region it lies in."""

import numpy as np

from solvers.values import Floats, Ints, Network, Plan, Problem, Triple

REGION_TOLERANCE = 1e-6
"""The share of supply that still counts as nothing."""


def left_lbs(supply: Floats, plan: Plan) -> Floats:
    """Pounds that the plan leaves at each facility."""
    return supply + plan.transfers.sum(axis=0) - plan.transfers.sum(axis=1) - plan.shipments.sum(axis=1)


def inequity_lbs(network: Network, received: Floats) -> float:
    """How far the counties are from their fair shares of what was shipped, in all."""
    return float(np.abs(received - network.shares * received.sum()).sum())


def raw_criteria(network: Network, supply: Floats, plan: Plan) -> Triple:
    """Pounds of inequity, dollars of holding and dollars of transport: the paper's (6), (10) and (11)."""
    pound_miles = (plan.transfers * network.transfer_miles).sum() + (
        plan.shipments * network.lane_miles
    ).sum()
    return Triple(
        inequity_lbs(network, plan.shipments.sum(axis=0)),
        float(network.holding_cost @ np.maximum(left_lbs(supply, plan), 0)),
        float(network.cost_per_lb_mile * pound_miles),
    )


def scale(raw: Triple, nadirs: Triple) -> Triple:
    """Each criterion over its nadir, the paper's (12). One with a nadir of 0 cannot be bad, and scores 0."""
    return Triple(*(value / nadir if nadir > 0 else 0.0 for value, nadir in zip(raw, nadirs, strict=True)))


def regions(shipped_share: Floats, inequity_share: Floats) -> Ints:
    """1 nothing shipped; 2 all, equitably; 3 all, inequitably; 4 part. Both inputs are shares of supply."""
    cases = [
        shipped_share <= REGION_TOLERANCE,
        shipped_share < 1 - REGION_TOLERANCE,
        inequity_share <= REGION_TOLERANCE,
    ]
    return np.select(cases, [1, 4, 2], default=3).astype(np.int64)


def plan_region(problem: Problem, plan: Plan) -> int:
    """The region of one plan."""
    received = plan.shipments.sum(axis=0)
    pounds = np.array([[received.sum()], [inequity_lbs(problem.network, received)]])
    return int(regions(*pounds / (problem.supply.sum() or 1.0))[0])
