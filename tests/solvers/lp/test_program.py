"""Nothing that a Pyomo model states is dropped when it is compiled."""

import numpy as np
import pyomo.core as pyo
import pytest

from solvers.lp.backends import chosen_solver
from solvers.lp.program import InfeasibleError, compile_model
from solvers.values import SolverOptions


def sharing_ten(**x):
    """x is cheaper than y, and y than z."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(**x)
    m.y, m.z = pyo.Var(domain=pyo.NonNegativeReals), pyo.Var(domain=pyo.NonNegativeReals)
    m.ten = pyo.Constraint(expr=m.x + m.y + m.z == 10)
    m.cost = pyo.Objective(expr=m.x + 2 * m.y + 3 * m.z)
    return m


def solved(m, sweep):
    program = compile_model(m)
    solver = chosen_solver(program, SolverOptions(sweep))
    solver.minimise(np.eye(1))
    return solver.solution()[program.columns([m.x, m.y, m.z])]


@pytest.mark.parametrize("sweep", ["highs", "cbc"])
def test_bounds_and_every_kind_of_inequality_are_honoured(sweep):
    m = sharing_ten(bounds=(0, 4))
    m.z.setlb(1)
    assert solved(m, sweep) == pytest.approx([4, 5, 1])
    m.at_least = pyo.Constraint(expr=m.z - m.x >= -2)
    m.between = pyo.Constraint(expr=pyo.inequality(1, m.y, 3))
    m.slack = pyo.Constraint(expr=m.y + m.z >= 1)
    assert solved(m, sweep) == pytest.approx([4, 3, 3])
    m.x.setub(0)
    assert solved(m, sweep) == pytest.approx([0, 3, 7])
    m.z.setub(6)
    with pytest.raises(InfeasibleError):
        solved(m, sweep)


@pytest.mark.parametrize("x", [{}, {"bounds": (-1, 0)}, {"domain": pyo.Binary}])
def test_a_variable_that_may_be_negative_or_must_be_whole_is_refused(x):
    with pytest.raises(ValueError, match="The variable x must be continuous"):
        compile_model(sharing_ten(**x))
