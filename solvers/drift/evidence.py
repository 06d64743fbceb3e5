"""What the monitor reads each month, and what it concludes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from solvers.criteria import received_lbs, scaled_criteria
from solvers.geography import unit_name
from solvers.values import Floats, Ints, Plan, PolicyMap, Problem, SolverOptions, Triple

if TYPE_CHECKING:  # they load the solvers, which a mere look at the results does without
    from solvers.drift.thrift import Thrift
    from solvers.drift.transport import Transport

TIE = 1e-7
"""Scaled criteria closer than this are equal, so that no result turns on a solver's last digits."""
LEAST_UNIT = 0.25
"""Where less of the supply moves, too little does to judge its pattern by."""
SWING_PAST_STATED, SWING_PAST_USUAL = 0.6, 0.12
"""Shares of the allowance. Stock swings around a stated one, whereas "usual" has room for most swings."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """One month: what each weight would have done, and what was done."""

    policy_map: PolicyMap
    observed: Triple
    """Scaled by the nadirs."""
    shipped_share: float
    service: Mapping[str, float]
    """Each county's pounds over its fair share; 0 when none got any. An area is one county here."""
    need: Mapping[str, float]
    """Each county's share of the people in need."""
    supply_lbs: float = 0.0
    """Tells a donation peak from a usual month. Left at 0, no month counts as a peak."""
    direct_lbs: float = 0.0
    working_lbs: float = 0.0
    """Stock kept on purpose, which is no part of the supply."""
    swing_lbs: float = 0.0
    """The part of what was left that is only an ordinary swing of the stock: see `ordinary_swing`."""
    shipments_only: bool = False
    """Whether what came in is unknown, so that the supply is only what went out."""
    facilities: tuple[str, ...] = ()
    transport: Transport | None = None
    """Without it, the month is matched to plans whatever its habits, and shows no turn."""
    last_leg_map: PolicyMap | None = None
    """Where the transport is priced on the last leg, the map that is too. Only the month in hand needs it."""
    collapsed: bool = False
    """Shipments fell to a fraction of their pace, so what is left over is no sign of thrift."""

    @classmethod
    def of(
        cls, problem: Problem, plan: Plan, policy_map: PolicyMap, transport: Transport | None = None
    ) -> Evidence:
        """Measure what was done in a month that has some supply. It is priced here unless it has been."""
        from solvers.drift.transport import Transport

        network, supply = problem.network, float(problem.supply.sum())
        areas = network.areas or [None] * len(network.counties)
        counties = zip(network.counties, areas, received_lbs(problem, plan), network.shares, strict=True)
        return cls(
            policy_map,
            scaled_criteria(problem, plan),
            float(plan.shipments.sum() / supply),
            *service_and_need(counties),
            supply,
            float(problem.direct_lbs.sum()),
            facilities=network.facilities,
            transport=transport or Transport.of(problem, plan, SolverOptions()),
        )

    @cached_property
    def parts(self) -> dict[str, float]:
        """Each county's part of the food."""
        return {county: need * self.service[county] for county, need in self.need.items()}

    @property
    def beyond_share(self) -> float:
        """The share of the food that went beyond fair shares."""
        return sum(max(self.parts[county] - need, 0) for county, need in self.need.items())

    @cached_property
    def _measures(self) -> Floats:
        done, shipped = behaviour([self])[0], self.shipped_share / max(1 - self.swing_share, TIE)
        if self.swing_lbs:
            done[1] *= (1 - shipped) / max(1 - self.shipped_share, TIE)
        return np.array([*(done / units(self))[:3], shipped])

    @property
    def swing_share(self) -> float:
        return self.swing_lbs / self.supply_lbs if self.swing_lbs else 0.0

    @property
    def share_of_possible(self) -> float:
        """What was shipped, over the most that the counties had room for."""
        return min(self.shipped_share / max(self.policy_map.most_shipped, TIE), 1.0)


def service_and_need(
    counties: Iterable[tuple[str, str | None, float, float]],
) -> tuple[dict[str, float], dict[str, float]]:
    """Those fields of `Evidence`, from each county's name, area, pounds and people in need."""
    sums: dict[str, Floats] = {}
    for county, area, *amounts in counties:
        name = unit_name(county, area)
        sums[name] = sums.get(name, 0) + np.array(amounts, dtype=float)
    pounds, people = np.array(list(sums.values())).T
    need = people / people.sum()
    service = np.divide(pounds, need * pounds.sum(), out=np.zeros_like(need), where=need * pounds.sum() > 0)
    return dict(zip(sums, service.tolist(), strict=True)), dict(zip(sums, need.tolist(), strict=True))


def ordinary_swing(stock_lbs: float, working_lbs: float, setting: float | str | None) -> float:
    """The stock past the allowance that an ordinary swing explains, given `working_stock_days`."""
    most = SWING_PAST_USUAL if setting == "usual" else SWING_PAST_STATED
    return min(max(stock_lbs - working_lbs, 0), most * working_lbs)


def behaviour(months: Sequence[Evidence]) -> Floats:
    """Month by measure: the three scaled criteria, and the share of supply shipped."""
    return np.array([[*month.observed, month.shipped_share] for month in months])


def units(month: Evidence) -> Floats:
    """What puts inequity and cost on the food that moved, so that a large stock does not dilute them."""
    direct = month.direct_lbs / month.supply_lbs if month.direct_lbs else 0.0
    moved = np.maximum([(month.shipped_share + direct) / (1 + direct), month.shipped_share], LEAST_UNIT)
    return np.array([moved[0], 1, moved[1], 1])


def measures(months: Sequence[Evidence]) -> Floats:
    """`behaviour` as the tests for a shift see it: in `units`, and without ordinary swings of the stock."""
    return np.array([month._measures for month in months])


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
    weights_region: int | None = None
    """The commonest region of the map among the set. An episode holds it while it stays tenable."""
    basis: str = "plan"
    """What the episode's set is matched on: `plan`, or `saving` for a bank with habits."""
    thrift: Thrift | None = None
    """Of the episode's last 12 months or fewer."""
    tilt: float | None = None
    turn_months: int = 0
    """How many months show the turn that this month's drift is; 0 if it is none."""
    fairer: bool = False
    """The drift left less food beyond fair shares."""
    collapsed: bool = False
    """Shipments have collapsed, or what that left over is still there. The set is the month before's."""


@dataclass(frozen=True, eq=False)
class Past:
    evidence: Evidence
    elicitation: Elicitation
