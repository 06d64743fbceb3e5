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


class SolverError(RuntimeError):
    """A solve ended without a proven optimum."""


@dataclass(frozen=True)
class SolverOptions:
    """Which solver sweeps the weights, and how CBC is run."""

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
    transfer_miles: Floats
    """Origin by destination, for every pair of facilities."""
    lane_miles: Floats
    """Facility by county, for every pair."""
    lanes: tuple[Lane, ...]
    """The listed lanes. Every county has at least one."""
    cost_per_lb_mile: float

    @property
    def shares(self) -> Floats:
        """Each county's share of the people in need."""
        return self.people_in_need / self.people_in_need.sum()


@dataclass(frozen=True, eq=False)
class Plan:
    """Pounds moved in a month, really or by the model."""

    transfers: Floats
    """Origin by destination."""
    shipments: Floats
    """Facility by county."""


@dataclass(frozen=True, eq=False)
class Problem:
    """One month's Model EEE, all but the weights."""

    network: Network
    supply: Floats
    """Pounds by facility, none negative."""
    nadirs: Triple
    """Pounds, dollars, dollars."""
    extra_lanes: tuple[Lane, ...] = ()
    """Unlisted lanes that were really used."""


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
