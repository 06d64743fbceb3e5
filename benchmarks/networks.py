"""Simulated networks of any size, for timing."""

import numpy as np

from solvers.geography import complete_lanes, great_circle_miles
from solvers.values import Floats, Network

SQUARE_DEGREES_PER_COUNTY = 0.28
"""About that of the contiguous United States."""


def simulated_network(branches: int, counties: int, seed: int = 0) -> tuple[Network, Floats]:
    """A hub, its branches and a month's supply.

    Counties are scattered evenly, with log-normal need. Branches lie near counties, more often
    the needy ones. Every county has a lane from its nearest branch, and one in ten from the next too.
    """
    rng = np.random.default_rng(seed)
    height = np.sqrt(counties * SQUARE_DEGREES_PER_COUNTY / 2)
    centers = np.array([38, -95]) + rng.uniform(-0.5, 0.5, (counties, 2)) * [height, 2 * height]
    need = rng.lognormal(8.5, 1.3, counties).round() + 10
    homes = rng.choice(counties, branches + 1, replace=False, p=need / need.sum())
    sites = centers[homes] + rng.normal(0, 0.05, (branches + 1, 2))
    lane_miles = great_circle_miles(sites, centers)
    nearest = lane_miles[1:].argsort(axis=0) + 1
    listed = [(int(nearest[rank, c]), c) for c in range(0, counties, 10) for rank in (0, 1)]
    network = Network(
        facilities=("Hub", *(f"Branch {b}" for b in range(branches))),
        hub=0,
        holding_cost=np.full(branches + 1, 0.5),
        counties=tuple(f"County {c}" for c in range(counties)),
        people_in_need=need,
        transfer_miles=great_circle_miles(sites, sites),
        lane_miles=lane_miles,
        lanes=complete_lanes(listed, lane_miles, hub=0),
        cost_per_lb_mile=0.001,
    )
    shares = np.concatenate([[0.3], 0.7 * rng.dirichlet(np.full(branches, 2.0))])
    return network, shares * need.sum() * 12
