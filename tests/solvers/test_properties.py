"""What must hold on every network."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.networks import simulated_network
from solvers.criteria import left_lbs, plan_region, raw_criteria
from solvers.lp.program import compile_model
from solvers.model import distant_transfers, model_eee, read_plan
from solvers.plans import optimal_plan
from solvers.policy_map import check_map, policy_map
from solvers.values import Plan, SolverOptions, Triple
from tests.solvers import reference
from tests.solvers.networks import OPTIONS, assert_possible, line_problem, problem_of, random_plan, scaled


@pytest.fixture(scope="module")
def policies(problem):
    return policy_map(problem, 0.02, OPTIONS)


def assert_same_map(first, second):
    np.testing.assert_allclose(first.criteria, second.criteria, rtol=0, atol=1e-9)
    np.testing.assert_allclose(first.shipped_share, second.shipped_share, rtol=0, atol=1e-9)
    np.testing.assert_array_equal(first.region, second.region)
    np.testing.assert_array_equal(first.policy_id, second.policy_id)


def one_weight_per_policy(policies, most):
    """Where policies are first met, which is on their borders, and the corners of the grid."""
    firsts = np.unique(policies.policy_id, return_index=True)[1]
    corners = np.flatnonzero(policies.weights.max(axis=1) == 1)
    return np.union1d(np.random.default_rng(0).permutation(firsts)[:most], corners).tolist()


def test_lemma_1_inequity_is_worst_when_one_county_gets_everything(problem):
    network, total = problem.network, problem.supply.sum()
    extremes = [np.abs(total * only - total * network.shares).sum() for only in np.eye(len(network.shares))]
    assert problem.nadirs.equity == pytest.approx(max(extremes))
    assert problem.nadirs.equity == pytest.approx(extremes[network.shares.argmin()])
    assert max(scaled(problem, random_plan(problem, seed)).equity for seed in range(20)) <= 1 + 1e-9


def test_lemma_2_holding_is_worst_when_all_food_goes_to_the_dearest_store_it_can_reach(problem):
    network = problem.network
    transfers = np.zeros(network.transfer_miles.shape)
    for origin, pounds in enumerate(problem.supply):
        stores = [f for f in range(len(transfers)) if f != network.hub or f == origin]
        transfers[origin, max(stores, key=lambda f: network.holding_cost[f])] = pounds
    hoarded = Plan(transfers, np.zeros(network.lane_miles.shape))
    assert problem.nadirs[1] == pytest.approx(raw_criteria(network, problem.supply, hoarded).effectiveness)
    assert max(scaled(problem, random_plan(problem, seed)).effectiveness for seed in range(20)) <= 1 + 1e-9


def test_lemma_3_without_efficiency_all_food_is_shipped_equitably(problem):
    # As in the paper, every county is served from a branch, and holding food costs something.
    network, supply = problem.network, problem.supply + 1
    branch = next((f for f in range(len(supply)) if f != network.hub), network.hub)
    lanes = {*network.lanes, *((branch, county) for county in range(len(network.counties)))}
    network = replace(network, lanes=tuple(sorted(lanes)), holding_cost=network.holding_cost + 0.1)
    policies = policy_map(problem_of(network, supply), 0.05, OPTIONS)
    edge = (policies.weights[:, 2] == 0) & (policies.weights.max(axis=1) < 1)
    assert set(policies.region[edge]) == {2}
    assert not policies.criteria[edge, :2].any()


def test_lemma_4_without_effectiveness_shipping_nothing_is_optimal(problem, policies):
    edge = (policies.weights[:, 1] == 0) & (policies.weights[:, 2] > 0)
    assert not (policies.weights * policies.criteria)[edge].any()
    if problem.network.cost_per_lb_mile * problem.network.lane_miles.min() > 0:
        assert set(policies.region[edge]) == {1}


def test_the_milp_equals_enumeration(problem):
    assert problem.nadirs.efficiency == pytest.approx(reference.worst_cost(problem.network, problem.supply))


def test_the_sweep_equals_the_printed_equations(problem, policies):
    for index in one_weight_per_policy(policies, 20):
        weights = policies.weights[index]
        optimum = reference.least_weighted_sum(problem, weights)
        assert weights @ policies.criteria[index] == pytest.approx(optimum, abs=1e-8)


def test_no_weight_would_do_better_with_another_weights_policy(policies):
    best = (policies.weights @ np.unique(policies.criteria, axis=0).T).min(axis=1)
    assert (policies.weights * policies.criteria).sum(axis=1) == pytest.approx(best, abs=1e-9)


def test_the_sweep_equals_direct_cbc_solves_which_conserve_pounds(problem, policies):
    total = problem.supply.sum()
    for index in one_weight_per_policy(policies, 4):
        plan = optimal_plan(problem, Triple(*policies.weights[index]), OPTIONS)
        assert_possible(problem, plan)
        assert scaled(problem, plan) == pytest.approx(policies.criteria[index], abs=1e-8)
        assert plan_region(problem, plan) == policies.region[index]
        assert policies.shipped_share[index] * total + left_lbs(problem.supply, plan).sum() == pytest.approx(
            total
        )
    assert check_map(problem, policies, len(policies.weights) // 2, OPTIONS) < 1e-8


def test_cbc_sweeps_to_the_same_map(problem):
    assert_same_map(policy_map(problem, 0.05, SolverOptions(sweep="cbc")), policy_map(problem, 0.05, OPTIONS))


def test_a_thousand_times_the_pounds_gives_the_same_map(problem, policies):
    larger = problem_of(problem.network, problem.supply * 1000)
    assert larger.nadirs == pytest.approx(np.array(problem.nadirs) * 1000)
    assert_same_map(policy_map(larger, 0.02, OPTIONS), policies)


def test_a_finer_grid_agrees_where_the_grids_meet(problem, policies):
    finer = policy_map(problem, 0.005, OPTIONS)
    shared = ((finer.weights * 200).round() % 4 == 0).all(axis=1)
    np.testing.assert_allclose(finer.criteria[shared], policies.criteria, rtol=0, atol=1e-9)


def test_transfers_that_are_held_back_come_in_when_they_help():
    # Branches that are far apart, and one of them with all the food, so distant transfers are needed.
    network, supply = simulated_network(14, 20)
    problem = problem_of(network, np.eye(len(supply))[1] * supply.sum())
    program = compile_model(model_eee(problem))
    even = optimal_plan(problem, Triple(0.5, 0.49, 0.01), OPTIONS)
    distant = read_plan(
        problem, program, np.isin(range(program.matrix.shape[1]), distant_transfers(network, program))
    )
    assert (even.transfers * distant.transfers).any()
    assert_same_map(policy_map(problem, 0.1, SolverOptions(sweep="cbc")), policy_map(problem, 0.1, OPTIONS))


@pytest.mark.parametrize("seed", range(3))
def test_the_milp_widens_its_shortlists_until_it_equals_enumeration(seed, monkeypatch):
    monkeypatch.setattr("solvers.nadirs.FIRST_SHORTLIST", 1)
    network, supply = simulated_network(6, 12, seed)
    assert problem_of(network, supply).nadirs.efficiency == pytest.approx(
        reference.worst_cost(network, supply)
    )


def test_an_unlisted_lane_that_was_used_joins_the_model():
    # From the hub, 45 miles beat the 40 + 30 by way of the branch.
    problem = line_problem()
    problem.network.lane_miles[0, 1] = 45
    plan = optimal_plan(replace(problem, extra_lanes=((0, 1),)), Triple(0.5, 0.49, 0.01), OPTIONS)
    assert plan.shipments == pytest.approx(np.array([[0, 500], [500, 0]]))
    assert problem_of(problem.network, problem.supply).nadirs == pytest.approx((1000, 500, 54))
