"""Minimising several objectives in order of rank, exactly, with either solver."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, hstack

from solvers.lp.program import Program
from solvers.values import Floats, Ints, SolverError

Mask = NDArray[np.bool_]

ZERO_COST = 1e-10
"""A reduced cost smaller than this counts as 0."""
ROUNDING = 1e-14
"""An error this small is not worth correcting."""
NOT_OPTIMAL = -1e-7
"""A reduced cost below this disproves a solver's claim of an optimum."""
DENSE_CELLS = 20_000
"""Up to this size a dense matrix multiplies faster than a sparse one."""


def out_of_time(solver: str, seconds: float) -> SolverError:
    return SolverError(
        f"{solver} had not proven an optimum after {seconds:g} seconds. "
        "Raise the setting `model.time_limit_seconds` and run again."
    )


class Vertex(NamedTuple):
    """What a basis says about each objective of a program."""

    values: Floats
    reduced_costs: Floats
    """Objective by column: the change for each unit of that column brought in."""


class Simplex(ABC):
    """A solver that holds one program, and starts each solve from the basis of the last."""

    false_optimum = "The solver called a plan optimal that is not."
    """The error for that, with this solver's own remedy."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.solves = 0
        rows = len(program.rhs)
        self._basis: Ints = np.arange(-rows, 0)
        # After the matrix come the right-hand side, and an empty column for each row's own slack.
        padded = hstack(
            [program.matrix, csc_array(program.rhs[:, None]), csc_array((rows, rows))], format="csc"
        )
        self._padded = padded.toarray() if rows * program.matrix.shape[1] <= DENSE_CELLS else padded
        self._padded_objectives = np.pad(program.objectives, ((0, 0), (0, 1 + rows)))

    @abstractmethod
    def _optimise(self, cost: Floats, barred: Mask | None) -> Ints:
        """Minimise with the `barred` columns held at 0. Return the basis, negative for a row's own slack."""

    @abstractmethod
    def _duals(self, basic_costs: Floats) -> Floats:
        """Each row of `basic_costs` times the inverse of the basis."""

    @abstractmethod
    def _basic_values(self) -> Floats:
        """The inverse of the basis times the right-hand side."""

    def minimise(self, ranking: Floats) -> Vertex:
        """Minimise the blend of objectives in the first row of `ranking`; each later row breaks ties.

        The plans that tie are those which use no column of positive reduced cost. Barring such
        columns keeps the earlier optimum exactly, where a constraint on its value would need slack.
        """
        vertex = self._solve(ranking[0], None)
        gains = ranking @ vertex.reduced_costs
        barred = gains[0] > ZERO_COST
        if np.minimum.reduce(gains[1:].compress(~barred, axis=1), axis=None, initial=0) >= -ZERO_COST:
            return vertex
        for blend in ranking[1:]:
            if (blend @ vertex.reduced_costs)[~barred].min() < -ZERO_COST:
                vertex = self._solve(blend, barred)
            barred |= blend @ vertex.reduced_costs > ZERO_COST
        return vertex

    def is_only_optimum(self, vertex: Vertex, ranking: Floats) -> bool:
        """Whether bringing in any other column would change some rank of the `ranking` just minimised."""
        matters = np.abs(ranking @ vertex.reduced_costs).max(axis=0) > ZERO_COST
        matters[self._basis[self._basis >= 0]] = True
        return bool(matters.all())

    def solution(self) -> Floats:
        """The value of each column after the last solve."""
        padded = np.zeros(self._padded_objectives.shape[1])
        padded[self._basis] = self._basic_values()
        return padded[: self.program.matrix.shape[1]]

    def _solve(self, blend: Floats, barred: Mask | None) -> Vertex:
        """One objective's minimum, proven here by the reduced cost of every column."""
        cost = blend @ self.program.objectives
        while True:
            self.solves += 1
            self._basis = self._optimise(cost, barred)
            vertex = self._price()
            gains = blend @ vertex.reduced_costs
            if barred is not None:
                gains[barred] = 0
            least = gains.min()
            if least > -ZERO_COST / 10 or not self._admit(gains):
                break
        if not least > NOT_OPTIMAL:
            raise SolverError(self.false_optimum)
        return vertex

    def _admit(self, gains: Floats) -> bool:
        """Take in columns that were held back and have a negative reduced cost. Were there any?"""
        return False

    def _price(self) -> Vertex:
        """Reduced costs, refined once if the basic columns' are not yet 0, as a tiny county can cause."""
        columns = self.program.matrix.shape[1]
        table = self._padded_objectives - self._priced(self._padded_objectives.take(self._basis, axis=1))
        residual = table.take(self._basis, axis=1)
        if np.abs(residual).max() >= ROUNDING:
            table -= self._priced(residual)
        table[:, self._basis] = 0
        return Vertex(0.0 - table[:, columns], table[:, :columns])

    def _priced(self, basic_costs: Floats) -> Floats:
        """What each column, and the right-hand side, is worth at the duals of these costs."""
        duals = self._duals(basic_costs)
        return duals.dot(self._padded) if isinstance(self._padded, np.ndarray) else duals @ self._padded
