from dataclasses import replace

import numpy as np
import pytest

from solvers.criteria import received_lbs
from solvers.pace import months_to_fair, paced, recent_parts
from solvers.plans import optimal_plan
from solvers.targets import level_plan, level_targets, with_parts
from solvers.values import Triple
from tests.solvers.networks import OPTIONS, assert_possible
from tests.solvers.test_targets import INF, NAN, QUIRKS, limited_problem, row_of_counties, targets


def gently(problem, received, max_change=0.1, may_start=True):
    received = np.array(received, dtype=float, ndmin=2)
    return replace(problem, parts=paced(problem, received, max_change, np.array(may_start)))


def months(problem, first, max_change, usual=False, may_start=True):
    received = np.array([first] * 3, dtype=float)
    return months_to_fair(problem, received, max_change, np.array(may_start), usual)


def test_recent_parts_pool_three_months_and_make_room_for_a_newcomer():
    network = row_of_counties([1, 1, 2], 100).network
    received = np.array([[900, 0, NAN], [10, 10, NAN], [20, 10, NAN], [60, 10, NAN]])
    assert recent_parts(received, network) == pytest.approx([0.375, 0.125, 0.5])


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({}, [560, 330, 110]),
        ({"capacity": [INF, INF, 50]}, [620, 330, 50]),
        ({"capacity": [200, INF, INF]}, [200, 600, 200]),
        ({"direct": [0, 0, 200], "supply": 800}, [1600 / 3, 800 / 3, 200]),
    ],
)
def test_parts_give_way_only_to_capacities_and_direct_food(limits, expected):
    problem = row_of_counties([1, 1, 1], **{"supply": 1000} | limits)
    assert targets(gently(problem, [60, 30, 10])) == pytest.approx(expected)


def test_a_county_with_no_recent_food_gets_a_start_only_if_it_may():
    problem = row_of_counties([1, 1, 2], 1000)
    assert targets(gently(problem, [50, 50, 0])) == pytest.approx([475, 475, 50])
    assert targets(gently(problem, [50, 50, 0], may_start=False)) == pytest.approx([500, 500, 0])


@pytest.mark.parametrize("quirk", QUIRKS)
def test_a_paced_plan_ships_as_much_as_any_and_keeps_a_limit_that_can_be_kept(quirk):
    for seed in range(6):
        problem, rng = limited_problem(seed, quirk), np.random.default_rng(seed)
        # A month that the limits allow, so that some plan for the same food keeps every part as it was.
        habit = problem.network.people_in_need * rng.lognormal(0, 0.7, len(problem.direct))
        before = level_targets(
            replace(problem, network=replace(problem.network, people_in_need=habit)), habit
        )
        limited = gently(problem, before, 0.15)
        plan = level_plan(limited, before, OPTIONS)
        assert_possible(problem, plan)
        received = received_lbs(problem, plan)
        assert received.sum() == pytest.approx(before.sum())
        assert (np.abs(received - before) <= 0.15 * before + 1e-4)[before > 0].all(), seed


@pytest.mark.parametrize("seed", range(4))
def test_weights_keep_the_limit_even_if_they_leave_food_or_it_had_to_be_widened(seed):
    problem, rng = limited_problem(seed, "plain"), np.random.default_rng(seed)
    before = problem.network.people_in_need * rng.lognormal(0, 0.7, len(problem.direct))
    problem = with_parts(problem, gently(problem, before).parts, before)
    for weights in (Triple(0, 0.01, 0.99), Triple(0, 1, 0)):
        received = received_lbs(problem, optimal_plan(problem, weights, OPTIONS))
        least, most = (part * received.sum() for part in problem.parts)
        assert ((least - 0.01 <= received) & (received <= most + 0.01)).all()


def test_the_months_to_fair_shares_allow_for_the_trailing_mean():
    small, count = [100.0] * 3, 0
    while small[-1] < 495:
        small.append(min(1.15 * np.mean(small[-3:]), 500))
        count += 1
    assert months(row_of_counties([1, 1], 1000), [900, 100], 0.15) == count == 22


def test_what_else_sets_the_months():
    problem = row_of_counties([1, 1], 1000)
    assert months(problem, [520, 480], 0.15) == 1
    assert months(problem, [900, 100], 0.01) is None
    assert months(problem, [900, 100], 1, usual=True) > 15  # Usual capacities grow by a tenth.
    assert months(problem, [1000, 0], 0.15, may_start=False) == 1
    assert months(row_of_counties([1, 1], 1000, capacity=[INF, 110]), [900, 100], 0.15) == 1
