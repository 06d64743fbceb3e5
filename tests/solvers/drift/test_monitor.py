"""The monitor on simulated histories with the accidents of real ones."""

import json
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from benchmarks import accuracy, real_like
from benchmarks.baselines import Verdict
from benchmarks.histories import History
from benchmarks.real_months import real_banks
from dagster_project.demo.folders import write_folder
from dagster_project.demo.habit import Habit, vary
from dagster_project.demo.simulation import Traits, simulate_bank
from solvers.drift.evidence import Evidence, Past, ordinary_swing
from solvers.drift.monitor import advance, replay
from solvers.drift.ranges import moved_weights
from solvers.drift.thresholds import RANGES, Rule
from solvers.policy_map import policy_map
from solvers.values import Plan
from tests.solvers import cases
from tests.solvers.networks import OPTIONS, QUIRKS, problem_of, random_network, random_problem

RULE = Rule()
NETWORK = cases.read_network("one-facility")
COUNTIES = len(NETWORK.counties)
BIAS = vary(np.ones(COUNTIES), 0.2, np.random.default_rng(0))


@cache
def plans_of(network, step):
    return policy_map(problem_of(network, np.ones(1)), step, OPTIONS)


def history(*months, seed=0, step=0.05):
    """Each month is a share shipped, or that and a dict of what else differs from usual."""
    rng, result = np.random.default_rng(seed), []
    for month in months:
        share, odd = month if isinstance(month, tuple) else (month, {})
        network, supply = odd.get("network", NETWORK), np.array([odd.get("supply", 1e6)])
        habit = Habit(share, odd.get("bias", BIAS), odd.get("noise", 0.01), odd.get("county_noise", 0.05))
        plan = habit.plan(network, supply, rng)
        result.append(Evidence.of(problem_of(network, supply), plan, plans_of(network, step)))
    return result


def alerts(months, rule=RULE):
    return {at: result.drift for at, result in enumerate(replay(months, rule)) if result.drift}


def claiming(county, times):
    return {"bias": BIAS * np.where(np.arange(COUNTIES) == county, times, 1)}


MIDDLING = int(np.abs(NETWORK.shares - 0.03).argmin())
EVENLY = {"bias": np.ones(COUNTIES), "county_noise": 0.02}
EVENTFUL = [*[0.7] * 14, 0.5, 0.7, 0.7, (0.7, claiming(MIDDLING, 4)), *[0.7] * 3, *[(0.99, EVENLY)] * 15]


def test_a_lasting_change_alerts_once():
    results = replay(history(*[0.72] * 6, *[(0.98, EVENLY)] * 20), RULE)
    assert [result.drift for result in results] == [None] * 6 + ["region_change"] + [None] * 19
    assert [result.region for result in results] == [4] * 6 + [2] * 20


@pytest.mark.parametrize("length", [1, 2])
def test_a_blip_alerts_once_and_the_old_set_resumes(length):
    results = replay(history(*[0.75] * 6, *[0.5] * length, *[0.75] * 5), RULE)
    assert [at for at, result in enumerate(results) if result.drift] == [6]
    assert results[6 + length].status == "resumed"
    assert set(results[6 + length].members) <= set(results[5].members)


def test_a_blip_into_another_region_is_announced_both_ways():
    assert alerts(history(*[0.7] * 5, (1, EVENLY), *[0.7] * 3)) == {5: "region_change", 6: "region_change"}


def test_an_odd_first_month_costs_one_alert_and_leaves_no_trace():
    months = history(1.0, *[0.7] * 10)
    results = replay(months, RULE)
    assert alerts(months) == {1: "region_change"}
    assert np.array_equal(results[-1].members, replay(months[1:], RULE)[-1].members)


def test_a_small_step_is_confirmed_late_and_compared_with_the_month_before_it():
    results = replay(history(*[(0.7, {"noise": 0})] * 12, *[(0.79, {"noise": 0})] * 4), RULE)
    assert [(at, result.compared_with) for at, result in enumerate(results) if result.drift] == [(13, 2)]


@pytest.mark.parametrize("slope", [-0.02, 0.02])
def test_a_slide_is_caught(slope):
    assert 6 < min(alerts(history(*[0.72] * 6, *0.72 + slope * np.arange(1, 9)))) < 14


def test_one_county_flooded_alerts_though_equity_hardly_moves():
    county = int(np.abs(NETWORK.shares * BIAS - 0.03).argmin())
    months = history(*[0.8] * 6, (0.8, claiming(county, 4)), 0.8, 0.8)
    assert list(alerts(months)) == [6]
    assert alerts(months, Rule(surge_share=1)) == {}


@pytest.mark.parametrize("share", [0.99, 0.6, 0.33])
def test_a_surge_or_a_new_unevenness_is_caught_whatever_the_stock(share):
    uneven = {"bias": BIAS * np.where(np.arange(COUNTIES) % 2, 1.4, 0.7)}
    assert list(alerts(history(*[share] * 6, (share, claiming(MIDDLING, 3))))) == [6]
    assert len(alerts(history(*[share] * 8, *[(share, uneven)] * 3))) == 1


def test_the_slow_swing_of_a_large_stock_is_no_shift():
    assert alerts(history(*[0.5] * 8, 0.47, 0.44, 0.4, 0.4, 0.4)) == {}
    assert len(alerts(history(*[0.5] * 8, 0.3, 0.3))) == 1


def with_stock(days, setting):
    """Ships a million pounds a month, and closes each with these days of stock."""
    months = []
    for at, closing in enumerate(np.array(days) / 30 * 1e6):
        working = min(closing, setting / 30 * 1e6)
        supply = 1e6 + closing - working
        (month,) = history((1e6 / supply, {"supply": supply, "noise": 0}), seed=at)
        months.append(
            replace(month, working_lbs=working, swing_lbs=ordinary_swing(closing, working, setting))
        )
    return months


def test_stock_that_swings_past_a_stated_allowance_is_no_shift_but_a_pile_is():
    assert alerts(with_stock([28, 30, 27, 38, 42, 40, 33, 25, 29], 30)) == {}
    assert alerts(with_stock([8, 8, 8, 8, 23, 38, 23, 8], 10)) == {}
    assert alerts(with_stock([8, 8, 8, 8, 23, 38, 53, 68], 10)) == {6: "region_change"}


def test_stock_that_stays_past_a_stated_allowance_is_left_over():
    assert {month.region for month in replay(with_stock([30] * 6, 20), RULE)} == {4}


def test_the_first_month_with_donations_is_compared_with_none_of_shipments_alone():
    alone = [replace(month, shipments_only=True) for month in history(*[1] * 4)]
    results = replay([*alone, *history(*[0.6] * 3)], RULE)
    assert [(r.episode, r.region, r.drift) for r in results[3:6]] == [
        (1, 2, None),
        (2, 4, None),
        (2, 4, None),
    ]


def test_new_fair_shares_are_no_change_of_behaviour():
    times = np.where(NETWORK.shares == NETWORK.shares.max(), 0.2, 1)
    shared = (
        0.8,
        {"network": replace(NETWORK, people_in_need=NETWORK.people_in_need * times), "bias": BIAS / times},
    )
    results = replay(history(*[0.8] * 6, *[shared] * 3), RULE)
    assert results[-1].episode == 2
    assert not any(result.drift for result in results)


def test_what_capacities_and_direct_food_force_counts_against_no_region():
    months = history(*[0.7] * 3)
    forced = replace(months[0].policy_map, most_shipped=0.7, least_inequity=months[0].observed.equity)
    assert {r.region for r in replay([replace(month, policy_map=forced) for month in months], RULE)} == {2}


@pytest.mark.parametrize(
    ("now", "moved"),
    [((0.12, 0.5, 1), False), ((0, 0.4, 1), False), ((0.02, 0.4, 0.8), True), ((0, 0.04, 0.1), True)],
)
def test_a_weight_moved_only_if_its_range_did(now, moved):
    assert moved_weights(np.c_[[0.12, 0.56, 1]], np.c_[list(now)], 0.05).tolist() == [moved]


def test_sensitivity_moves_the_least_shift():
    months = history(*[(0.85, {"noise": 0})] * 12, *[(0.76, {"noise": 0})] * 4)
    assert [len(alerts(months, Rule(sensitivity=level))) for level in ("low", "normal")] == [0, 1]


def test_a_peak_does_not_alert_even_if_no_more_pounds_go_out():
    swamped = history(*[0.75] * 6, (0.5, {"supply": 1.5e6}), (0.4, {"supply": 2e6}), (0.75, {"supply": 2e6}))
    assert alerts(history(*[0.75] * 6, *[(0.75, {"supply": 2e6})] * 2, 0.75)) == {}
    assert alerts(swamped) == {}
    assert 6 in alerts(swamped, Rule(peak_months=0))


def test_a_peak_excuses_neither_fewer_pounds_nor_a_lasting_pile():
    assert list(alerts(history(*[0.75] * 6, (0.3, {"supply": 1.5e6})))) == [6]
    assert list(alerts(history(*[0.75] * 6, *[(0.5, {"supply": 1.5e6})] * 6))) == [9]


def test_a_change_that_outlasts_its_excuse_is_compared_with_the_month_before_the_peak():
    results = replay(history(*[0.75] * 6, *[(0.5, {"supply": 1.5e6})] * 4), RULE)
    assert (bool(results[9].drift), results[9].compared_with) == (True, 4)


@pytest.mark.parametrize(("sites", "share", "alerted"), [(1, 0.8, [6]), (2, 0.8, []), (2, 0.5, [6])])
def test_a_new_facility_excuses_a_move_in_cost_alone(sites, share, alerted):
    months = history(*[0.8] * 6, *[share] * 3)
    for at, month in enumerate(months[6:], 6):
        dearer = month.observed._replace(efficiency=month.observed.efficiency + 0.25)
        months[at] = replace(month, observed=dearer, facilities=(*month.facilities, "New")[:sites])
    assert list(alerts(months)) == alerted


def test_a_noisy_food_bank_is_learnt():
    months = history(*[(0.7, {"noise": 0.07, "county_noise": 0.3})] * 60)
    assert len(alerts(months)) <= 2
    assert len(alerts(months, Rule(noise_multiple=0))) > 10


def test_a_county_can_join_and_leave():
    keep = np.delete(np.arange(COUNTIES), MIDDLING)
    fewer = replace(
        NETWORK,
        counties=tuple(NETWORK.counties[c] for c in keep),
        people_in_need=NETWORK.people_in_need[keep],
        lane_miles=NETWORK.lane_miles[:, keep],
        lanes=tuple((0, c) for c in range(len(keep))),
    )
    without = (0.75, {"network": fewer, "bias": BIAS[keep]})
    assert alerts(history(*[without] * 5, *[0.75] * 5, *[without] * 2)) == {}


@pytest.mark.parametrize("followed", [True, False])
def test_a_new_estimate_of_need_is_no_surge(followed):
    times = np.where(np.arange(COUNTIES) == MIDDLING, 2.5, 1)
    revised = replace(NETWORK, people_in_need=NETWORK.people_in_need * times)
    after = (0.8, {"network": revised, "bias": BIAS if followed else BIAS / times})
    assert alerts(history(*[0.8] * 6, after, after)) == {}


def test_a_month_with_nothing_shipped_is_region_1():
    results = replay(history(*[0.7] * 4, (0, {"noise": 0}), 0.7, 0.7), RULE)
    assert [result.region for result in results] == [4, 4, 4, 4, 1, 4, 4]


def test_a_month_that_no_weights_explain_is_a_poor_fit():
    far = int(NETWORK.lane_miles.argmax())
    usual, odd = (replay(history(month), RULE)[0] for month in (0.8, (0.8, claiming(far, 1000))))
    assert (usual.poor_fit, odd.poor_fit) == (False, True)
    assert odd.fit > RULE.poor_fit


def test_an_epsilon_that_keeps_nothing_gives_the_nearest_weights_as_a_poor_fit():
    (result,) = replay(history(0.8), Rule(epsilon=1e-4))
    assert result.poor_fit
    assert result.distances == pytest.approx(result.fit, abs=1e-6)


@pytest.mark.parametrize("step", [0.5, 0.1, 0.005])
def test_the_story_does_not_depend_on_the_step(step):
    assert alerts(history(*[0.7] * 3, *[(0.99, EVENLY)] * 2, step=step)) == {3: "region_change"}


def test_a_history_on_another_grid_is_refused():
    with pytest.raises(ValueError, match="step has changed"):
        replay([*history(0.7), *history(0.7, step=0.1)], RULE)


class Stored(Sequence):
    """As the database holds it: memory as JSON. Notes which months are read."""

    def __init__(self, months, results):
        self.months, self.results, self.read = months, results, set()

    def __len__(self):
        return len(self.results)

    def __getitem__(self, at):
        self.read.add(at)
        memory = json.loads(json.dumps(self.results[at].memory, allow_nan=False))
        return Past(self.months[at], replace(self.results[at], memory=memory))


def test_month_by_month_equals_all_at_once_and_reads_a_bounded_history():
    months = history(*EVENTFUL, *[(0.99, EVENLY)] * 4)
    results = replay(months, RULE)
    assert [at for at, result in enumerate(results) if result.drift] == [14, 17, 21]
    for at, expected in enumerate(results):
        stored = Stored(months, results[:at])
        np.testing.assert_equal(vars(advance(stored, months[at], RULE)), vars(expected))
        assert len(stored.read) <= RULE.noise_months + RULE.baseline_months


@pytest.mark.parametrize("quirk", [quirk for quirk in QUIRKS if quirk != "no supply"])
def test_any_network_and_any_behaviour_give_a_consistent_result(quirk):
    """The quirks include nadirs of 0."""
    rng, problem = np.random.default_rng(1), random_problem(1, quirk)
    plans, size = policy_map(problem, 0.1, OPTIONS), len(problem.network.counties)
    habits = [Habit(share, np.ones(size)) for share in np.repeat(rng.choice([0, 0.4, 0.8, 1], 4), 4)]
    months = [Evidence.of(problem, h.plan(problem.network, problem.supply, rng), plans) for h in habits]
    results = replay(months, RULE)
    for before, result in zip([results[0], *results], results, strict=False):
        assert sum(result.weights) == pytest.approx(1)
        assert np.all(np.subtract(result.weights, result.low) > -1e-9)
        assert np.all(np.subtract(result.high, result.weights) > -1e-9)
        assert (result.drift == "region_change") == (result.region != before.region)
        assert result.episode != before.episode or set(result.members) <= set(before.members)
        json.dumps(result.memory, allow_nan=False)


@pytest.mark.parametrize("seed", range(3))
def test_a_thousand_times_the_pounds_changes_nothing(seed):
    rng, (network, usual) = np.random.default_rng(seed), random_network(seed)
    small, large = [], []
    for share in [0.7, 0.7, 0.7, 0.7, 0.97, 0.97]:
        supply = vary(usual / usual.sum() * 1e5, 0.15, rng)
        plan = Habit(share, np.ones(len(network.counties))).plan(network, supply, rng)
        for months, times in ((small, 1), (large, 1000)):
            problem, done = (
                problem_of(network, supply * times),
                Plan(*(p * times for p in vars(plan).values())),
            )
            months.append(Evidence.of(problem, done, policy_map(problem, 0.05, OPTIONS)))
    for one, other in zip(replay(small, RULE), replay(large, RULE), strict=True):
        assert (one.weights, one.region, one.drift) == (other.weights, other.region, other.drift)
        assert np.array_equal(one.members, other.members)


def test_every_setting_is_bounded_and_documented():
    manual = (Path(__file__).parents[3] / "docs" / "monitor.md").read_text(encoding="utf-8")
    for field in fields(Rule):
        assert f"| `{field.name}` | {json.dumps(field.default)} |" in manual
        assert field.name in (*RANGES, "epsilon", "sensitivity")
        for wrong in (-1, float("nan")):
            with pytest.raises(ValueError, match=field.name):
                Rule(**{field.name: wrong})


@pytest.mark.parametrize(("alert_at", "caught"), [(2, False), (3, True), (4, True), (5, False)])
def test_the_benchmark_counts_only_alerts_in_time(alert_at, caught):
    verdicts = [Verdict(at == alert_at, np.zeros(1), 4) for at in range(7)]
    assert dict(accuracy.outcomes("jump", History([], change=3), verdicts))["jump"] == caught


@pytest.mark.slow
def test_the_benchmark_runs_and_plants_changes_in_a_folders_months(monkeypatch, capsys, tmp_path):
    bank = simulate_bank(0, Traits(months=10, counties=9))
    write_folder(bank, tmp_path, shipments_only=True)
    (tmp_path / "network" / "counties.csv").rename(tmp_path / "inbox" / "shipments" / "counties.csv")
    ((_, read),) = real_banks(tmp_path / "inbox")
    assert np.array_equal(read.pounds, bank.received)

    monkeypatch.setattr(accuracy, "SIZES", (1,))
    monkeypatch.setattr(real_like, "MONTHS", 10)
    options = ["--networks", "1", "--trials", "1", "--real", str(tmp_path / "inbox")]
    monkeypatch.setattr("sys.argv", ["accuracy", *options])
    accuracy.main()
    printed = capsys.readouterr().out
    assert printed.count("Caught in two months: storm") == 3
    assert printed.count("One county is halved") == 2
