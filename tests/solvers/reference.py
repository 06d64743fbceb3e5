"""The paper's models as printed, solved the slow way, with none of the product's solving code."""

from itertools import product

import numpy as np
from scipy.optimize import linprog

TIGHT = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
INFEASIBLE = 2


def _minimum(cost, **constraints):
    """The least value, or None if infeasible. A tiny county can defeat one method, so others follow."""
    for method, presolve in product(("highs-ds", "highs-ipm"), (False, True)):
        result = linprog(cost, **constraints, method=method, options=TIGHT | {"presolve": presolve})
        if result.success or result.status == INFEASIBLE:
            return result.fun
    raise AssertionError(result.message)


def _flows(network, lanes):
    """For each transfer and then each lane: what it takes from each facility, and its miles."""
    size = len(network.facilities)
    routes = [(i, j) for i, j in product(range(size), repeat=2) if j not in (i, network.hub)]
    unit = np.eye(size)
    taken = np.array([unit[i] - unit[j] for i, j in routes] + [unit[f] for f, _ in lanes]).T
    miles = [network.transfer_miles[route] for route in routes] + [network.lane_miles[lane] for lane in lanes]
    return routes, taken, np.array(miles)


def least_weighted_sum(problem, weights, max_inequity_lbs=None, max_left_lbs=None, max_cost_usd=None):
    """The optimal value of (2) to (12) within the bounds, or None if no plan meets them."""
    network, total = problem.network, problem.supply.sum() or 1.0
    lanes = [*network.lanes, *problem.extra_lanes]
    routes, taken, miles = _flows(network, lanes)
    counties = np.eye(len(network.counties))
    gap = np.array([0 * network.shares for _ in routes] + [counties[c] - network.shares for _, c in lanes]).T
    w1, w2, w3 = (w * total / nadir if nadir else 0 for w, nadir in zip(weights, problem.nadirs, strict=True))
    cost = np.r_[w3 * network.cost_per_lb_mile * miles - w2 * network.holding_cost @ taken, [w1] * len(gap)]
    rows = np.block([[taken, np.zeros((len(taken), len(gap)))], [gap, -counties], [-gap, -counties]])
    limits = np.r_[problem.supply / total, np.zeros(2 * len(gap))]
    for limit, base, row in (
        (max_inequity_lbs, 0, np.r_[0 * miles, np.ones(len(gap))]),
        (max_left_lbs, problem.supply.sum(), np.r_[-taken.sum(axis=0), np.zeros(len(gap))]),
        (max_cost_usd, 0, np.r_[network.cost_per_lb_mile * miles, np.zeros(len(gap))]),
    ):
        if limit is not None:
            rows, limits = np.vstack([rows, row]), np.r_[limits, (limit - base) / total]
    least = _minimum(cost * 1e3, A_ub=rows, b_ub=limits * 1e3)
    return None if least is None else least / 1e6 + w2 * network.holding_cost @ problem.supply / total


def least_delivery_cost(problem, received):
    """The dollars that it takes to give each county these pounds."""
    network, total = problem.network, problem.supply.sum() or 1.0
    routes, taken, miles = _flows(network, network.lanes)
    arriving = np.eye(len(received))[[c for _, c in network.lanes]].T
    arriving = np.hstack([np.zeros((len(received), len(routes))), arriving])
    least = _minimum(miles, A_ub=taken, b_ub=problem.supply / total, A_eq=arriving, b_eq=received / total)
    return least * total * network.cost_per_lb_mile


def worst_cost(network, supply):
    """The optimal value of (15) to (19): the best of an LP for each choice of the branches that send."""
    routes, taken, miles = _flows(network, network.lanes)
    total, most = supply.sum() or 1.0, 0.0
    branches = [f for f in range(len(supply)) if f != network.hub]
    for choice in product([False, True], repeat=len(branches)):
        sends = dict(zip(branches, choice, strict=True))
        allowed = [i == network.hub or (sends[i] and not sends[j]) for i, j in routes]
        bounds = [(0, None if is_open else 0) for is_open in allowed + [True] * len(network.lanes)]
        most = max(most, -_minimum(-miles, A_ub=taken, b_ub=supply / total, bounds=bounds))
    return most * total * network.cost_per_lb_mile
