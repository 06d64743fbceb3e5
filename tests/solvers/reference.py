"""The models as printed, with direct food, areas and capacities, solved with none of the product's code."""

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


def _rows(problem):
    """Limits on the flows and then each area's gap, in shares of supply; and the rows of four totals."""
    network, total = problem.network, problem.supply.sum() or 1.0
    lanes = [*network.lanes, *problem.extra_lanes]
    routes, taken, miles = _flows(network, lanes)
    size = len(network.counties)
    arriving = np.hstack([np.zeros((size, len(routes))), np.eye(size)[[c for _, c in lanes]].T])
    names = [area or county for county, area in enumerate(network.areas or [None] * size)]
    member = np.array([[name == area for name in names] for area in dict.fromkeys(names)], dtype=float)
    to_gap = member @ (np.eye(size) - network.shares[:, None])
    direct = (np.zeros(size) if problem.direct is None else problem.direct) / total
    room = (np.full(size, np.inf) if problem.capacity is None else problem.capacity) / total - direct
    gap, areas, capped = to_gap @ arriving, np.eye(len(member)), np.isfinite(room)
    flows_only = np.vstack([taken, arriving[capped]])
    rows = np.block([[flows_only, np.zeros((len(flows_only), len(areas)))], [gap, -areas], [-gap, -areas]])
    limits = np.r_[problem.supply / total, room[capped].clip(min=0), -to_gap @ direct, to_gap @ direct]
    no_gaps = np.zeros(len(areas))
    totals = {
        "inequity": np.r_[0 * miles, no_gaps + 1],
        "unshipped": np.r_[-taken.sum(axis=0), no_gaps],
        "holding": np.r_[-network.holding_cost @ taken, no_gaps],
        "cost": np.r_[network.cost_per_lb_mile * miles, no_gaps],
    }
    return rows, limits, totals


def least_in_turn(problem, names, shipped_lbs=None):
    """The least of each total, keeping those before it. `unshipped` is pounds left less the supply."""
    rows, limits, totals = _rows(problem)
    total, found = problem.supply.sum() or 1.0, []
    if shipped_lbs is not None:
        rows = np.vstack([rows, totals["unshipped"], -totals["unshipped"]])
        limits = np.r_[limits, -shipped_lbs / total + 1e-12, shipped_lbs / total]
    for name in names:
        # With a tiny county, the earlier minima can be too tight to meet again.
        tries = (
            _minimum(totals[name] * 1e3, A_ub=rows, b_ub=(limits + room) * 1e3) for room in (0, 1e-11, 1e-10)
        )
        found.append(next(least for least in tries if least is not None) / 1e6)
        rows, limits = np.vstack([rows, totals[name]]), np.r_[limits, found[-1] + 1e-11]
    return np.array(found) * total


def least_weighted_sum(problem, weights, max_inequity_lbs=None, max_left_lbs=None, max_cost_usd=None):
    """The optimal value of (2) to (12) within the bounds, or None if no plan meets them."""
    network, total = problem.network, problem.supply.sum() or 1.0
    rows, limits, totals = _rows(problem)
    w1, w2, w3 = (w * total / nadir if nadir else 0 for w, nadir in zip(weights, problem.nadirs, strict=True))
    cost = w1 * totals["inequity"] + w2 * totals["holding"] + w3 * totals["cost"]
    for limit, base, row in (
        (max_inequity_lbs, 0, totals["inequity"]),
        (max_left_lbs, problem.supply.sum(), totals["unshipped"]),
        (max_cost_usd, 0, totals["cost"]),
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
