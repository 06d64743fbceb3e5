"""The plain values that the mathematics works on.

Criteria and weights are always ordered equity, effectiveness, efficiency.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Lane = tuple[int, int]
"""A facility's index and a county's index."""


class Triple(NamedTuple):
    """One number for each criterion: weights, criteria or nadirs."""

    equity: float
    effectiveness: float
    efficiency: float

    def over(self, nadirs: "Triple") -> "Triple":
        """Each over its nadir. One with a nadir of 0 cannot be bad, and scores 0."""
        return Triple(
            *(value / nadir if nadir > 0 else 0.0 for value, nadir in zip(self, nadirs, strict=True))
        )


class SolverError(RuntimeError):
    """A solve ended without a proven optimum."""


@dataclass(frozen=True)
class SolverOptions:
    """Which solver sweeps the weights and prices a month, where CBC is, and how long one solve may take."""

    sweep: Literal["highs", "cbc"] = "highs"
    cbc_path: str | None = None
    time_limit_seconds: float = 600.0


@dataclass(frozen=True, eq=False)
class Network:
    """Facilities, counties and the lanes between them, as they stand in one month."""

    facilities: tuple[str, ...]
    hub: int | None
    holding_cost: Floats
    """Dollars per pound left, by facility."""
    counties: tuple[str, ...]
    people_in_need: Floats
    """Those whom this bank serves. Some can be 0, but not all."""
    transfer_miles: Floats
    """Origin by destination, for every pair of facilities."""
    lane_miles: Floats
    """Facility by county, for every pair."""
    lanes: tuple[Lane, ...]
    """The listed lanes. Every county has at least one."""
    cost_per_lb_mile: float
    areas: tuple[str | None, ...] | None = None
    """By county. Those with one name share one fair share; one with None has its own."""

    @property
    def shares(self) -> Floats:
        """Each county's share of the people in need."""
        return self.people_in_need / self.people_in_need.sum()

    @property
    def area_index(self) -> Ints:
        """Each county's area, numbered from 0. A county that is in none is an area by itself."""
        numbers: dict[str | int, int] = {}
        named = enumerate(self.areas or [None] * len(self.counties))
        return np.array([numbers.setdefault(name or county, len(numbers)) for county, name in named])

    def by_area(self, by_county: Floats) -> Floats:
        """Each area's total."""
        return np.bincount(self.area_index, weights=by_county).astype(np.float64)


@dataclass(frozen=True, eq=False)
class Plan:
    """Pounds moved in a month, really or by the model."""

    transfers: Floats
    """Origin by destination."""
    shipments: Floats
    """Facility by county."""


class Parts(NamedTuple):
    """The least and the most that each county may get, as a share of all that counties get."""

    least: Floats
    most: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    """One month's Model EEE, all but the weights."""

    network: Network
    supply: Floats
    """Pounds by facility that are there to allocate, none negative. Working stock is not among them."""
    nadirs: Triple
    """Pounds, dollars, dollars."""
    extra_lanes: tuple[Lane, ...] = ()
    """Unlisted lanes that were really used."""
    direct: Floats | None = None
    """Pounds by county that reach it whatever the plan, none negative."""
    capacity: Floats | None = None
    """The most pounds that each county can take, direct food included; inf for no limit."""
    parts: Parts | None = None
    """Limits for a plan that must move gently. They count direct food, and play no part in elicitation."""

    @property
    def direct_lbs(self) -> Floats:
        """`direct`, with zeros for None."""
        return np.zeros(len(self.network.counties)) if self.direct is None else self.direct

    @property
    def room_lbs(self) -> Floats:
        """The most that a plan may ship to each county."""
        limit = np.inf if self.capacity is None else self.capacity
        return np.maximum(limit - self.direct_lbs, 0)

    @property
    def is_constrained(self) -> bool:
        """Whether direct food or a capacity may stand in the way of shipping all food in fair shares."""
        return bool(self.direct_lbs.any() or np.isfinite(self.room_lbs).any())


class Forced(NamedTuple):
    """What capacities and direct food force on even the plan that ships all it can, as evenly as it can."""

    left_lbs: float = 0.0
    inequity_lbs: float = 0.0


@dataclass(frozen=True, eq=False)
class PolicyMap:
    """The optimum of every grid weight: a row of each array per weight, in `weight_grid` order."""

    weights: Floats
    criteria: Floats
    """Scaled by the nadirs."""
    shipped_share: Floats
    """Pounds reaching counties over supply."""
    policy_id: Ints
    region: Ints
    most_shipped: float = 1.0
    """The share of supply that counts as all food: as much as capacities allow."""
    least_inequity: float = 0.0
    """The scaled inequity that counts as fair shares: the least of any plan that ships that much."""
