"""Single plans: the best for given weights and bounds, and the cheapest that do what was really done."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace

import numpy as np
import pyomo.core as pyo
from scipy.linalg import block_diag

from solvers.criteria import inequity_lbs, left_lbs, raw_criteria, received_lbs
from solvers.lp.backends import chosen_solver
from solvers.lp.program import InfeasibleError, compile_model
from solvers.model import TIE_BREAK, flow_model, longest_miles, model_eee, read_plan, unit_lbs
from solvers.values import Floats, Plan, Problem, SolverOptions, Triple


@dataclass(frozen=True)
class Bounds:
    """The most that a plan may have of each; None for no limit."""

    max_inequity_lbs: float | None = None
    max_left_lbs: float | None = None
    max_cost_usd: float | None = None

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            if not math.isfinite(value):
                raise ValueError(f"The bound {name} must be a number, not {value}.")

    def given(self) -> dict[str, float]:
        """The bounds that are set, by field name."""
        return {name: value for name, value in asdict(self).items() if value is not None}

    def without(self, name: str) -> "Bounds":
        return replace(self, **{name: None})


NO_BOUNDS = Bounds()
OVERDRAFT = 1e-6
"""The share of supply that an observed plan may send beyond what it had, through rounding."""


class InfeasibleBoundsError(ValueError):
    """No plan meets all the bounds.

    `needed` holds, for each bound that can mend this alone, the least value at which it does.
    """

    def __init__(self, needed: dict[str, float]) -> None:
        remedies = " or ".join(
            f"{name} to {math.ceil(round(value * 100, 6)) / 100:,.2f}" for name, value in needed.items()
        )
        super().__init__(f"No plan meets these bounds. Raise {remedies or 'more than one of them'}.")
        self.needed = needed


def optimal_plan(
    problem: Problem, weights: Triple | None, options: SolverOptions, bounds: Bounds = NO_BOUNDS
) -> Plan:
    """The best plan, by CBC. Ties break as in the policy map, then toward fewer pounds transferred.

    With no weights it is the `evenest_plan`.
    """
    problem, options = _posed(problem, weights, options)
    try:
        return _solve(problem, _ranking(weights), options, bounds)
    except InfeasibleError:
        if not bounds.given():
            raise
    needed = {}
    for name in bounds.given():
        with suppress(InfeasibleError):
            needed[name] = _least(problem, name, np.eye(5)[4:], options, bounds)
    raise InfeasibleBoundsError(needed)


def optimal_plans(problem: Problem, weights: Iterable[Triple], options: SolverOptions) -> dict[Triple, Plan]:
    """The `optimal_plan` of each, sooner: the model is compiled once, for the solver that the options name.

    Where several plans tie on every rank, CBC picks among them, so that the choice is that of `optimal_plan`.
    """
    m = model_eee(problem)
    m.last = pyo.Objective(expr=m.transferred)
    program, plans = compile_model(m), {}
    for each in weights:
        solver, ranking = chosen_solver(program, options), _ranking(each)
        if solver.is_only_optimum(solver.minimise(ranking), ranking):
            plans[each] = read_plan(problem, program, solver.solution())
        else:
            plans[each] = optimal_plan(problem, each, options)
    return plans


def evenest_plan(problem: Problem, options: SolverOptions, bounds: Bounds = NO_BOUNDS) -> Plan:
    """The plan that ships all that it can, then as evenly, then as cheaply as it can. It needs no nadirs."""
    return optimal_plan(problem, None, options, bounds)


def binding_limits(
    problem: Problem, weights: Triple | None, options: SolverOptions, bounds: Bounds
) -> dict[str, float]:
    """Each given bound's least value at which it costs nothing at these weights, the others being kept.

    A bound is left out when the others cannot be met even without it.
    """
    problem, options = _posed(problem, weights, options)
    ranking = _ranking(weights)[[0, 1, 2, -1] if weights is None else [0, -1]]
    limits = {}
    for name in bounds.given():
        with suppress(InfeasibleError):
            limits[name] = _least(problem, name, ranking, options, bounds)
    return limits


def cheapest_equivalent(problem: Problem, observed: Plan, options: SolverOptions) -> Plan:
    """The cheapest plan that ships as many pounds as `observed`, with no more inequity.

    Which counties get more than their fair share, and which less, may differ.
    """
    problem, m = _rerouting(problem, observed)
    unit = unit_lbs(problem)
    inequity = inequity_lbs(problem.network, received_lbs(problem, observed) / unit)
    m.as_much = pyo.Constraint(expr=m.shipped == float(observed.shipments.sum()) / unit)
    m.as_evenly = pyo.Constraint(expr=m.inequity <= inequity)
    return _minimise(problem, m, np.eye(4), options)


def cheapest_even(problem: Problem, observed: Plan, options: SolverOptions) -> Plan:
    """The cheapest plan that ships as many pounds as `observed`, as evenly as can be."""
    problem, m = _rerouting(problem, observed)
    m.as_much = pyo.Constraint(expr=m.shipped == float(observed.shipments.sum()) / unit_lbs(problem))
    return _minimise(problem, m, np.eye(4)[[1, 0, 2, 3]], options)


def cheapest_routing(problem: Problem, observed: Plan, options: SolverOptions) -> Plan:
    """The cheapest plan that gives every county exactly the pounds that it got in `observed`."""
    problem, m = _rerouting(problem, observed)
    received = (observed.shipments.sum(axis=0) / unit_lbs(problem)).tolist()
    m.as_received = pyo.Constraint(range(len(received)), rule=lambda m, c: m.received[c] == received[c])
    return _minimise(problem, m, np.eye(4), options)


def _rerouting(problem: Problem, observed: Plan) -> tuple[Problem, pyo.ConcreteModel]:
    """The model in which `observed` is possible, with every lane and return to the hub that it used.

    Its objectives: miles, inequity, holding cost, pounds transferred.
    """
    network = problem.network
    overdraft = np.maximum(-left_lbs(problem.supply, observed), 0)
    if not (observed.shipments.min() >= 0 and observed.transfers.min() >= 0):
        raise ValueError("An observed plan must move 0 pounds or more on every lane.")
    if overdraft.max() > OVERDRAFT * unit_lbs(problem):
        name = network.facilities[overdraft.argmax()]
        raise ValueError(f"The observed plan sends {overdraft.max():,.2f} pounds more than {name} had.")
    used = [(facility, county) for facility, county in np.argwhere(observed.shipments).tolist()]
    problem = replace(problem, supply=problem.supply + overdraft, extra_lanes=(*problem.extra_lanes, *used))
    if problem.capacity is not None:
        problem = replace(problem, capacity=np.maximum(problem.capacity, received_lbs(problem, observed)))
    returning = [] if network.hub is None else np.flatnonzero(observed.transfers[:, network.hub]).tolist()
    m = flow_model(problem, returning)
    m.cheapest = pyo.Objective(expr=m.miles / longest_miles(network))
    m.fairest = pyo.Objective(expr=m.inequity)
    m.least_held = pyo.Objective(expr=m.holding / (float(network.holding_cost.max()) or 1.0))
    m.least_moved = pyo.Objective(expr=m.transferred)
    return problem, m


def _posed(problem: Problem, weights: Triple | None, options: SolverOptions) -> tuple[Problem, SolverOptions]:
    """Weights are solved by CBC. A plan without them needs only scales that keep its numbers near 1."""
    if weights is not None:
        return problem, replace(options, sweep="cbc")
    network, unit = problem.network, unit_lbs(problem)
    dearest_mile = network.cost_per_lb_mile * longest_miles(network)
    scales = Triple(unit, unit * float(network.holding_cost.max()), unit * dearest_mile)
    return replace(problem, nadirs=scales), options


def _ranking(weights: Triple | None) -> Floats:
    """Blends of the objectives of `_solve`, in order of rank."""
    if weights is None:
        return np.eye(5)[[3, 0, 2, 1, 4]]
    if not (min(weights) >= 0 and 0 < sum(weights) < math.inf):
        raise ValueError(f"Weights must be 0 or more, and not all 0; got {tuple(weights)}.")
    return block_diag(np.vstack([np.array([*weights, 0]) / sum(weights), TIE_BREAK]), 1)


def _least(problem: Problem, name: str, ranking: Floats, options: SolverOptions, bounds: Bounds) -> float:
    """Lift one bound, make its quantity the last objective, and return what the plan then has of it."""
    plan = _solve(problem, ranking, options, bounds.without(name), last=name)
    raw = raw_criteria(problem.network, problem.supply, plan, problem.direct)
    left = max(float(left_lbs(problem.supply, plan).sum()), 0.0)
    return Bounds(raw.equity, left, raw.efficiency).given()[name]


def _solve(
    problem: Problem, ranking: Floats, options: SolverOptions, bounds: Bounds, last: str | None = None
) -> Plan:
    """Minimise within the bounds. The fifth objective is the quantity `last`, or else pounds transferred."""
    m = model_eee(problem)
    unit, miles = unit_lbs(problem), longest_miles(problem.network)
    quantities = {  # Each with what 1 of it is in pounds or dollars.
        "max_inequity_lbs": (m.inequity, unit),
        "max_left_lbs": (m.unshipped, unit),
        "max_cost_usd": (m.miles / miles, unit * miles * problem.network.cost_per_lb_mile),
    }
    m.room = pyo.VarList(domain=pyo.NonNegativeReals)
    m.bounded = pyo.ConstraintList()
    for name, limit in bounds.given().items():
        quantity, worth = quantities[name]
        if limit < 0:
            raise InfeasibleError(f"No plan meets a negative {name}.")
        if worth > 0:
            m.bounded.add(quantity + m.room.add() == limit / worth)
    m.last = pyo.Objective(expr=m.transferred if last is None else quantities[last][0])
    return _minimise(problem, m, ranking, options)


def _minimise(problem: Problem, model: pyo.ConcreteModel, ranking: Floats, options: SolverOptions) -> Plan:
    program = compile_model(model)
    solver = chosen_solver(program, options)
    solver.minimise(ranking)
    return read_plan(problem, program, solver.solution())
