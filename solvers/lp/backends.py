"""Which solver takes a program."""

import numpy as np

from solvers.lp.cbc import CbcSimplex
from solvers.lp.highs import HighsSimplex
from solvers.lp.program import Program
from solvers.lp.simplex import Simplex
from solvers.values import Ints, SolverOptions


def chosen_solver(program: Program, options: SolverOptions, held_back: Ints | None = None) -> Simplex:
    """The one that the options name. HiGHS is given the columns `held_back` only once they would help."""
    if options.sweep == "cbc":
        return CbcSimplex(program, options)
    columns = np.empty(0, dtype=np.int64) if held_back is None else held_back
    return HighsSimplex(program, columns, options.time_limit_seconds)
