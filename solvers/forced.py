"""What capacities and direct food force on every plan, and so what "all food" and "fair shares" mean."""

import numpy as np

from solvers.values import Forced, Problem, SolverOptions

DECIMALS = 10
"""Shares of supply are rounded to this, which removes the last digits' dependence on the solver."""


def forced(problem: Problem, options: SolverOptions) -> Forced:
    """The least food left, and the least inequity of a plan that leaves no more.

    With no direct food and no capacity both are 0, as in the paper, and nothing is solved.
    """
    if not problem.is_constrained:
        return Forced()
    # Pyomo takes a second to import, which commands that only read results must not pay.
    import pyomo.core as pyo

    from solvers.lp.backends import chosen_solver
    from solvers.lp.program import compile_model
    from solvers.model import flow_model, unit_lbs

    m = flow_model(problem)
    m.least_left = pyo.Objective(expr=m.unshipped)
    m.fairest = pyo.Objective(expr=m.inequity)
    least = chosen_solver(compile_model(m), options).minimise(np.eye(2)).values
    return Forced(*(np.maximum(least.round(DECIMALS), 0) * unit_lbs(problem) + 0.0).tolist())


def best_possible(unavoidable: Forced, supply_lbs: float, equity_nadir: float) -> tuple[float, float]:
    """A policy map's `most_shipped` and `least_inequity`."""
    least_inequity = unavoidable.inequity_lbs / equity_nadir if equity_nadir > 0 else 0.0
    return 1 - unavoidable.left_lbs / supply_lbs, least_inequity
