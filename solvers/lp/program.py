"""A Pyomo model compiled to a matrix, the form in which both solvers take it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyomo.core as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy.sparse import block_array, csc_array, diags_array, eye_array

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
    """Compile a linear model. Inequalities and variables' bounds become rows with slack columns.

    A variable that may be negative, or must be whole, is refused.
    """
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.SLACK_STANDARD_FORM)
    matrix, rhs = csc_array(form.A, dtype=np.float64), np.array(form.rhs, dtype=np.float64)
    limits = []  # A column, the sign of its slack, and the bound.
    for column, variable in enumerate(form.columns):
        low, high = variable.bounds
        if high == 0 and variable.parent_block() is None:  # Pyomo's slack of a `>=` row is 0 or less.
            matrix.data[matrix.indptr[column] : matrix.indptr[column + 1]] *= -1
            low, high = 0, None if low is None else -low
        if low is None or low < 0 or not variable.is_continuous():
            raise ValueError(
                f"The variable {variable.name} must be continuous, and bounded below by 0 or more."
            )
        if low > 0:
            limits.append((column, -1.0, low))
        if high is not None:
            limits.append((column, 1.0, high))
    if limits:
        columns, signs, bounds = map(list, zip(*limits, strict=True))
        bounded = eye_array(matrix.shape[1], format="csr")[columns]
        matrix = block_array([[matrix, None], [bounded, diags_array(signs)]], format="csc")
        rhs = np.r_[rhs, bounds]
    return Program(
        matrix=matrix,
        rhs=rhs,
        objectives=np.pad(form.c.toarray().astype(np.float64), ((0, 0), (0, len(limits)))),
        column_of={id(variable): column for column, variable in enumerate(form.columns)},
        model=model,
    )
