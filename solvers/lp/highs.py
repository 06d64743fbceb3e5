"""HiGHS, in this process."""

import math
from typing import Any

import highspy
import numpy as np

from solvers.lp.program import MAGNIFY, InfeasibleError, Program
from solvers.lp.simplex import ZERO_COST, Mask, Simplex, out_of_time
from solvers.values import Floats, Ints, SolverError

DUAL, PRIMAL = 1, 4
OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "solver": "simplex",
    # A new objective leaves the last basis feasible, which the primal simplex can go on from.
    "simplex_strategy": PRIMAL,
    # Each solve takes a few pivots, too few to repay setting up a cleverer rule than Dantzig's.
    "simplex_primal_edge_weight_strategy": 0,
    # Perturbing the bounds and restoring them takes as long as those pivots. It guards against cycling,
    # and so does `MOST_PIVOTS`.
    "primal_simplex_bound_perturbation_multiplier": 0.0,
    "parallel": "off",
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "dual_feasibility_tolerance": 1e-8,
    "small_matrix_value": 1e-12,
}
ADMITTED_AT_ONCE = 300
MOST_PIVOTS = 100
"""For each row and column. A solve that takes more is going in circles, and is started afresh."""
REFUSED, OPTIMAL = highspy.HighsStatus.kError, highspy.HighsModelStatus.kOptimal
REMEDY = 'Set `model.solver` to "cbc" and run again.'


class HighsSimplex(Simplex):
    """A solve takes time for every column, so those `held_back` are given to HiGHS only once they would help.

    The program must be feasible without them.
    """

    false_optimum = f"HiGHS called a plan optimal that is not. {REMEDY}"

    def __init__(self, program: Program, held_back: Ints, time_limit_seconds: float = math.inf) -> None:
        super().__init__(program)
        self._time_limit = time_limit_seconds
        self._highs: Any = highspy.Highs()  # Its type stubs lack the methods on the basis.
        # HiGHS adds up the time of its runs, so the time limit is for all the solves of one program together.
        limits = {
            "time_limit": float(time_limit_seconds),
            "simplex_iteration_limit": MOST_PIVOTS * sum(program.matrix.shape),
        }
        for name, value in (limits | OPTIONS).items():
            _check(self._highs.setOptionValue(name, value))
        rhs, no_entries = program.rhs * MAGNIFY, np.empty(0, dtype=np.int32)
        _check(self._highs.addRows(len(rhs), rhs, rhs, 0, no_entries, no_entries, np.empty(0)))
        self._held_back = held_back
        self._admitted: Ints = np.empty(0, dtype=np.int64)
        self._any_barred = False
        self._add(np.setdiff1d(np.arange(program.matrix.shape[1]), held_back))

    def _add(self, columns: Ints) -> None:
        part, count = self.program.matrix[:, columns], len(columns)
        zeros, unbounded = np.zeros(count), np.full(count, np.inf)
        _check(
            self._highs.addCols(
                count, zeros, zeros, unbounded, part.nnz, part.indptr, part.indices, part.data
            )
        )
        self._admitted = np.concatenate([self._admitted, columns])
        self._positions = np.arange(len(self._admitted), dtype=np.int32)
        self._column_at = np.concatenate([self._admitted, np.arange(-part.shape[0], 0)])

    def _admit(self, gains: Floats) -> bool:
        helpful = np.flatnonzero(gains[self._held_back] <= -ZERO_COST / 10)
        if len(helpful) == 0:
            return False
        best = helpful[gains[self._held_back[helpful]].argsort(kind="stable")[:ADMITTED_AT_ONCE]]
        self._add(self._held_back[best])
        self._held_back = np.delete(self._held_back, best)
        return True

    def _optimise(self, cost: Floats, barred: Mask | None) -> Ints:
        highs, count = self._highs, len(self._admitted)
        if barred is not None or self._any_barred:
            upper = (
                np.full(count, np.inf) if barred is None else np.where(barred[self._admitted], 0.0, np.inf)
            )
            _check(highs.changeColsBounds(count, self._positions, np.zeros(count), upper))
            self._any_barred = barred is not None
        _check(highs.changeColsCost(count, self._positions, cost[self._admitted] * MAGNIFY))
        if not self._run():
            # The primal simplex can lose its way pivoting on a tiny county's share. Start afresh.
            highs.clearSolver()
            highs.setOptionValue("simplex_strategy", DUAL)
            if not self._run():
                if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                    raise InfeasibleError("HiGHS found that no plan meets the constraints.")
                raise _failure(highs.modelStatusToString(highs.getModelStatus()))
            highs.setOptionValue("simplex_strategy", PRIMAL)
        status, basis = highs.getBasicVariables()
        _check(status)
        return self._column_at[basis]

    def _run(self) -> bool:
        self._highs.run()
        status = self._highs.getModelStatus()
        if status == OPTIMAL:
            return True
        if status == highspy.HighsModelStatus.kTimeLimit:
            raise out_of_time("HiGHS", self._time_limit)
        return False

    def _duals(self, basic_costs: Floats) -> Floats:
        statuses, duals = zip(*map(self._highs.getBasisTransposeSolve, basic_costs), strict=True)
        _check(statuses[0])  # they share one basis
        return np.array(duals)

    def _basic_values(self) -> Floats:
        status, values = self._highs.getBasisSolve(self.program.rhs)
        _check(status)
        return values


def _failure(reason: str) -> SolverError:
    return SolverError(f"HiGHS found no optimum ({reason}). {REMEDY}")


def _check(status: highspy.HighsStatus) -> None:
    if status == REFUSED:
        raise _failure("it refused the model's numbers")
