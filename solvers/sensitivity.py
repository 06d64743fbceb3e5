"""One month under other holding costs, donations or capacities: the paper's sections 5.1.3 and 5.2."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.optimize import linprog

from solvers.criteria import left_lbs, received_lbs
from solvers.drift.evidence import Elicitation, Evidence, ordinary_swing
from solvers.drift.monitor import advance
from solvers.drift.thresholds import Rule
from solvers.drift.transport import Transport, last_leg_map
from solvers.lp.simplex import Mask
from solvers.nadirs import nadirs
from solvers.stock import Setting, working_lbs
from solvers.values import Floats, Plan, PolicyMap, Problem, SolverError, SolverOptions


@dataclass(frozen=True, eq=False)
class Stock:
    """For a bank that keeps working stock, which is not in its supply."""

    closing: Floats
    """By facility."""
    allowance_lbs: float
    setting: Setting = None
    """`working_stock_days`."""


@dataclass(frozen=True, eq=False)
class Month:
    problem: Problem
    actual: Plan
    recorded_supply: Floats
    """What `actual` started from. It differs from the problem's only where a facility's is below 0."""
    stock: Stock | None = None
    pricing: Mapping[str, Any] = field(default_factory=dict)
    """The keyword arguments of `Transport.of`."""
    supply_unknown: bool = False
    collapsed: bool = False


def with_holding_cost(month: Month, where: Mask, change: float, options: SolverOptions) -> Month:
    """Raise the holding cost at some facilities by the fraction `change`. What was done stays."""
    network = month.problem.network
    network = replace(network, holding_cost=network.holding_cost * (1 + change * where))
    return replace(month, problem=_rescaled(replace(month.problem, network=network), options))


def with_donations(month: Month, donated: Floats, change: float, options: SolverOptions) -> Month:
    """Raise every facility's donations by the fraction `change`. What was done stays, as far as it can.

    Donations beyond a facility's supply went outside the service area, and are left as they are. Working
    stock takes up the change first, within its allowance.
    """
    stock = month.stock or Stock(np.zeros(len(donated)), 0.0)
    food = month.recorded_supply + working_lbs(stock.closing, stock.allowance_lbs)
    waste = left_lbs(food, month.actual) - stock.closing if month.stock else 0.0
    food = food + change * np.minimum(donated, np.maximum(food, 0))
    actual = within_supply(month.actual, np.maximum(food, 0))
    closing = np.maximum(left_lbs(food, actual) - waste, 0)
    recorded = food - working_lbs(closing, stock.allowance_lbs)
    supply = np.maximum(recorded, 0)  # The others make up for a facility that is below 0, as in a run.
    supply *= max(recorded.sum(), 0) / (supply.sum() or 1)
    problem = _rescaled(replace(month.problem, supply=supply), options)
    kept = month.stock and replace(stock, closing=closing)
    return replace(month, problem=problem, actual=actual, recorded_supply=recorded, stock=kept)


def with_capacity(month: Month, stated: Floats, change: float) -> Month:
    """Raise every stated capacity by the fraction `change`. None falls below what its county took."""
    capacity = np.maximum(stated * (1 + change), received_lbs(month.problem, month.actual))
    return replace(month, problem=replace(month.problem, capacity=capacity))


def _rescaled(problem: Problem, options: SolverOptions) -> Problem:
    return replace(problem, nadirs=nadirs(problem.network, problem.supply, options, problem.direct))


def within_supply(plan: Plan, supply: Floats) -> Plan:
    """The plan, with each facility that would run short cutting all that it sends by one share.

    A cut transfer can leave its receiver short in turn, so the least cuts come from a linear program.
    """
    sent = plan.transfers.sum(axis=1) + plan.shipments.sum(axis=1)
    unit = float(sent.max()) or 1.0
    net_sent = (np.diag(sent) - plan.transfers.T) / unit
    result = linprog(-np.ones(len(sent)), A_ub=net_sent, b_ub=supply / unit, bounds=(0, 1))
    if not result.success:
        raise SolverError(f"The month's shipments could not be fitted to its supply: {result.message}")
    kept = result.x[:, None]
    return Plan(plan.transfers * kept, plan.shipments * kept)


def region_sizes(policies: PolicyMap) -> list[int]:
    """The weights in Regions 1 to 4."""
    return np.bincount(policies.region, minlength=5)[1:].tolist()


def read_alone(
    month: Month, policies: PolicyMap, rule: Rule, options: SolverOptions | None = None
) -> Elicitation:
    """What the monitor would conclude if this month were the first."""
    options, as_recorded = options or SolverOptions(), replace(month.problem, supply=month.recorded_supply)
    transport = Transport.of(as_recorded, month.actual, options, **month.pricing)
    now = Evidence.of(as_recorded, month.actual, policies, transport)
    now = replace(now, shipments_only=month.supply_unknown, collapsed=month.collapsed)
    if stock := month.stock:
        working = float(working_lbs(stock.closing, stock.allowance_lbs).sum())
        swing = ordinary_swing(float(stock.closing.sum()), working, stock.setting)
        now = replace(now, working_lbs=working, swing_lbs=swing)
    if transport.last_leg:
        step = float(np.unique(policies.weights)[1])
        now = replace(now, last_leg_map=last_leg_map(month.problem, month.actual, step, options))
    return advance([], now, rule)
