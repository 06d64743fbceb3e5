"""HiGHS, in this process."""

import highspy
import numpy as np

from solvers.program import MAGNIFY, Program
from solvers.simplex import Mask, Simplex
from solvers.values import Floats, Ints, SolverError

OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "solver": "simplex",
    # A new objective leaves the last basis feasible, which the primal simplex can go on from.
    "simplex_strategy": 4,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "dual_feasibility_tolerance": 1e-8,
    "small_matrix_value": 1e-12,
}


class HighsSimplex(Simplex):
    def __init__(self, program: Program) -> None:
        super().__init__(program)
        rows, columns = program.matrix.shape
        self._columns = np.arange(columns, dtype=np.int32)
        self._zeros = np.zeros(columns)
        self._any_barred = False
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = rows, columns
        lp.col_cost_ = lp.col_lower_ = self._zeros
        lp.col_upper_ = np.full(columns, np.inf)
        lp.row_lower_ = lp.row_upper_ = program.rhs * MAGNIFY
        lp.a_matrix_.start_ = program.matrix.indptr
        lp.a_matrix_.index_ = program.matrix.indices
        lp.a_matrix_.value_ = program.matrix.data
        self._highs = highspy.Highs()
        for name, value in OPTIONS.items():
            _check(self._highs.setOptionValue(name, value))
        _check(self._highs.passModel(lp))

    def _optimise(self, cost: Floats, barred: Mask | None) -> Ints:
        highs, count = self._highs, len(cost)
        if barred is not None or self._any_barred:
            upper = np.full(count, np.inf) if barred is None else np.where(barred, 0.0, np.inf)
            _check(highs.changeColsBounds(count, self._columns, self._zeros, upper))
            self._any_barred = barred is not None
        _check(highs.changeColsCost(count, self._columns, cost * MAGNIFY))
        highs.run()
        status = highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            raise _failure(highs.modelStatusToString(status))
        outcome, basis = highs.getBasicVariables()
        _check(outcome)
        return basis.astype(np.int64)

    def _duals(self, basic_costs: Floats) -> Floats:
        return np.array([_checked(*self._highs.getBasisTransposeSolve(costs)) for costs in basic_costs])

    def _basic_values(self) -> Floats:
        return _checked(*self._highs.getBasisSolve(self.program.rhs))


def _failure(reason: str) -> SolverError:
    return SolverError(f'HiGHS found no optimum ({reason}). Set `model.solver` to "cbc" and run again.')


def _check(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise _failure("it refused the model's numbers")


def _checked(status: highspy.HighsStatus, values: Floats) -> Floats:
    _check(status)
    return values
