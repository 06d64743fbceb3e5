"""The optimal plan for any weights, with or without bounds on the criteria (the paper's section 5.1.3)."""

import math
from contextlib import suppress
from dataclasses import asdict, dataclass, replace

import numpy as np
import pyomo.core as pyo
from scipy.linalg import block_diag

from solvers.cbc import CbcSimplex
from solvers.criteria import left_lbs, raw_criteria
from solvers.model import TIE_BREAK, longest_miles, model_eee, read_plan, unit_lbs
from solvers.program import InfeasibleError, compile_model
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


class InfeasibleBoundsError(ValueError):
    """No plan meets all the bounds.

    `needed` holds, for each bound that can mend this alone, the least value at which it does.
    """

    def __init__(self, needed: dict[str, float]) -> None:
        remedies = " or ".join(
            f"{name} to {math.ceil(value * 100) / 100:,.2f}" for name, value in needed.items()
        )
        super().__init__(f"No plan meets these bounds. Raise {remedies or 'more than one of them'}.")
        self.needed = needed


def optimal_plan(
    problem: Problem, weights: Triple, options: SolverOptions, bounds: Bounds = NO_BOUNDS
) -> Plan:
    """The best plan, by CBC. Ties break as in the policy map, and then toward the fewest pounds transferred."""
    try:
        return _solve(problem, _ranking(weights), options, bounds)
    except InfeasibleError:
        if not bounds.given():
            raise
    needed = {}
    for name in bounds.given():
        with suppress(InfeasibleError):
            needed[name] = _measure(problem, _solve(problem, name, options, bounds.without(name)))[name]
    raise InfeasibleBoundsError(needed)


def binding_limits(
    problem: Problem, weights: Triple, options: SolverOptions, bounds: Bounds
) -> dict[str, float]:
    """For each given bound, the value from which on it no longer changes the plan, the others being kept.

    A bound is left out when the others cannot be met even without it.
    """
    limits = {}
    for name in bounds.given():
        with suppress(InfeasibleError):
            plan = _solve(problem, _ranking(weights), options, bounds.without(name))
            limits[name] = _measure(problem, plan)[name]
    return limits


def _ranking(weights: Triple) -> Floats:
    if not (min(weights) >= 0 and 0 < sum(weights) < math.inf):
        raise ValueError(f"Weights must be 0 or more, and not all 0; got {tuple(weights)}.")
    return block_diag(np.vstack([np.array([*weights, 0]) / sum(weights), TIE_BREAK]), 1)


def _measure(problem: Problem, plan: Plan) -> dict[str, float]:
    """What the plan has of each quantity that can be bounded."""
    raw = raw_criteria(problem.network, problem.supply, plan)
    left = max(float(left_lbs(problem.supply, plan).sum()), 0.0)
    return Bounds(raw.equity, left, raw.efficiency).given()


def _solve(problem: Problem, goal: Floats | str, options: SolverOptions, bounds: Bounds) -> Plan:
    """Minimise within the bounds: a ranking of the objectives, or the quantity that a bound names."""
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
    if isinstance(goal, str):
        m.last = pyo.Objective(expr=quantities[goal][0])
        goal = np.eye(5)[4:]
    else:
        m.last = pyo.Objective(expr=m.transferred)
    program = compile_model(m)
    solver = CbcSimplex(program, options)
    solver.minimise(goal)
    return read_plan(problem, program, solver.solution())
