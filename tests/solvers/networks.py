"""Seeded, simulated networks small enough to check by other means, many of them degenerate."""

import numpy as np

from solvers.criteria import raw_criteria, scale
from solvers.geography import complete_lanes, great_circle_miles
from solvers.nadirs import nadirs
from solvers.values import Network, Problem, SolverOptions

OPTIONS = SolverOptions()

QUIRKS = [
    "plain",
    "hub only",
    "one branch",
    "one county",
    "co-located",
    "one place",
    "road miles",
    "round miles",
    "free storage",
    "no holding cost",
    "free transport",
    "tiny need",
    "equal need",
    "empty facilities",
    "only the hub has lanes",
    "no supply",
]


def random_network(seed, quirk="plain", centers=None, most_facilities=5):
    """A network and its supply, of between 10 and 1e10 pounds."""
    rng = np.random.default_rng(seed)
    size = 1 if quirk in ("hub only", "one branch") else int(rng.integers(2, most_facilities + 1))
    has_hub = quirk in ("hub only", "only the hub has lanes") or (
        quirk != "one branch" and rng.random() < 0.7
    )
    hub = int(rng.integers(size)) if has_hub else None
    if centers is None or quirk == "one county":
        centers = rng.uniform([34, -80], [36, -77], (1 if quirk == "one county" else rng.integers(2, 9), 2))
    counties = len(centers)
    sites = centers[rng.integers(counties, size=size)]
    if quirk != "co-located":
        sites = sites + rng.normal(0, 0.2, (size, 2))
    transfer_miles, lane_miles = great_circle_miles(sites, sites), great_circle_miles(sites, centers)
    holding_cost = np.full(size, 0.5) if rng.random() < 0.5 else rng.integers(2, 9, size) / 10
    need = rng.lognormal(9, 1, counties).round() + 1
    supply = rng.dirichlet(np.ones(size)) * 10.0 ** rng.integers(1, 11)
    listed = list(zip(*np.nonzero(rng.random((size, counties)) < min(0.2, 2 / counties)), strict=True))

    match quirk:
        case "one place":
            transfer_miles, lane_miles = transfer_miles * 0, lane_miles * 0
        case "road miles":
            transfer_miles = transfer_miles * rng.uniform(1, 4, transfer_miles.shape)
        case "round miles":
            transfer_miles, lane_miles = transfer_miles.round(-2), lane_miles.round(-2)
            need, supply = rng.integers(1, 3, counties) * 1.0, rng.integers(1, 3, size) * 1000.0
        case "free storage":
            holding_cost[rng.integers(size)] = 0
        case "no holding cost":
            holding_cost[:] = 0
        case "tiny need":
            need *= 100
            need[:2] = 0 if rng.random() < 0.5 else 1, 1
        case "equal need":
            need[:] = 1000
        case "empty facilities":
            supply[rng.permutation(size)[1:]] = 0
        case "only the hub has lanes":
            listed = [(hub, county) for county in range(counties)]
        case "no supply":
            supply[:] = 0
    network = Network(
        facilities=tuple(f"Site {f}" for f in range(size)),
        hub=hub,
        holding_cost=holding_cost,
        counties=tuple(f"County {c}" for c in range(counties)),
        people_in_need=need,
        transfer_miles=transfer_miles,
        lane_miles=lane_miles,
        lanes=complete_lanes([(int(f), int(c)) for f, c in listed], lane_miles, hub),
        cost_per_lb_mile=0.0 if quirk == "free transport" else 0.001,
    )
    return network, supply


def problem_of(network, supply):
    return Problem(network, supply, nadirs(network, supply, OPTIONS))


def random_problem(seed, quirk="plain"):
    return problem_of(*random_network(seed, quirk))


def scaled(problem, plan):
    return scale(raw_criteria(problem.network, problem.supply, plan), problem.nadirs)
