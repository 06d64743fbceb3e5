"""Lemma 5's critical weights, by hand and against the LP."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from solvers.criteria import left_lbs
from solvers.critical import critical_weights
from solvers.plans import optimal_plan
from solvers.policy_map import policy_map
from solvers.values import Triple
from tests.solvers.cases import months
from tests.solvers.networks import OPTIONS, line_problem, problem_of


@cache
def fate(problem, facility, weight):
    """The shares of a facility's food that the LP keeps there, and delivers, when no other has any."""
    alone = replace(problem, supply=np.eye(len(problem.supply))[facility] * problem.supply.sum())
    plan = optimal_plan(alone, Triple(0, weight, 1 - weight), OPTIONS)
    total = alone.supply.sum()
    return left_lbs(alone.supply, plan)[facility] / total, plan.shipments.sum() / total


def check_critical_weights(problem):
    for facility, (emptied, delivered) in enumerate(critical_weights(problem)):
        for which, critical, before, after in ((0, emptied, 1, 0), (1, delivered, 0, 1)):
            if critical is None or critical > 1e-5:
                assert fate(problem, facility, (critical or 1) - 1e-5)[which] == pytest.approx(
                    before, abs=1e-9
                )
            if critical is not None and critical < 1 - 1e-5:
                assert fate(problem, facility, critical + 1e-5)[which] == pytest.approx(after, abs=1e-9)


def test_the_lp_switches_at_the_critical_weights(problem):
    check_critical_weights(
        problem if problem.supply.any() else problem_of(problem.network, problem.supply + 1)
    )


def test_by_hand():
    # The nadirs are $1,600 and $100. The branch is 40 miles from the hub and 10 from its nearest county.
    problem = line_problem((0.8, 0.2))
    problem = replace(problem, nadirs=Triple(1, 1600, 100))
    hub, branch = critical_weights(problem)
    assert branch.emptied == branch.delivered == pytest.approx((0.01 / 100) / (0.01 / 100 + 0.2 / 1600))
    assert hub.emptied == pytest.approx((0.05 / 100) / (0.05 / 100 + 0.8 / 1600))
    assert hub.delivered == hub.emptied


def test_a_hub_can_empty_into_cheaper_storage_before_its_food_is_delivered():
    problem = replace(line_problem((0.8, 0.05)), nadirs=Triple(1, 1600, 100))
    hub, branch = critical_weights(problem)
    assert hub.emptied == pytest.approx((0.04 / 100) / (0.04 / 100 + 0.75 / 1600))
    assert hub.delivered == pytest.approx(branch.delivered)
    assert hub.emptied < hub.delivered
    check_critical_weights(problem)


def test_they_give_the_share_shipped_along_the_edge_of_the_map():
    problem = months("north-carolina")[0].problem
    policies = policy_map(problem, 0.002, OPTIONS)
    edge = policies.weights[:, 0] == 0
    delivered = np.array([weights.delivered for weights in critical_weights(problem)])
    share = (policies.weights[edge, 1:2] > delivered) @ problem.supply / problem.supply.sum()
    assert len(set(share)) > 4
    assert policies.shipped_share[edge] == pytest.approx(share, abs=1e-9)


def test_the_manuals_small_example():
    assert np.round(critical_weights(line_problem()), 3).tolist() == [[0.481, 0.481], [0.156, 0.156]]
