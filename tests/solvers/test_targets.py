from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from solvers.bottlenecks import STEP_LBS, bottlenecks
from solvers.criteria import inequity_lbs, received_lbs
from solvers.targets import caught_up, fill, level_plan, level_targets, usual_capacity
from solvers.values import Network, Problem, Triple
from tests.solvers.networks import OPTIONS, assert_possible, random_network

INF, NAN = np.inf, np.nan
QUIRKS = ["plain", "no hub", "hub serves counties", "one county", "only the hub has lanes", "tiny need"]


def row_of_counties(need, supply, direct=None, capacity=None, areas=None):
    """One warehouse, and each county farther from it than the one before."""
    count = len(need)
    network = Network(
        facilities=("Main",),
        hub=None,
        holding_cost=np.array([0.5]),
        counties=tuple("ABCDEFG"[:count]),
        people_in_need=np.array(need, dtype=float),
        transfer_miles=np.zeros((1, 1)),
        lane_miles=10.0 * np.arange(1, count + 1)[None],
        lanes=tuple((0, county) for county in range(count)),
        cost_per_lb_mile=0.001,
        areas=areas,
    )
    direct, capacity = (None if lbs is None else np.array(lbs, dtype=float) for lbs in (direct, capacity))
    return Problem(network, np.array([float(supply)]), Triple(1, 1, 1), direct=direct, capacity=capacity)


def targets(problem, usual=None, real=None):
    usual = problem.network.people_in_need if usual is None else np.array(usual, dtype=float)
    return received_lbs(problem, level_plan(problem, usual, OPTIONS, real))


def limited_problem(seed, quirk):
    """100,000 lb, with direct food, capacities and areas at random."""
    network, supply = random_network(seed, quirk)
    rng, count = np.random.default_rng(seed), len(network.counties)
    fair = network.shares * 1e5
    areas = tuple(rng.choice(["North", "South", "", "", ""], count).tolist()) if seed % 2 else None
    if areas:  # No area has both a member that a branch serves and one that only the hub does.
        by_branch = {county for facility, county in network.lanes if facility != network.hub}
        areas = tuple(area and f"{area} {county in by_branch}" for county, area in enumerate(areas))
    direct = fair * rng.uniform(0, 3, count) * (rng.random(count) < 0.3)
    capacity = np.where(rng.random(count) < seed % 3 / 2, fair * rng.uniform(0.2, 1.8, count), INF)
    supply = supply * 1e5 / supply.sum()
    return Problem(replace(network, areas=areas), supply, Triple(1, 1, 1), direct=direct, capacity=capacity)


def best_possible(problem):
    """The most pounds shipped, and the least inequity then, by an LP that shares no code with the model."""
    network, direct = problem.network, problem.direct
    sites, counties = np.eye(len(network.facilities)), np.eye(len(network.counties))
    routes = [(i, j) for i in range(len(sites)) for j in range(len(sites)) if j not in (i, network.hub)]
    taken = np.array([sites[i] - sites[j] for i, j in routes] + [sites[f] for f, _ in network.lanes]).T
    given = np.array([0 * direct for _ in routes] + [counties[c] for _, c in network.lanes]).T
    rows = np.vstack([taken, given])
    limits = np.r_[problem.supply, np.clip(problem.capacity - direct, 0, 1e6)]
    most = -linprog(-given.sum(axis=0), A_ub=rows, b_ub=limits).fun
    names = [area or str(at) for at, area in enumerate(network.areas or [""] * len(direct))]
    member = np.array([[name == area for name in names] for area in sorted(set(names))], dtype=float)
    owed, gaps = member @ (network.shares * (most + direct.sum()) - direct), np.eye(len(member))
    least = linprog(
        np.r_[0 * given[0], np.ones(len(gaps))],
        A_ub=np.block(
            [[rows, np.zeros((len(rows), len(gaps)))], [member @ given, -gaps], [-member @ given, -gaps]]
        ),
        b_ub=np.r_[limits, owed, -owed],
        A_eq=[np.r_[given.sum(axis=0), np.zeros(len(gaps))]],
        b_eq=[most],
    )
    return most, least.fun


@pytest.mark.parametrize("quirk", QUIRKS)
def test_the_level_plan_ships_as_much_and_as_evenly_as_any(quirk):
    for seed in range(18):
        problem = limited_problem(seed, quirk)
        usual = np.random.default_rng(seed).lognormal(0, 1, len(problem.direct))
        plan = level_plan(problem, usual, OPTIONS)
        assert_possible(problem, plan)
        received = received_lbs(problem, plan)
        assert (plan.shipments.sum(axis=0) <= problem.room_lbs + 1e-4).all()
        assert received == pytest.approx(level_targets(problem, usual), abs=1e-4)
        found = plan.shipments.sum(), inequity_lbs(problem.network, received)
        assert found == pytest.approx(best_possible(problem), abs=0.02), seed
        in_area = problem.network.by_area(problem.direct)[problem.network.area_index]
        assert ((received > 0) | (in_area > 0) | (problem.network.people_in_need == 0)).all(), seed


@pytest.mark.parametrize("quirk", QUIRKS[:3])
def test_each_gain_is_that_of_solving_again(quirk):
    for seed in (1, 2, 4, 5, 7, 8):
        problem = limited_problem(seed, quirk)
        found, base = bottlenecks(problem, OPTIONS), best_possible(problem)[1]
        assert sorted(one.county for one in found) == np.flatnonzero(np.isfinite(problem.capacity)).tolist()
        assert [one.gain_lbs for one in found] == sorted((one.gain_lbs for one in found), reverse=True)
        for one in found:
            capacity = np.maximum(problem.capacity, problem.direct)
            capacity[one.county] += STEP_LBS
            after = best_possible(replace(problem, capacity=capacity))[1]
            assert one.gain_lbs == pytest.approx((base - after) / 2, abs=0.02), seed


def test_a_bottleneck_is_brought_up_to_its_fair_share_and_no_farther():
    problem = row_of_counties([1, 1, 1, 1], 200_000, capacity=[INF, 60_000, 46_000, 19_000])
    hart, near_full, roomy = bottlenecks(problem, OPTIONS)
    assert hart == pytest.approx((3, 10_000, 10_000, 0.38, 0.58))
    assert near_full == pytest.approx((2, 4_000, 4_000, 0.92, 1))
    assert roomy[:3] == (1, 0, 0)
    assert bottlenecks(problem, OPTIONS, most=1) == [hart]


def test_what_a_full_county_cannot_take_is_not_all_sent_to_the_nearest():
    assert targets(row_of_counties([2, 1, 1], 400, capacity=[INF, INF, 40])) == pytest.approx([240, 120, 40])


def test_direct_food_beyond_one_share_does_not_all_come_out_of_the_farthest():
    assert targets(row_of_counties([1, 1, 1], 100, direct=[200, 0, 0])) == pytest.approx([200, 50, 50])


def test_a_short_hub_shares_what_it_has_among_its_own_counties():
    problem = row_of_counties([1, 1, 1], 0)
    network = replace(
        problem.network,
        facilities=("Hub", "Branch"),
        hub=0,
        holding_cost=np.full(2, 0.5),
        transfer_miles=1 - np.eye(2),
        lane_miles=np.tile(problem.network.lane_miles, (2, 1)),
        lanes=((1, 0), (0, 1), (0, 2)),
    )
    assert targets(replace(problem, network=network, supply=np.array([80.0, 220]))) == pytest.approx(
        [220, 40, 40]
    )


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({}, [50, 150, 200]),
        ({"capacity": [INF, 120, INF]}, [80, 120, 200]),
        ({"direct": [90, 0, 0], "supply": 310}, [90, 110, 200]),
    ],
)
def test_an_areas_members_keep_their_usual_parts(limits, expected):
    problem = row_of_counties([1, 1, 2], areas=("Twins", "Twins", None), **{"supply": 400} | limits)
    assert targets(problem, usual=[10, 30, 99]) == pytest.approx(expected)


def test_usual_capacity_fills_in_only_where_none_is_stated():
    problem = row_of_counties([10, 10, 10, 4, 10], 100, capacity=[INF, INF, 7, INF, INF])
    received = np.array([[50, NAN, 90, 0, NAN], [100, 30, 90, 0, NAN]])
    # D has had nothing, and is taken to be like B. E has not joined yet.
    assert usual_capacity(problem, received).capacity == pytest.approx([110, 33, 7, 13.2, INF])


@pytest.mark.parametrize(
    ("shortfall", "expected"),
    [([-120, 0, 120], [80, 100, 120]), ([-1200, 0, 1200], [0, 75, 225]), ([0, 0, 0], [100, 100, 100])],
)
def test_catching_up_moves_shares_by_a_part_of_the_shortfall(shortfall, expected):
    problem = caught_up(
        row_of_counties([5, 5, 5], 270, direct=[0, 30, 0]), np.array(shortfall, dtype=float), 6
    )
    assert targets(problem) == pytest.approx(expected)


def test_an_area_catches_up_as_one():
    problem = row_of_counties([1, 1, 2], 400, areas=("Twins", "Twins", None))
    aimed = caught_up(problem, np.array([-900.0, 780, 120]), 6)
    assert targets(aimed, usual=[2, 1, 3], real=problem.network) == pytest.approx([120, 60, 220])


def test_what_catching_up_cannot_place_goes_by_real_need():
    problem = row_of_counties([1, 1, 1], 300, capacity=[INF, INF, 125])
    aimed = caught_up(problem, np.array([-1200.0, 0, 1200]), 6)
    assert targets(aimed, real=problem.network) == pytest.approx([50, 125, 125])


def test_filling_meets_the_total_whenever_the_limits_allow():
    rng = np.random.default_rng(0)
    for _ in range(300):
        claims, least, total = (
            rng.lognormal(0, 2, 5),
            rng.random(5) * (rng.random(5) < 0.5),
            rng.uniform(0, 8),
        )
        most = least + rng.choice([0, 0.5, 1, INF], 5, p=[0.3, 0.3, 0.3, 0.1])
        pounds = fill(claims, total, least, most)
        assert pounds.sum() == pytest.approx(np.clip(total, least.sum(), most.sum()))
        rates = (pounds / claims)[(least + 1e-9 < pounds) & (pounds < most - 1e-9)]
        assert rates == pytest.approx(rates[:1].repeat(len(rates)))
