"""The level and the shift of a bank with habits, on simulated banks like real ones."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks import real_like
from benchmarks.real_months import Shipments
from dagster_project.demo.habit import deliver
from dagster_project.demo.simulation import Traits, simulate_bank
from solvers.drift import episodes
from solvers.drift.monitor import Past, advance, replay, set_aside
from solvers.drift.noise import noise_of
from solvers.drift.thresholds import Rule
from solvers.drift.thrift import thrift
from solvers.drift.transport import Transport
from solvers.geography import around, great_circle_miles
from solvers.plans import cheapest_even
from solvers.trade_offs import evenness, routing_costs
from solvers.values import Plan, Problem, Triple
from tests.solvers.networks import OPTIONS

RULE, AT = Rule(), 8


@cache
def habit():
    """A bank whose gaps save a little by chance, and its counties' ranks by distance."""
    bank = simulate_bank(3, Traits(months=16, counties=30))
    miles = bank.network.lane_miles[0]
    return Shipments(bank.territory, bank.months, bank.received), miles.argsort().argsort() / 29


def months_with(factors=1.0, first=AT, last=None):
    bank, _ = habit()
    pounds = bank.pounds.copy()
    pounds[first:last] *= factors
    return real_like.evidence(replace(bank, pounds=np.floor(pounds)))


def drifts(results):
    return {at: result.drift for at, result in enumerate(results) if result.drift}


def priced(network, pounds, supply=None, **pricing):
    supply = np.array([pounds.sum()]) if supply is None else supply
    problem = Problem(network, supply, Triple(1, 1, 1))
    return Transport.of(problem, deliver(network, supply, pounds), OPTIONS, **pricing)


def test_a_habit_is_matched_on_its_saving_and_keeps_the_weights_of_fair_shares():
    results, plans = replay(months := months_with(), RULE), months[0].policy_map
    last = results[-1]
    assert not drifts(results)
    assert (last.basis, last.region, last.weights_region, last.thrift.traded) == ("saving", 3, 2, False)
    assert set(np.flatnonzero(plans.region == 2)) <= set(last.members)
    assert len(last.members) < np.isin(plans.region, (2, 3)).sum()


def test_a_turn_toward_near_counties_is_one_weight_shift_that_leaves_region_2():
    results = replay(months_with(1 - 0.4 * habit()[1]), RULE)
    ((at, kind),) = drifts(results).items()
    assert (kind, at - results[at].turn_months + 1, results[at].fairer) == ("weight_shift", AT, False)
    assert results[at].tilt == pytest.approx(np.log(0.6), abs=0.15)
    assert [result.weights_region for result in results] == [2] * at + [3] * (16 - at)
    assert results[-1].low.efficiency > 0
    assert results[-1].weights.equity < results[at - 1].weights.equity - 0.1


def test_a_turn_back_gives_the_old_weights_back():
    results = replay(months_with(1 - 0.4 * habit()[1], 6, 11), RULE)
    assert [np.sign(results[at].tilt) for at in drifts(results)] == [-1, 1]
    assert results[-1].weights_region == 2


def test_a_turn_that_deepens_at_once_is_one_alert_and_the_weights_follow_it():
    depth = np.where(np.arange(16) < AT + 3, 0.3, 0.65)[AT:, None]
    results = replay(months_with(1 - depth * habit()[1]), RULE)
    (at,) = drifts(results)
    assert results[-1].episode == results[at].episode + 1
    assert results[-1].memory["least_saving"] > 1.5 * results[at].memory["least_saving"]


def test_a_swing_in_the_year_after_a_turn_needs_more_evidence(monkeypatch):
    def turns(swing):
        depth = np.where(np.arange(16) < 12, 0.5, swing)[5:, None]
        return len(drifts(replay(months_with(1 - depth * habit()[1], 5), RULE)))

    assert (turns(0.44), turns(0.3)) == (1, 2)
    monkeypatch.setattr(episodes, "AFTER_A_TURN", 0.0)
    assert turns(0.44) == 2


def test_a_surge_in_counties_that_were_short_leaves_an_earlier_turn_standing():
    bank, rank = habit()
    share = bank.pounds.sum(axis=0) / bank.pounds.sum() / bank.territory.network.shares
    short = (share < 0.6) & (rank < 0.6)
    factors = (1 - 0.4 * rank) * np.where((np.arange(16) >= 11)[:, None] & short, 2.5, 1)
    results = replay(months_with(factors[5:], 5), RULE)
    assert (drifts(results)[11], results[11].fairer) == ("behavior_change", True)
    assert results[-1].memory["least_saving"] > 0
    assert (len(drifts(results)), results[-1].weights_region) == (2, 3)


def test_a_turn_that_makes_the_sharing_fairer_proves_no_saving():
    bank, rank = habit()
    fair = np.outer(bank.pounds.sum(axis=1), bank.territory.network.shares)
    favoured = fair * (bank.pounds / fair) ** 0.4 * np.where(np.arange(16)[:, None] < AT, 1 + rank, 1)
    results = replay(real_like.evidence(replace(bank, pounds=np.floor(favoured))), RULE)
    (at,) = drifts(results)
    assert (results[at].tilt < 0, results[at].fairer, results[-1].weights_region) == (True, True, 2)


@pytest.mark.parametrize("county", [0, -1], ids=["nearest", "farthest"])
def test_one_county_makes_no_turn(county):
    falls = np.where(habit()[1] == np.sort(habit()[1])[county], 0.2, 1)
    assert "weight_shift" not in drifts(replay(months_with(falls), RULE)).values()


@pytest.mark.parametrize("side", [0, 1], ids=["near", "far"])
def test_a_storm_is_no_turn_and_moves_no_weights_region(side):
    results = replay(months_with(np.where(abs(habit()[1] - side) < 0.2, 4, 1), AT, AT + 1), RULE)
    assert drifts(results) == {AT: "behavior_change"}
    assert {result.weights_region for result in results} == {2}


def test_an_odd_month_like_an_earlier_one_alerts_only_if_it_lasts():
    storm = np.where(habit()[1] < 0.2, 4, 1)

    def alerts(*stormy):
        factors = np.where(np.isin(np.arange(16), stormy)[:, None], storm, 1)
        return list(drifts(replay(months_with(factors, first=0), RULE)))

    assert alerts(6, 11) == [6]
    assert alerts(6, 11, 12, 13, 14, 15) == [6, 12]


def test_a_gap_that_opens_in_an_even_bank_moves_no_weights():
    bank, _ = habit()
    shares = bank.territory.network.shares
    pounds = np.outer(bank.pounds.sum(axis=1), shares)
    pounds[AT:, np.abs(shares - 0.09).argmin()] *= 0.3
    results = replay(real_like.evidence(replace(bank, pounds=np.floor(pounds))), RULE)
    assert {(result.basis, result.weights) for result in results} == {("plan", results[0].weights)}


def test_following_new_estimates_of_need_is_no_turn():
    _, rank = habit()
    months = months_with(1 - 0.4 * rank)
    for at in range(AT, 16):
        need = np.array(list(months[at].need.values())) * (1 - 0.4 * rank)
        names, parts, need = months[at].need, months[at].parts, need / need.sum()
        service = {name: parts[name] / share for name, share in zip(names, need, strict=True)}
        months[at] = replace(months[at], need=dict(zip(names, need, strict=True)), service=service)
    assert not any(result.turn_months for result in replay(months, RULE))


def test_far_counties_that_get_nothing_prove_a_saving():
    last = replay(months_with(habit()[1] < 0.95, first=0)[:3], RULE)[-1]
    assert (last.thrift.proven, last.weights_region) == (True, 3)


def test_a_collapse_keeps_the_weights_and_alerts_once():
    months = months_with()[:12]
    for at, share in zip(range(AT, 12), (0.3, 0.1, 0.4, 0.4), strict=True):
        observed = months[at].observed._replace(effectiveness=1 - share)
        months[at] = replace(months[at], shipped_share=share, observed=observed, collapsed=at < 10)
    results = replay(months, RULE)
    assert drifts(results) == {AT: "region_change"}
    assert (results[-1].region, results[-1].weights) == (4, results[AT - 1].weights)


def test_an_exceptional_month_keeps_the_set_before_it():
    history = []
    for month in months_with()[:5]:
        history.append(Past(month, advance(history, month, RULE)))
    found = set_aside(history, months_with(1 - 0.9 * habit()[1])[AT], RULE)
    assert (found.drift, found.weights) == (None, history[-1].elicitation.weights)


@pytest.mark.parametrize("seed", range(3))
def test_one_facility_needs_no_solver_for_the_same_costs(seed):
    bank = simulate_bank(seed, Traits(months=1, counties=5 + 9 * seed))
    problem = Problem(bank.network, bank.supply[0], Triple(1, 1, 1))
    found, even = Transport.of(problem, bank.plans[0], OPTIONS), evenness(problem, bank.plans[0], OPTIONS)
    assert (found.spent_usd, *found.costs[1:]) == pytest.approx(
        routing_costs(problem, bank.plans[0], OPTIONS)
    )
    assert found.evenness == pytest.approx(even)


@pytest.mark.parametrize("facilities", [2, 4])
def test_extra_miles_are_what_one_more_pound_would_cost(facilities):
    bank = simulate_bank(facilities, Traits(months=1, facilities=facilities, counties=8))
    problem = Problem(bank.network, bank.supply[0], Triple(1, 1, 1))
    even = cheapest_even(problem, bank.plans[0], OPTIONS).shipments.sum(axis=0)
    extra = Transport.of(problem, bank.plans[0], OPTIONS).extra_miles

    def pound_miles(county):
        plan = deliver(bank.network, problem.supply, even + np.eye(8)[county] - np.eye(8)[0])
        return routing_costs(problem, plan, OPTIONS)[1] / bank.network.cost_per_lb_mile

    measured = np.array([pound_miles(county) for county in range(8)])
    assert measured - measured[0] == pytest.approx(extra - extra[0], abs=0.05)


def test_chance_is_the_spread_of_the_savings_of_mere_habits():
    network, rng = habit()[0].territory.network, np.random.default_rng(0)
    found = [thrift([priced(network, 1e6 * network.shares * rng.lognormal(0, 0.5, 30))]) for _ in range(150)]
    assert np.std([each.saving for each in found]) == pytest.approx(
        np.mean([e.chance for e in found]), rel=0.2
    )
    assert np.mean([each.proven for each in found]) <= 0.05


def test_warehouses_that_seem_to_get_just_what_they_ship_show_no_thrift_on_the_last_leg():
    bank = simulate_bank(1, Traits(months=1, facilities=4))
    plan = Plan(0 * bank.plans[0].transfers, bank.plans[0].shipments)
    problem = Problem(bank.network, plan.shipments.sum(axis=1), Triple(1, 1, 1))
    whole, last_leg = (Transport.of(problem, plan, OPTIONS, last_leg=only) for only in (False, True))
    assert last_leg.costs.same == pytest.approx(whole.spent_usd)
    assert last_leg.costs.even < whole.costs.even
    assert not thrift([last_leg]).traded


def test_a_saving_that_turns_on_a_guessed_position_is_left_open():
    territory, rank = habit()[0].territory, habit()[1]
    pounds = 1e6 * territory.network.shares * (1 - 0.8 * rank)

    def verdict(miles):
        elsewhere = great_circle_miles(around(territory.sites[0], miles), territory.centers)[:, None]
        found = thrift([priced(territory.network, pounds, elsewhere=elsewhere)])
        return found.proven, found.open_because

    assert verdict(1) == (True, None)
    assert verdict(60) == (False, "guessed_position")


def test_five_counties_can_look_thrifty_by_chance():
    network = simulate_bank(0, Traits(months=1, counties=5)).network
    miles = np.array([[3.0, 8, 14, 20, 22]])
    network = replace(network, people_in_need=np.array([3.0, 1, 3, 1, 1]), lane_miles=miles)
    found = thrift([priced(network, 1e4 * np.array([65.0, 12, 8, 10, 5]))] * 3)
    assert found.traded_share > 0.75
    assert (found.proven, found.open_because) == (False, "few_counties")


def test_the_noise_of_a_series_is_found_whatever_its_slide_and_gaps():
    series = np.random.default_rng(0).normal(0, [0.1, 0.3], (2000, 2)) + 0.005 * np.arange(2000)[:, None]
    series[::7] = np.nan
    assert noise_of(np.diff(series, axis=0)) == pytest.approx([0.1, 0.3], rel=0.06)
    assert noise_of(np.empty((0, 2)), 0.2, 4) == pytest.approx([0.2, 0.2])
