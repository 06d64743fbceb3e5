"""The paper's Algorithm 1: narrow the grid, month by month, to the weights that explain what was done."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solvers.values import Floats, PolicyMap, Triple


@dataclass(frozen=True)
class Iteration:
    """The set after one month."""

    epsilon: float
    set_size: int
    status: Literal["running", "converged", "empty"]


@dataclass(frozen=True, eq=False)
class Result:
    steps: tuple[Iteration, ...]
    """One for each month read."""
    weights: Floats
    """The set it ends with, a row per weight: the month before's if the last month emptied it."""
    outcome: Literal["converged", "nearly_convergent", "running", "none_kept"]


def least_epsilon(distance: float) -> float:
    """The least multiple of 0.01 strictly above `distance`."""
    hundredths = math.floor(distance * 100)
    return next(k / 100 for k in range(hundredths, hundredths + 3) if k / 100 > distance)


def algorithm_1(months: Iterable[tuple[PolicyMap, Triple]], epsilon: float | None) -> Result:
    """Keep the weights whose optimum is within `epsilon` of each month's observed, scaled criteria.

    With no `epsilon`, the first month sets it. Months after the one in which it stops are not read.
    """
    steps: list[Iteration] = []
    weights = np.empty((0, 3))
    kept = None
    for policies, observed in months:
        distance = np.abs(policies.criteria - np.array(observed)).max(axis=1)
        if epsilon is None:
            epsilon = least_epsilon(float(distance.min()))
        kept = distance < epsilon if kept is None else kept & (distance < epsilon)
        size = int(kept.sum())
        if size == 0:
            last = Iteration(epsilon, size, "empty")
            return Result((*steps, last), weights, "nearly_convergent" if steps else "none_kept")
        weights = policies.weights[kept]
        if size == 1:
            return Result((*steps, Iteration(epsilon, size, "converged")), weights, "converged")
        steps.append(Iteration(epsilon, size, "running"))
    return Result(tuple(steps), weights, "running")
