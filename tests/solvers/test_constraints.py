"""Direct food, areas and capacities, by hand and against the separate statement of the model."""

from dataclasses import replace

import numpy as np
import pytest

from solvers.criteria import fair_shares, plan_region, raw_criteria, received_lbs
from solvers.forced import forced
from solvers.nadirs import nadirs
from solvers.plans import (
    Bounds,
    InfeasibleBoundsError,
    cheapest_equivalent,
    cheapest_even,
    evenest_plan,
    optimal_plan,
)
from solvers.policy_map import policy_map
from solvers.values import Problem, SolverOptions, Triple
from tests.solvers import reference
from tests.solvers.conftest import SEEDS
from tests.solvers.networks import (
    OPTIONS,
    QUIRKS,
    assert_possible,
    line_problem,
    random_network,
    random_plan,
    scaled,
)


@pytest.fixture(scope="module", params=list(enumerate(QUIRKS * SEEDS)), ids=lambda p: f"{p[1]}-{p[0]}")
def constrained(request):
    """Capacities from 0 to far above a fair share, some of them below the county's direct food."""
    seed, quirk = request.param
    network, supply = random_network(seed + 500, quirk)
    rng, size, total = np.random.default_rng(seed), len(network.counties), supply.sum() or 1.0
    direct = total * rng.uniform(0, 1.5 / size, size) * (rng.random(size) < 0.6)
    capacity = (
        total * network.shares * rng.choice([0, 0.5, 1, 2, *[np.inf] * (seed % 2 * 3)], size).clip(max=1e9)
    )
    capacity[capacity > 1e3 * total] = np.inf
    direct, capacity = [(direct, capacity), (direct, None), (None, capacity)][seed % 3]
    if seed % 4 == 1:
        network = replace(network, areas=tuple(rng.choice(["North", "South", None], size)))
    return Problem(
        network, supply, nadirs(network, supply, OPTIONS, direct), direct=direct, capacity=capacity
    )


def totals(problem, plan):
    raw = raw_criteria(problem.network, problem.supply, plan, problem.direct)
    return [-plan.shipments.sum(), raw.equity, raw.efficiency]


def near(problem, expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-7 * (problem.supply.sum() or 1))


def test_the_sweep_and_cbc_equal_the_printed_equations(constrained):
    policies = policy_map(constrained, 0.05, OPTIONS)
    firsts = np.random.default_rng(0).permutation(np.unique(policies.policy_id, return_index=True)[1])
    for index in firsts[:8]:
        weights = policies.weights[index]
        optimum = reference.least_weighted_sum(constrained, weights)
        assert weights @ policies.criteria[index] == pytest.approx(optimum, abs=1e-8)
    for index in firsts[:2]:
        plan = optimal_plan(constrained, Triple(*policies.weights[index]), OPTIONS)
        assert_possible(constrained, plan)
        assert (plan.shipments.sum(axis=0) <= constrained.room_lbs + 1e-9 * constrained.supply.sum()).all()
        assert scaled(constrained, plan) == pytest.approx(policies.criteria[index], abs=1e-8)
        assert plan_region(constrained, plan) == policies.region[index]
    assert policies.criteria[:, 0].max() <= 1 + 1e-9


def test_the_evenest_plan_sets_what_all_food_and_fair_shares_mean(constrained):
    plan = evenest_plan(constrained, OPTIONS)
    unshipped, inequity, cost = reference.least_in_turn(constrained, ["unshipped", "inequity", "cost"])
    assert totals(constrained, plan) == near(constrained, [unshipped, inequity, cost])
    if constrained.is_constrained:
        assert forced(constrained, OPTIONS) == near(
            constrained, [constrained.supply.sum() + unshipped, inequity]
        )
        assert plan_region(constrained, plan) == (2 if plan.shipments.any() else 1)


def test_the_plans_behind_a_trade_off(constrained):
    done = random_plan(constrained, 0)
    shipped, had = done.shipments.sum(), totals(constrained, done)
    roomy = constrained
    if constrained.capacity is not None:
        roomy = replace(
            constrained, capacity=np.maximum(constrained.capacity, received_lbs(constrained, done))
        )
    even = totals(constrained, cheapest_even(constrained, done, OPTIONS))
    assert even == near(roomy, [-shipped, *reference.least_in_turn(roomy, ["inequity", "cost"], shipped)])
    least = totals(constrained, cheapest_equivalent(constrained, done, OPTIONS))
    assert np.maximum(least, had) == near(roomy, had)
    assert min(least[2], even[2]) == near(roomy, least[2])


def test_direct_food_counts_toward_fair_shares_and_costs_nothing():
    line, direct = line_problem(), np.array([0.0, 400.0])
    problem = replace(line, direct=direct, nadirs=nadirs(line.network, line.supply, OPTIONS, direct))
    assert problem.nadirs == pytest.approx((1400, 500, 54))
    assert totals(problem, evenest_plan(problem, OPTIONS)) == pytest.approx([-1000, 0, 24 + 7 + 9])


@pytest.mark.parametrize("sweep", ["highs", "cbc"])
def test_region_2_is_the_most_that_capacities_allow(sweep):
    problem = replace(line_problem(), capacity=np.array([600.0, 200.0]))
    policies = policy_map(problem, 0.1, SolverOptions(sweep))
    assert (policies.most_shipped, policies.least_inequity) == pytest.approx((0.8, 0.4))
    assert set(policies.shipped_share[policies.region == 2]) == {0.8}
    assert set(policies.region) == {1, 2, 4}


def test_a_bound_that_capacities_rule_out_is_named():
    problem = replace(line_problem(), capacity=np.array([600.0, 200.0]))
    with pytest.raises(InfeasibleBoundsError, match=r"max_left_lbs to 200\.00"):
        evenest_plan(problem, OPTIONS, Bounds(max_left_lbs=0))


def test_an_areas_fair_share_is_split_by_what_its_members_received():
    network = replace(
        line_problem().network,
        counties=("City", "Around", "Apart"),
        people_in_need=np.array([100.0, 300.0, 400.0]),
        areas=("Metro", "Metro", None),
    )
    assert fair_shares(network, np.array([450.0, 150.0, 200.0])) == pytest.approx([300, 100, 400])
    assert fair_shares(network, np.array([0.0, 0.0, 800.0])) == pytest.approx([100, 300, 400])
