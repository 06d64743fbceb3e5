"""The monitor on the reference cases, with default settings."""

from functools import cache

import numpy as np

from solvers.drift.monitor import Evidence, replay
from solvers.drift.thresholds import Rule
from solvers.policy_map import policy_map
from solvers.values import SolverOptions
from tests.solvers import cases


@cache
def evidence(case, step=0.01):
    return [
        Evidence.of(month.problem, month.actual, policy_map(month.problem, step, SolverOptions()))
        for month in cases.months(case)
    ]


def test_north_carolina_changes_region_in_april_and_only_then():
    results = replay(evidence("north-carolina"), Rule())
    assert [result.drift for result in results] == [None] * 9 + ["region_change", None, None]
    assert [result.region for result in results] == [4] * 9 + [2] * 3
    assert [result.episode for result in results] == [1] * 9 + [2] * 3
    assert results[9].compared_with == 1


def test_one_facility_ships_part_of_its_food():
    results = replay(evidence("one-facility"), Rule())
    assert [(result.region, result.drift) for result in results] == [(4, None)] * 3


def test_an_exact_optimiser_keeps_its_weights_and_raises_nothing():
    months = evidence("exact-optimiser")
    for month, result in zip(months, replay(months, Rule()), strict=True):
        assert result.drift is None
        assert not result.poor_fit
        assert np.isclose(month.policy_map.weights[result.members], [0.30, 0.15, 0.55]).all(axis=1).any()
