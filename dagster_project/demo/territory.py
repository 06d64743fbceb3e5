"""Where a simulated food bank works: its facilities, its counties and their need."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from solvers.geography import complete_lanes, great_circle_miles
from solvers.values import Floats, Network

LBS_PER_PERSON = 10.0
"""A month, for each person in need."""


@dataclass(frozen=True, eq=False)
class Territory:
    network: Network
    sites: Floats
    """Each facility's latitude and longitude."""
    centers: Floats
    """Each county's."""
    usual_lbs: Floats
    """What each facility is given in a usual month."""

    @classmethod
    def of(cls, counties: tuple[str, ...], need: Floats, centers: Floats, sites: Floats) -> "Territory":
        """Each county is served by its nearest branch. From three facilities on, the first is a hub."""
        hub = 0 if len(sites) >= 3 else None
        lane_miles = great_circle_miles(sites, centers)
        network = Network(
            facilities=tuple(f"Site {number}" for number in range(1, len(sites) + 1)),
            hub=hub,
            holding_cost=np.full(len(sites), 0.5),
            counties=counties,
            people_in_need=need,
            transfer_miles=great_circle_miles(sites, sites),
            lane_miles=lane_miles,
            lanes=complete_lanes([], lane_miles, hub),
            cost_per_lb_mile=0.001,
        )
        nearness = 1 / (10 + lane_miles) ** 2
        return cls(network, sites, centers, LBS_PER_PERSON * (nearness / nearness.sum(axis=0)) @ need)


def random_territory(rng: Generator, facilities: int = 1, counties: int | None = None) -> Territory:
    """20 to 40 counties unless told, a few of which have most of the need. Facilities are in those."""
    count = counties or int(rng.integers(20, 41))
    centers = (rng.uniform(-1, 1, (count, 2)) * 0.2 * np.sqrt(count) + [36, -85]).round(4)
    need = np.ceil(rng.lognormal(8.2, rng.uniform(0.8, 1.3), count))
    towns = rng.choice(count, facilities, replace=facilities > count, p=need**2 / (need**2).sum())
    sites = (centers[towns] + rng.normal(0, 0.05, (facilities, 2))).round(4)
    return Territory.of(tuple(f"Place {number:03}" for number in range(1, count + 1)), need, centers, sites)
