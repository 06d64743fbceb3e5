"""The county test, on pounds alone."""

from dataclasses import replace

import numpy as np
import pytest

from dagster_project.demo.simulation import Change, Traits, planted, simulate_bank
from solvers.drift import counties
from solvers.drift.counties import MONTHS_READ, CountyMonths, Drop, new_drops, recovered, replay_falls
from solvers.drift.falls import median
from solvers.drift.thresholds import Rule

RULE = Rule()
NAMES = tuple("ABCDEFGHI")
USUAL = np.array([30, 20, 12, 10, 8, 7, 6, 4, 3]) * 1000.0


def history(months, *changes, noise=0.08, seed=0):
    """Nine counties, each smaller and farther than the one before."""
    pounds = USUAL * np.random.default_rng(seed).lognormal(0, noise, (months, len(NAMES)))
    for change in changes:
        pounds[change.span, list(change.counties)] *= change.factor
    return CountyMonths(NAMES, pounds, np.tile(USUAL, (months, 1)), np.arange(len(NAMES)) * 10.0)


@pytest.mark.parametrize("county", [0, 4, 8])
@pytest.mark.parametrize("factor", [0.5, 0])
def test_a_lasting_fall_is_listed_once_whatever_the_countys_size(county, factor):
    assert replay_falls(history(28, Change([county], factor, 8)), RULE) == [Drop(NAMES[county], 8, 9)]


def test_one_empty_month_is_no_lasting_fall():
    assert replay_falls(history(16, Change([4], 0, 8, months=1)), RULE) == []


def test_it_takes_three_months_to_know_what_is_usual():
    assert replay_falls(history(4, Change([4], 0.1, 2)), RULE) == []
    assert replay_falls(history(5, Change([4], 0.1, 3)), RULE) == [Drop("E", 3, 4)]


def test_a_county_that_recovers_can_be_listed_again():
    months = history(20, Change([4], 0.3, 8, months=3), Change([4], 0.3, 16))
    first, second = replay_falls(months, RULE)
    assert (first, second) == (Drop("E", 8, 9), Drop("E", 16, 17))
    assert (recovered(months, first), recovered(months, second)) == (12, None)


def test_a_further_fall_is_listed_only_after_a_year():
    def listed(again):
        found = replay_falls(history(27, Change([4], 0.5, 8), Change([4], 0.1, again)), RULE)
        return [drop.found for drop in found]

    assert listed(12) == [9, 21]
    assert listed(24) == [9, 25]


def test_a_turn_names_the_far_counties_though_none_fell_far_enough_alone():
    months, retreat = (
        history(16, Change([6, 7, 8], 0.7, 8), noise=0.04),
        [Drop(name, 8, 9, True) for name in "GHI"],
    )
    assert new_drops(months.through(9), [], RULE) == []
    assert new_drops(months.through(9), [], RULE, turn_months=2) == retreat
    assert new_drops(history(10, Change(range(6), 2, 8)), [], RULE, turn_months=2) == []


def test_old_programs_still_get_a_retreat_from_pounds_alone():
    found = counties.replay_drops(history(16, Change([6, 7, 8], 0.7, 8), noise=0.04), RULE)
    assert found == [Drop(name, 8, 9, retreat=True) for name in "GHI"]
    assert counties.replay_drops(history(16, Change([3, 4, 5], 0.7, 8), noise=0.04), RULE) == []


def test_one_far_county_makes_no_retreat():
    assert replay_falls(history(16, Change([6], 0, 8)), RULE) == [Drop("G", 8, 9)]


@pytest.mark.parametrize(
    "change",
    [Change(range(9), 0.4, 8), Change(range(9), 0, 8, months=2), Change([0], 5, 8), Change(range(6), 2, 8)],
    ids=["all get less", "nothing goes out", "the largest gets more", "the near ones get more"],
)
def test_no_county_is_left_behind_when(change):
    assert replay_falls(history(16, change), RULE) == []


@pytest.mark.parametrize(
    ("need", "pounds", "listed"), [(0.5, 0.5, ""), (0, 0, ""), (2, 1, ""), (0.5, 0.1, "E"), (2, 0.5, "E")]
)
def test_a_fall_that_follows_the_need_served_is_none(need, pounds, listed):
    months = history(14, Change([4], pounds, 8))
    months.need[8:, 4] *= need
    assert [drop.county for drop in replay_falls(months, RULE)] == list(listed)


def test_a_large_county_can_join_and_is_then_tested_like_any_other():
    months = history(18, Change(range(1, 9), 0.7, 6), Change([0], 0.3, 14))
    months.pounds[:6, 0] = months.need[:6, 0] = np.nan
    assert replay_falls(months, RULE) == [Drop("A", 14, 15)]


def test_food_that_moves_within_an_area_is_no_fall():
    months = history(14, Change([3], 0.2, 8), Change([4], 2, 8))
    areas = [None, None, None, "A", "A", None, None, None, None]
    assert replay_falls(months, RULE) == [Drop("D", 8, 9)]
    assert replay_falls(months.in_areas(areas), RULE) == []
    assert replay_falls(history(14, Change([3, 4], 0.4, 8)).in_areas(areas), RULE) == [
        Drop("the A area", 8, 9)
    ]


def test_a_county_that_is_served_every_other_month_is_not_listed():
    months = history(24)
    months.pounds[::2, 8] = 0
    assert replay_falls(months, RULE) == []


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_bank_can_have_very_few_counties(count):
    months = history(12, Change([count - 1], 0.3, 8))
    few = CountyMonths(NAMES[:count], months.pounds[:, :count], months.need[:, :count], months.miles[:count])
    assert [drop.county for drop in replay_falls(few, RULE)] == [NAMES[count - 1]] * (count > 1)


@pytest.mark.parametrize(("factor", "caught_from"), [(0.4, "low"), (0.6, "normal"), (0.69, "high")])
def test_a_higher_sensitivity_catches_smaller_falls(factor, caught_from):
    levels = ["low", "normal", "high"]
    months = history(14, Change([4], factor, 8), noise=0.01)
    caught = [level for level in levels if replay_falls(months, Rule(sensitivity=level))]
    assert caught == levels[levels.index(caught_from) :]


@pytest.mark.parametrize("seed", range(3))
def test_the_result_depends_on_neither_units_nor_order_nor_months_long_past(seed):
    bank = simulate_bank(seed, Traits(months=40))
    months = CountyMonths.of(bank.network, planted(bank.received, [Change([1, 2, 3], 0.2, 36)]))
    found = new_drops(months, [], RULE)
    assert found
    order = np.random.default_rng(seed).permutation(len(months.names))
    other = CountyMonths(
        tuple(np.array(months.names)[order]),
        months.pounds[-MONTHS_READ:, order] * 1000,
        months.need[-MONTHS_READ:, order],
        months.miles[order],
    )
    past = 40 - MONTHS_READ
    assert {
        replace(d, since=d.since + past, found=d.found + past) for d in new_drops(other, [], RULE)
    } == set(found)


def test_on_banks_like_real_ones_it_is_quiet_and_names_most_halved_counties():
    false = named = 0
    for seed in range(10):
        bank = simulate_bank(seed, Traits(months=21))
        false += len(
            {drop.found for drop in replay_falls(CountyMonths.of(bank.network, bank.received), RULE)}
        )
        halved = CountyMonths.of(bank.network, planted(bank.received[:16], [Change([0], 0.5, 12)]))
        named += any(drop.county == halved.names[0] for drop in replay_falls(halved, RULE, first=12))
    assert false <= 0.04 * 10 * 20
    assert named >= 6


def test_the_quick_median_is_numpys():
    rng = np.random.default_rng(0)
    values = np.where(rng.random((7, 50)) < 0.3, np.nan, rng.random((7, 50)))
    values[0] = 1
    assert np.array_equal(median(values), np.nanmedian(values, axis=0))
