"""Other ways to find Model EEE's optimum at every weight, to time the policy map against."""

import io
import time
import warnings
from contextlib import redirect_stdout
from typing import NamedTuple

import cbcbox
import highspy
import numpy as np
import pyomo.environ as pyo

from solvers.lp.highs import OPTIONS as HIGHS_OPTIONS
from solvers.lp.program import MAGNIFY, compile_model
from solvers.model import flow_model, model_eee, scaling
from solvers.values import Floats, Ints, Problem

CBC_SAMPLE = 100
RUNS, RUN_LENGTH = 20, 25
"""Warm starts are sampled in runs of neighbouring weights, spread evenly over the grid."""


class Baseline(NamedTuple):
    seconds: float
    """For the whole grid, scaled up from the sample."""
    sample: Ints
    optima: Floats
    """The least weighted sum at each weight of the sample."""


def cbc_per_weight(problem: Problem, weights: Floats) -> Baseline:
    """The model is built once; each weight sets its objective and calls CBC through Pyomo."""
    m = flow_model(problem)
    m.objective = pyo.Objective(expr=0)
    cbc = pyo.SolverFactory("cbc", executable=cbcbox.cbc_bin_path())
    cbc.version()
    sample = np.random.default_rng(0).choice(len(weights), CBC_SAMPLE, replace=False)
    optima = []
    start = time.perf_counter()
    for equity, effectiveness, efficiency in (weights[sample] * scaling(problem) * MAGNIFY).tolist():
        m.objective.set_value(equity * m.inequity + effectiveness * m.holding + efficiency * m.miles)
        pyo.assert_optimal_termination(cbc.solve(m))
        optima.append(pyo.value(m.objective) / MAGNIFY)
    return Baseline((time.perf_counter() - start) * len(weights) / len(sample), sample, np.array(optima))


def warm_start_per_weight(problem: Problem, weights: Floats) -> Baseline:
    """HiGHS on the compiled matrix, each weight starting from its neighbour's basis, with no tie-break."""
    program = compile_model(model_eee(problem))
    matrix, rhs, highs = program.matrix, program.rhs * MAGNIFY, highspy.Highs()
    for name, value in HIGHS_OPTIONS.items():
        highs.setOptionValue(name, value)
    count, none = matrix.shape[1], np.empty(0, dtype=np.int32)
    zeros, columns = np.zeros(count), np.arange(count, dtype=np.int32)
    highs.addRows(len(rhs), rhs, rhs, 0, none, none, np.empty(0))
    highs.addCols(count, zeros, zeros, zeros + np.inf, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)

    def solve(index: int) -> float:
        highs.changeColsCost(count, columns, weights[index] @ program.objectives[:3] * MAGNIFY)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS found no optimum at {weights[index]}.")
        return highs.getObjectiveValue() / MAGNIFY**2

    # Every other row of the grid is walked backwards, so that no step is a jump.
    row = np.unique(weights[:, 0], return_inverse=True)[1]
    path = np.lexsort((np.where(row % 2, -1, 1) * weights[:, 1], row))
    sample: list[int] = []
    optima: list[float] = []
    seconds = 0.0
    for stretch in np.array_split(path, RUNS):
        first, *run = stretch[(len(stretch) - RUN_LENGTH) // 2 :][: RUN_LENGTH + 1].tolist()
        solve(first)
        start = time.perf_counter()
        optima += map(solve, run)
        seconds += time.perf_counter() - start
        sample += run
    return Baseline(seconds * len(weights) / len(sample), np.array(sample), np.array(optima))


def bensolve(problem: Problem, weights: Floats) -> tuple[Baseline, Baseline]:
    """Bensolve's own time to list the optimal vertices; and with the model built and each weight placed."""
    import benpy

    start = time.perf_counter()
    program = compile_model(model_eee(problem))
    vlp = benpy.vlpProblem(
        B=program.matrix.toarray(),
        a=program.rhs,
        b=program.rhs,
        l=np.zeros(program.matrix.shape[1]),
        P=program.objectives[:3],
        opt_dir=1,
    )
    vlp.options = vlp.default_options | {"message_level": 0, "bounded": True}
    # It prints its temporary file's name, and warns that it was not asked for the plans.
    with redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        built = time.perf_counter()
        solution = benpy.solve(vlp)
        solving = time.perf_counter() - built
    vertices = np.array(solution.Primal.vertex_value)[np.array(solution.Primal.vertex_type) == 1]
    parts = np.array_split(weights, len(weights) // 200)
    optima = np.concatenate([(part @ vertices.T).min(axis=1) for part in parts])
    everyone = np.arange(len(weights))
    return Baseline(solving, everyone, optima), Baseline(time.perf_counter() - start, everyone, optima)
