"""What a month's unevenness and leftovers are called, and its weights in miles."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import trade_offs as benchmark
from solvers import trade_offs
from solvers.drift.thresholds import Rule
from solvers.plans import optimal_plan
from solvers.policy_map import policy_map
from solvers.trade_offs import Costs, Miles
from solvers.values import Plan, Triple
from tests.solvers.networks import OPTIONS, line_problem

RULE = Rule()


def sending(near, far):
    """A plan of the line problem that ships everything."""
    return Plan(np.array([[0.0, 600], [0, 0]]), np.array([[0.0, 0], [near, far]]))


@pytest.mark.parametrize(("near", "share"), [(700, 1), (300, -1), (500, None)])
def test_unevenness_is_traded_only_if_it_favours_the_near_county(near, share):
    problem, plan = line_problem(), sending(near, 1000 - near)
    even = trade_offs.evenness(problem, plan, OPTIONS)
    assert even == pytest.approx((44, 0, 0, abs(near - 500) / 1000))
    _, same, least = trade_offs.routing_costs(problem, plan, OPTIONS)
    found = trade_offs.saving([Costs(even.cost_usd, same, least)]).share
    assert found == pytest.approx(share)


def test_the_share_adds_up_dollars_not_shares():
    assert trade_offs.saving([Costs(100, 10, 10), Costs(100, 100, 90)]) == pytest.approx((90, 100, 0.9))


def test_what_direct_food_and_capacities_force_is_not_avoidable():
    direct, capacity = np.array([1200.0, 0]), np.array([np.inf, 800])
    problem = replace(line_problem(), direct=direct, capacity=capacity)
    assert trade_offs.evenness(problem, sending(200, 800), OPTIONS)[1:] == pytest.approx((300, 200, 0))


@pytest.mark.parametrize(
    ("avoidable", "share", "region", "expected"),
    [
        (0.05, 1, 2, "even"),
        (0.05, 1, 4, "traded"),
        (0.02, 0.5, 3, "traded"),
        (0.00, None, 3, "even"),
        (0.20, 0.49, 2, "untraded"),
        (0.20, None, 3, "untraded"),
    ],
)
def test_unevenness(avoidable, share, region, expected):
    assert trade_offs.unevenness(avoidable, share, region, RULE) == expected


@pytest.mark.parametrize(
    ("shipped", "waste", "days", "region", "expected"),
    [
        (970, 30, None, 3, "none"),
        (750, 0, None, 3, "lost"),
        (750, 250, [0, 0], 4, "lost"),
        (750, 0, [10, 10], 4, "steady_stock"),
        (740, 10, [10, 12, 8, 10], 4, "steady_stock"),
        (600, 0, [10, 10, 10, 10, 10, 10, 20], 4, "steady_stock"),
        (500, 100, [24, 24], 4, "lost"),
        (750, 0, [0, 10], 4, "lost"),
        (300, 0, [60, 63, 66, 69], 4, "lost"),
        (0, 0, [30, 30], 1, "lost"),
    ],
)
def test_leftovers(shipped, waste, days, region, expected):
    assert trade_offs.leftovers(shipped, 1000, waste, days, region, RULE) == expected


def test_miles_are_where_the_best_plan_switches():
    # Far is 20 miles past Near. The hub's food is 50 miles from a county.
    problem = line_problem()

    def received(equity_miles, effectiveness_miles):
        weights = np.array([equity_miles * 1000 / 2, effectiveness_miles * 500 / 0.5, 54 / 0.001])
        found = trade_offs.weights_in_miles(problem, weights[None] / weights.sum())
        assert np.ravel(found) == pytest.approx([equity_miles, effectiveness_miles])
        return optimal_plan(problem, Triple(*weights), OPTIONS).shipments[1]

    assert received(19, 500) == pytest.approx([1000, 0])
    assert received(21, 500) == pytest.approx([500, 500])
    assert received(0, 49) == pytest.approx([400, 0])
    assert received(0, 51) == pytest.approx([1000, 0])


def test_only_the_bounds_that_the_finding_supports_are_given():
    problem = line_problem()
    policies = policy_map(problem, 0.02, OPTIONS)

    def bounds(region, *finding):
        found = trade_offs.miles(
            problem, policies, np.flatnonzero(policies.region == region), region, *finding
        )
        return [bound is not None for bound in np.ravel(found)]

    assert bounds(2, "even", "none") == [True, False, True, False]
    assert bounds(3, "traded", "unknown") == [True, True, False, False]
    assert bounds(4, "untraded", "lost") == [True, False, True, True]
    assert bounds(2, "untraded", "unknown", "saving") == [True, False, False, False]
    assert bounds(3, "untraded", "unknown", "saving") == [True, True, False, False]
    assert bounds(3, "traded", "lost") == [True, True, False, False]
    assert bounds(4, "traded", "steady_stock") == [False] * 4
    no_efficiency = np.flatnonzero(policies.weights[:, 2] == 0)
    assert trade_offs.miles(problem, policies, no_efficiency, 4, "traded", "lost") == (Miles(), Miles())


def test_a_range_of_miles_that_spans_everything_is_no_finding():
    problem = line_problem()
    policies = policy_map(problem, 0.02, OPTIONS)
    assert (
        trade_offs.miles(problem, policies, np.arange(len(policies.weights)), 4, "even", "lost")[1] == Miles()
    )


@pytest.mark.parametrize("unevenness", ["even", "traded", "untraded"])
def test_a_set_in_a_corner_of_the_map_claims_no_thousands_of_miles(unevenness):
    problem = line_problem()
    policies = policy_map(problem, 0.02, OPTIONS)
    corner = np.flatnonzero((policies.weights[:, 2] == 0.02) & (policies.weights[:, 1] > 0.5))
    assert 50 <= trade_offs.miles(problem, policies, corner, 3, unevenness, "none")[1].low < 60


@pytest.mark.parametrize("trial", [benchmark.losses, benchmark.followers, benchmark.habits, benchmark.gaps])
def test_a_simulated_bank_is_read_rightly(trial):
    assert all(right for _, right in trial(0))
