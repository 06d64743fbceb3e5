"""The optimum of Model EEE at every grid weight, from far fewer solves than weights."""

from bisect import bisect, insort
from collections.abc import Iterator

import numpy as np

from solvers.criteria import problem_regions, scaled_criteria
from solvers.forced import best_possible, forced
from solvers.grid import divisions, weight_grid
from solvers.lp.backends import chosen_solver
from solvers.lp.coverage import GridRun, basis_spans, convex_spans, visiting_order
from solvers.lp.program import compile_model
from solvers.lp.simplex import Simplex
from solvers.model import TIE_BREAK, distant_transfers, model_eee, unit_lbs
from solvers.plans import optimal_plan
from solvers.values import Floats, Ints, PolicyMap, Problem, SolverError, SolverOptions, Triple

SAME_POLICY = 1e-10
"""Plans whose scaled criteria differ by less are one policy."""
DECIMALS = 10
"""Criteria are rounded to this, which removes the last digits' dependence on the solver."""
CHECK_TOLERANCE = 1e-6
UNSETTLED = -1
BATCH = 128
"""How many weights are looked over at once for those still unsettled."""


def policy_map(problem: Problem, step: float, options: SolverOptions) -> PolicyMap:
    """Each grid weight's optimum. Policies are numbered from 1, in the order in which the grid meets them."""
    return counted_policy_map(problem, step, options)[0]


def counted_policy_map(problem: Problem, step: float, options: SolverOptions) -> tuple[PolicyMap, int]:
    """The policy map, and the number of solves that it took."""
    weights = weight_grid(step)
    program = compile_model(model_eee(problem))
    solver = chosen_solver(program, options, held_back=distant_transfers(problem.network, program))
    found, labels = _sweep(solver, divisions(step))

    _, first_weight, policy = np.unique(labels, return_index=True, return_inverse=True)
    policy_id = first_weight.argsort().argsort()[policy] + 1
    values = np.maximum(found, 0).round(DECIMALS)
    shipped_share = (float(problem.supply.any()) - found[:, 3]).round(DECIMALS).clip(0, 1) + 0.0
    unit, unavoidable = unit_lbs(problem), forced(problem, options)
    region = problem_regions(problem, shipped_share * unit, values[:, 0] * problem.nadirs.equity, unavoidable)
    best = best_possible(unavoidable, unit, problem.nadirs.equity)
    return PolicyMap(
        weights, values[labels, :3], shipped_share[labels], policy_id, region[labels], *best
    ), solver.solves


def check_map(problem: Problem, policy_map: PolicyMap, index: int, options: SolverOptions) -> float:
    """Solve one grid weight afresh with CBC, and return its largest gap from the map's criteria."""
    weights = Triple(*policy_map.weights[index].tolist())
    plan = optimal_plan(problem, weights, options)
    criteria = scaled_criteria(problem, plan)
    gap = float(np.abs(policy_map.criteria[index] - criteria).max())
    if not gap <= CHECK_TOLERANCE:
        other = "highs" if options.sweep == "cbc" else "cbc"
        raise SolverError(
            f"The policy map and a fresh solve by CBC differ by {gap:.2g} at the weights {tuple(weights)}. "
            f'Set `model.solver` to "{other}" and run again.'
        )
    return gap


class _Policies:
    """The objectives of each policy met so far, with an index by their sums."""

    def __init__(self) -> None:
        self.values: list[list[float]] = []
        self._by_sum: list[tuple[float, int]] = []

    def number_of(self, values: list[float]) -> int:
        """That of the policy with these objectives, which is added if it is new."""
        total, reach = sum(values), len(values) * SAME_POLICY
        start, end = (bisect(self._by_sum, (total + side, 0)) for side in (-reach, reach))
        for _, number in self._by_sum[start:end]:
            if all(abs(a - b) < SAME_POLICY for a, b in zip(self.values[number], values, strict=True)):
                return number
        insort(self._by_sum, (total, len(self.values)))
        self.values.append(values)
        return len(self.values) - 1


def _sweep(solver: Simplex, n: int) -> tuple[Floats, Ints]:
    """Each policy's objectives, and each grid weight's policy. Only weights not yet settled are solved."""
    labels = np.full((n + 1, n + 1), UNSETTLED)
    found = _Policies()
    held: list[list[GridRun]] = []
    ranking = np.vstack([np.zeros(4), TIE_BREAK])
    for row, column in _unsettled(labels, visiting_order(n)):
        ranking[0, :3] = row / n, column / n, (n - row - column) / n
        vertex = solver.minimise(ranking)
        spans = [(row, column, column), *basis_spans(vertex.reduced_costs, row, n)]
        if (policy := found.number_of(vertex.values.tolist())) < len(held):
            labelled, held[policy] = set(held[policy]), convex_spans(held[policy] + spans)
            spans = [span for span in held[policy] if span not in labelled]
        else:
            held.append(spans)
        for at, first, last in spans:
            labels[at, first : last + 1] = policy
    return np.array(found.values), labels[labels != UNSETTLED]


def _unsettled(labels: Ints, order: Ints) -> Iterator[tuple[int, int]]:
    """The points that have no label when their turn comes."""
    for start in range(0, len(order), BATCH):
        batch = order[start : start + BATCH]
        for row, column in batch[labels[batch[:, 0], batch[:, 1]] == UNSETTLED].tolist():
            if labels.item(row, column) == UNSETTLED:
                yield row, column
