"""Seeded, simulated networks small enough to check by other means, many of them degenerate."""

import numpy as np

from solvers.criteria import left_lbs, scaled_criteria
from solvers.geography import complete_lanes, great_circle_miles
from solvers.nadirs import nadirs
from solvers.values import Network, Plan, Problem, SolverOptions

OPTIONS = SolverOptions()

QUIRKS = [
    "plain",
    "no hub",
    "hub serves counties",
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
    has_hub = quirk in ("hub only", "hub serves counties", "only the hub has lanes") or (
        quirk not in ("one branch", "no hub") and rng.random() < 0.7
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
        case "hub serves counties":
            listed += [(hub, county) for county in range(0, counties, 2)]
            holding_cost = rng.permutation(size) / 10 + 0.3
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


def line_problem(holding_cost=(0.5, 0.5)):
    """A hub with 600 pounds, a branch with 400 at 40 miles, and equal counties 10 and 30 miles past it."""
    network = Network(
        facilities=("Hub", "Branch"),
        hub=0,
        holding_cost=np.array(holding_cost),
        counties=("Near", "Far"),
        people_in_need=np.array([100.0, 100.0]),
        transfer_miles=np.array([[0.0, 40], [40, 0]]),
        lane_miles=np.array([[50.0, 70], [10, 30]]),
        lanes=((1, 0), (1, 1)),
        cost_per_lb_mile=0.001,
    )
    return problem_of(network, np.array([600.0, 400.0]))


def assert_possible(problem, plan):
    """No pound is made or moved along a way that the model does not have."""
    network = problem.network
    closed = np.ones(plan.shipments.shape, dtype=bool)
    closed[tuple(zip(*network.lanes, *problem.extra_lanes, strict=True))] = False
    assert min(plan.shipments.min(), plan.transfers.min()) >= 0
    assert not plan.shipments[closed].any()
    assert not plan.transfers.diagonal().any()
    assert network.hub is None or not plan.transfers[:, network.hub].any()
    assert left_lbs(problem.supply, plan).min() >= -1e-9 * problem.supply.sum()


def random_plan(problem, seed):
    """A wasteful but possible plan: each facility in turn, hub first, splits its food at random."""
    rng, network = np.random.default_rng(seed), problem.network
    plan = Plan(np.zeros(network.transfer_miles.shape), np.zeros(network.lane_miles.shape))
    order = sorted(range(len(problem.supply)), key=lambda f: f != network.hub)
    for turn, facility in enumerate(order):
        later, counties = order[turn + 1 :], [c for f, c in network.lanes if f == facility]
        food = max(left_lbs(problem.supply, plan)[facility], 0)
        pounds = food * rng.dirichlet(np.full(len(later) + len(counties) + 1, 0.5))
        plan.transfers[facility, later] = pounds[: len(later)]
        plan.shipments[facility, counties] = pounds[len(later) : -1]
    return plan


def scaled(problem, plan):
    return scaled_criteria(problem, plan)
