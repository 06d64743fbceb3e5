"""What the monitor reads each month, and what it concludes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.criteria import raw_criteria, scale
from solvers.values import Floats, Ints, Plan, PolicyMap, Problem, Triple

TIE = 1e-7
"""Scaled criteria closer than this are equal, so that no result turns on a solver's last digits."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """One month: what each weight would have done, and what was done."""

    policy_map: PolicyMap
    observed: Triple
    """Scaled by the nadirs."""
    shipped_share: float
    service: Mapping[str, float]
    """Each county's pounds over its fair share of what was shipped; 0 when nothing was."""
    need: Mapping[str, float]
    """Each county's share of the people in need."""
    supply_lbs: float = 0.0
    """Tells a donation peak from a usual month. Left at 0, no month counts as a peak."""

    @classmethod
    def of(cls, problem: Problem, plan: Plan, policy_map: PolicyMap) -> "Evidence":
        """Measure what was done in a month that has some supply."""
        network, received = problem.network, plan.shipments.sum(axis=0)
        fair = network.shares * received.sum()
        service = np.divide(received, fair, out=np.zeros_like(fair), where=fair > 0)
        return cls(
            policy_map,
            scale(raw_criteria(network, problem.supply, plan), problem.nadirs),
            float(received.sum() / problem.supply.sum()),
            dict(zip(network.counties, service.tolist(), strict=True)),
            dict(zip(network.counties, network.shares.tolist(), strict=True)),
            float(problem.supply.sum()),
        )


def behaviour(months: Sequence[Evidence]) -> Floats:
    """Month by measure: the three scaled criteria, and the share of supply shipped."""
    return np.array([[*month.observed, month.shipped_share] for month in months])


@dataclass(frozen=True, eq=False)
class Elicitation:
    """The truncated weight set after one month, and the alert that the month raises."""

    episode: int
    status: str
    """`started`, `resumed`, `narrowing`, `converged` or `nearly_convergent`."""
    epsilon: float
    fit: float
    poor_fit: bool
    """No weights explain the month well."""
    members: Ints
    """The set, as ascending rows of the grid."""
    distances: Floats
    """Of each member, this month."""
    regions: Ints
    """Of each member, this month."""
    weights: Triple
    """The set's mean."""
    low: Triple
    high: Triple
    region: int
    """Of the episode. It changes only with a `region_change`."""
    drift: str | None
    """`region_change`, `weight_shift` or `behavior_change`."""
    compared_with: int
    """How many months back the alert's "before" lies: 1, unless the change was confirmed late."""
    memory: Mapping[str, Any]
    """What the next month needs besides. It survives a round trip through JSON."""


@dataclass(frozen=True, eq=False)
class Past:
    evidence: Evidence
    elicitation: Elicitation
