"""The figures of the reference cases, which come from a separate implementation."""

import numpy as np
import pytest

from solvers.criteria import plan_region
from solvers.elicit import algorithm_1
from solvers.plans import optimal_plan
from solvers.policy_map import check_map, counted_policy_map, policy_map
from solvers.values import Triple
from tests.solvers.cases import NAMES, expected, months
from tests.solvers.networks import OPTIONS, scaled

pytestmark = pytest.mark.parametrize("case", NAMES)


def test_nadirs_and_observed_criteria(case):
    for problem, actual, figures in months(case):
        assert problem.nadirs == pytest.approx(figures["nadirs"], rel=1e-8)
        assert scaled(problem, actual) == pytest.approx(figures["observed"], abs=1e-8)


def test_weights_per_region(case):
    for problem, _, figures in months(case):
        policies, solves = counted_policy_map(problem, 0.01, OPTIONS)
        assert np.bincount(policies.region, minlength=5)[1:].tolist() == figures["weights_per_region"]
        assert solves < len(policies.weights) / 8


def test_first_month_optima(case):
    problem = months(case)[0].problem
    policies = policy_map(problem, 0.01, OPTIONS)
    for optimum in expected(case)["first_month_optima"]:
        (index,) = np.flatnonzero((policies.weights == optimum["weights"]).all(axis=1))
        plan = optimal_plan(problem, Triple(*optimum["weights"]), OPTIONS)
        assert policies.criteria[index] == pytest.approx(optimum["criteria"], abs=1e-8)
        assert scaled(problem, plan) == pytest.approx(optimum["criteria"], abs=1e-8)
        assert policies.region[index] == plan_region(problem, plan) == optimum["region"]
    assert check_map(problem, policies, index, OPTIONS) < 1e-9


def test_algorithm_1(case):
    history = ((policy_map(m.problem, 0.01, OPTIONS), scaled(m.problem, m.actual)) for m in months(case))
    result = algorithm_1(history, None)
    assert {step.epsilon for step in result.steps} == {expected(case)["algorithm_1"]["epsilon"]}
    assert [step.set_size for step in result.steps] == expected(case)["algorithm_1"]["set_sizes"]
    if case == "exact-optimiser":
        assert result.weights.tolist() == [[0.30, 0.15, 0.55]]
