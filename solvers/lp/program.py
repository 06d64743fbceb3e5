"""A Pyomo model compiled to a matrix, the form in which both solvers take it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyomo.core as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy.sparse import csc_array

from solvers.values import Floats, Ints, SolverError

MAGNIFY = 1e4
"""Models hold numbers near 1. Solvers get them this much larger, since their tolerances are absolute."""


class InfeasibleError(SolverError):
    """No plan meets the constraints."""


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise a blend of the rows of `objectives`, with `matrix @ x == rhs` and `x >= 0`."""

    matrix: csc_array
    rhs: Floats
    objectives: Floats
    """A row for each of the model's objectives, in the order of their declaration."""
    column_of: dict[int, int]
    """By the `id` of a variable."""
    model: pyo.ConcreteModel

    def columns(self, variables: Iterable[pyo.Var]) -> Ints:
        """Where these variables of the model are in `x`."""
        return np.array([self.column_of[id(variable)] for variable in variables], dtype=np.int64)


def compile_model(model: pyo.ConcreteModel) -> Program:
    """Compile a model of non-negative variables and `==` or `<=` constraints, which get slack columns."""
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.SLACK_STANDARD_FORM)
    return Program(
        matrix=csc_array(form.A, dtype=np.float64),
        rhs=np.array(form.rhs, dtype=np.float64),
        objectives=form.c.toarray().astype(np.float64),
        column_of={id(variable): column for column, variable in enumerate(form.columns)},
        model=model,
    )
