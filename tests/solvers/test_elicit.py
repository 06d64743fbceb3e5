"""The grid, and Algorithm 1 on maps small enough to follow by hand."""

import numpy as np
import pytest

from solvers.elicit import Iteration, algorithm_1, least_epsilon
from solvers.grid import weight_grid
from solvers.values import PolicyMap, Triple

CORNERS = weight_grid(1)


def month(*distances):
    """A month in which the three weights' optima are this far from what was observed."""
    ones = np.ones(3, dtype=np.int64)
    return PolicyMap(CORNERS, np.diag(distances), np.ones(3), ones, ones), Triple(0, 0, 0)


def test_the_grid_has_every_triple_once():
    grid = weight_grid(0.01)
    assert len(np.unique(grid, axis=0)) == len(grid) == 5151
    assert grid.sum(axis=1) == pytest.approx(1)
    assert grid.min() == 0


@pytest.mark.parametrize("step", [0, -0.1, 0.03, 2, float("nan")])
def test_a_step_must_divide_1(step):
    with pytest.raises(ValueError, match="must divide 1"):
        weight_grid(step)


def test_epsilon_is_strictly_above_the_distance():
    for hundredths in range(200):
        assert least_epsilon(hundredths / 100) == (hundredths + 1) / 100
        assert least_epsilon(hundredths / 100 + 0.005) == (hundredths + 1) / 100


def test_it_stops_at_one_weight_and_reads_no_further():
    months = iter([month(0.061, 0.069, 0.07), month(0.5, 0, 0), month(0, 0, 0)])
    result = algorithm_1(months, None)
    assert result.steps == (Iteration(0.07, 2, "running"), Iteration(0.07, 1, "converged"))
    assert (result.outcome, result.weights.tolist()) == ("converged", CORNERS[[1]].tolist())
    assert len(list(months)) == 1


def test_an_emptied_set_leaves_the_month_before_as_nearly_convergent():
    result = algorithm_1([month(0, 0, 0.5), month(0.5, 0.5, 0)], 0.1)
    assert result.steps == (Iteration(0.1, 2, "running"), Iteration(0.1, 0, "empty"))
    assert (result.outcome, result.weights.tolist()) == ("nearly_convergent", CORNERS[:2].tolist())


def test_an_epsilon_too_small_keeps_nothing():
    result = algorithm_1([month(0.2, 0.2, 0.2)], 0.1)
    assert (result.outcome, len(result.weights)) == ("none_kept", 0)


def test_it_is_still_running_when_the_months_run_out():
    result = algorithm_1([month(0, 0, 0.5)] * 2, None)
    assert (result.outcome, len(result.steps), len(result.weights)) == ("running", 2, 2)
