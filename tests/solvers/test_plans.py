"""Plans within bounds, and the cheapest plans that match what was really done."""

from dataclasses import replace

import numpy as np
import pytest

from solvers.criteria import left_lbs, plan_region, raw_criteria
from solvers.plans import (
    Bounds,
    InfeasibleBoundsError,
    binding_limits,
    cheapest_equivalent,
    cheapest_routing,
    optimal_plan,
    optimal_plans,
)
from solvers.values import Plan, Triple
from tests.solvers import reference
from tests.solvers.cases import months
from tests.solvers.networks import OPTIONS, assert_possible, line_problem, random_plan, scaled

WEIGHTS = Triple(0.2, 0.3, 0.5)


def measured(problem, plan):
    raw = raw_criteria(problem.network, problem.supply, plan)
    return Bounds(raw.equity, max(left_lbs(problem.supply, plan).sum(), 0), raw.efficiency).given()


def assert_best_within(problem, plan, bounds):
    assert_possible(problem, plan)
    for name, limit in bounds.items():
        assert measured(problem, plan)[name] <= limit + 1e-9 * problem.supply.sum()
    optimum = reference.least_weighted_sum(problem, WEIGHTS, **bounds)
    assert np.dot(WEIGHTS, scaled(problem, plan)) == pytest.approx(optimum, abs=1e-7)


def test_bounded_plans_equal_the_printed_equations(problem):
    possible = measured(problem, random_plan(problem, 0))
    for bounds in (possible, *({name: limit} for name, limit in possible.items())):
        assert_best_within(problem, optimal_plan(problem, WEIGHTS, OPTIONS, Bounds(**bounds)), bounds)


def test_a_bound_costs_something_just_below_its_limit_and_nothing_at_it(problem):
    free, step = reference.least_weighted_sum(problem, WEIGHTS), 1e-3 * problem.supply.sum()
    for name in ("max_inequity_lbs", "max_left_lbs", "max_cost_usd"):
        limit = binding_limits(problem, WEIGHTS, OPTIONS, Bounds(**{name: 0}))[name]
        plan = optimal_plan(problem, WEIGHTS, OPTIONS, Bounds(**{name: limit}))
        assert np.dot(WEIGHTS, scaled(problem, plan)) == pytest.approx(free, abs=1e-8)
        if limit > step:
            tighter = reference.least_weighted_sum(problem, WEIGHTS, **{name: limit - step})
            assert tighter is None or tighter > free + 1e-10


def test_each_remedy_for_impossible_bounds_is_enough_and_no_more(problem):
    bounds = {"max_inequity_lbs": 0, "max_left_lbs": 0, "max_cost_usd": 0}
    if reference.least_weighted_sum(problem, WEIGHTS, **bounds) is not None:
        assert_best_within(problem, optimal_plan(problem, WEIGHTS, OPTIONS, Bounds(**bounds)), bounds)
        return
    with pytest.raises(InfeasibleBoundsError) as caught:
        optimal_plan(problem, WEIGHTS, OPTIONS, Bounds(**bounds))
    assert "max_left_lbs" in caught.value.needed
    for name, value in caught.value.needed.items():
        plan = optimal_plan(problem, WEIGHTS, OPTIONS, Bounds(**bounds | {name: value}))
        assert measured(problem, plan)[name] == pytest.approx(value)
        assert reference.least_weighted_sum(problem, WEIGHTS, **bounds | {name: value * 0.99}) is None


@pytest.mark.parametrize(
    ("weights", "name", "limit"),
    [
        ((0.5, 0.5, 0), "max_cost_usd", 44),  # All food, evenly: 600 x 40 + 500 x 10 + 500 x 30 pound-miles.
        ((0, 1, 0), "max_cost_usd", 34),  # All food, to the near county.
        ((0, 0.9, 0.1), "max_inequity_lbs", 1000),
        ((0, 1, 0), "max_inequity_lbs", 0),
        ((0.5, 0, 0.5), "max_left_lbs", 1000),
    ],
)
def test_where_the_papers_variants_stop_binding(weights, name, limit):
    limits = binding_limits(line_problem(), Triple(*weights), OPTIONS, Bounds(**{name: 1}))
    assert limits == {name: pytest.approx(limit, abs=1e-9)}


def test_impossible_bounds_name_each_remedy():
    with pytest.raises(InfeasibleBoundsError) as caught:
        optimal_plan(line_problem(), WEIGHTS, OPTIONS, Bounds(0, 0, 38))
    assert caught.value.needed == pytest.approx(
        {"max_inequity_lbs": 600, "max_left_lbs": 100, "max_cost_usd": 44}
    )
    assert str(caught.value) == (
        "No plan meets these bounds. "
        "Raise max_inequity_lbs to 600.00 or max_left_lbs to 100.00 or max_cost_usd to 44.00."
    )


def test_a_bound_that_cannot_help_is_not_named():
    with pytest.raises(InfeasibleBoundsError) as caught:
        optimal_plan(line_problem(), WEIGHTS, OPTIONS, Bounds(0, 0, 8))
    assert caught.value.needed == pytest.approx({"max_left_lbs": 600, "max_cost_usd": 44})


def test_negative_bounds_are_impossible():
    with pytest.raises(InfeasibleBoundsError, match=r"max_cost_usd to 0\.00"):
        optimal_plan(line_problem(), WEIGHTS, OPTIONS, Bounds(max_cost_usd=-1))
    with pytest.raises(InfeasibleBoundsError, match="more than one"):
        optimal_plan(line_problem(), WEIGHTS, OPTIONS, Bounds(-1, -1))


@pytest.mark.parametrize("weights", [(0, 0, 0), (-0.1, 0.6, 0.5), (0.5, np.nan, 0.5), (np.inf, 0, 0)])
def test_senseless_weights_are_refused(weights):
    with pytest.raises(ValueError, match="Weights must be 0 or more"):
        optimal_plan(line_problem(), Triple(*weights), OPTIONS)


def test_plans_solved_together_are_those_solved_alone(problem):
    for weights, plan in optimal_plans(
        problem, [Triple(0.43, 0.37, 0.2), Triple(0.1, 0.46, 0.44)], OPTIONS
    ).items():
        alone = optimal_plan(problem, weights, OPTIONS)
        assert plan.shipments == pytest.approx(alone.shipments, abs=1e-9 * problem.supply.sum())


def test_a_bound_must_be_a_number():
    with pytest.raises(ValueError, match="max_left_lbs must be a number"):
        Bounds(max_left_lbs=np.nan)


def test_cheapest_routing_gives_each_county_the_same_for_the_least(problem):
    observed, noise = random_plan(problem, 1), 1e-8 * problem.supply.sum()
    received = observed.shipments.sum(axis=0)
    plan = cheapest_routing(problem, observed, OPTIONS)
    assert_possible(problem, plan)
    assert plan.shipments.sum(axis=0) == pytest.approx(received, abs=noise)
    least = reference.least_delivery_cost(problem, received)
    assert measured(problem, plan)["max_cost_usd"] == pytest.approx(least, abs=noise)


def test_cheapest_equivalent_ships_as_much_as_evenly_for_the_least(problem):
    observed, noise = random_plan(problem, 2), 1e-8 * problem.supply.sum()
    plan = cheapest_equivalent(problem, observed, OPTIONS)
    before, after = measured(problem, observed), measured(problem, plan)
    assert_possible(problem, plan)
    assert plan.shipments.sum() == pytest.approx(observed.shipments.sum(), abs=noise)
    assert after["max_inequity_lbs"] <= before["max_inequity_lbs"] + noise
    least = reference.least_weighted_sum(problem, (0, 0, 1), **before)
    assert scaled(problem, plan).efficiency == pytest.approx(least, abs=1e-7)


def test_the_equivalent_may_favour_other_counties_and_the_routing_may_not():
    problem = line_problem()
    observed = Plan(np.array([[0.0, 600], [0, 0]]), np.array([[0.0, 0], [200, 400]]))
    routed, equivalent = (
        find(problem, observed, OPTIONS) for find in (cheapest_routing, cheapest_equivalent)
    )
    assert [routed.transfers[0, 1], equivalent.transfers[0, 1]] == pytest.approx([200, 200])
    assert routed.shipments[1] == pytest.approx([200, 400])
    assert equivalent.shipments[1] == pytest.approx([400, 200])


@pytest.mark.parametrize("find", [cheapest_routing, cheapest_equivalent])
class TestObservedPlans:
    def test_an_unlisted_lane_and_a_return_to_the_hub_stay_open(self, find):
        observed = Plan(np.array([[0.0, 0], [400, 0]]), np.array([[500.0, 500], [0, 0]]))
        problem = line_problem()
        problem = replace(problem, network=replace(problem.network, lanes=((0, 0),)))
        plan = find(problem, observed, OPTIONS)
        assert plan.transfers == pytest.approx(observed.transfers)
        assert plan.shipments == pytest.approx(observed.shipments)

    def test_rounding_in_the_records_is_forgiven(self, find):
        observed = Plan(np.array([[0.0, 600], [0, 0]]), np.array([[0.0, 0], [500, 500.0001]]))
        assert find(line_problem(), observed, OPTIONS).shipments.sum() == pytest.approx(1000.0001, abs=1e-8)

    @pytest.mark.parametrize(
        ("pounds", "message"), [(450, "50.00 pounds more than Branch"), (-5, "0 pounds or")]
    )
    def test_an_impossible_plan_is_refused(self, find, pounds, message):
        with pytest.raises(ValueError, match=message):
            find(line_problem(), Plan(np.zeros((2, 2)), np.array([[0.0, 0], [pounds, 0]])), OPTIONS)

    def test_north_carolina_never_gets_dearer(self, find):
        for problem, actual, _ in months("north-carolina")[::3]:
            assert scaled(problem, find(problem, actual, OPTIONS))[2] <= scaled(problem, actual)[2] + 1e-12


@pytest.mark.parametrize(
    ("weights", "received", "cost", "region"),
    [
        ((0.1, 0.1, 0.8), [0, 0], 0, 1),
        ((0.4, 0.5, 0.1), [500, 500], 44, 2),
        ((0, 0.7, 0.3), [1000, 0], 34, 3),
        ((0.3, 0.3, 0.4), [200, 200], 8, 4),
    ],
)
def test_the_manuals_small_example(weights, received, cost, region):
    problem = line_problem()
    plan = optimal_plan(problem, Triple(*weights), OPTIONS)
    assert problem.nadirs == pytest.approx((1000, 500, 54))
    assert plan.shipments.sum(axis=0) == pytest.approx(received)
    assert measured(problem, plan)["max_cost_usd"] == pytest.approx(cost)
    assert plan_region(problem, plan) == region
