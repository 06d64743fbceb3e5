"""Trials of the alerts on banks like real ones, and on real months. docs/monitor.md defines each."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks.histories import OPTIONS
from benchmarks.real_months import Shipments
from dagster_project.demo.simulation import Change, Traits, planted, simulate_bank, stocked
from dagster_project.demo.territory import Territory
from solvers.drift.counties import CountyMonths, replay_drops
from solvers.drift.evidence import Evidence, ordinary_swing
from solvers.drift.monitor import replay
from solvers.drift.thresholds import Rule
from solvers.nadirs import nadirs
from solvers.policy_map import policy_map
from solvers.stock import Balance, Setting, allowance_days, daily_lbs
from solvers.values import Floats, PolicyMap, Problem, Triple

STEP = 0.05
MONTHS = 30
FIRST_CHANGE = 6
"""The earliest position of a planted change."""
WITHIN = 4
LEAST_MONTHS = FIRST_CHANGE + WITHIN
Outcome = tuple[str, float]


class Stock(NamedTuple):
    """The days of stock that a bank holds, and its `working_stock_days`. No days means shipments alone."""

    days: float | None
    setting: Setting = None

    def __str__(self) -> str:
        if self.days is None:
            return "Shipments alone"
        setting = {None: "no setting", "usual": '"usual"'}.get(self.setting, "stated")  # type: ignore[arg-type]
        return f"{self.days:.0f} days, {setting}"


USUAL = Stock(30, "usual")
STOCKS = (
    Stock(None),
    *(Stock(days, "usual") for days in (5, 60)),
    Stock(30, 30),
    *(Stock(days) for days in (5, 30, 60)),
)


def simulated(seed: int) -> Shipments:
    """From a small, steady bank to a large, erratic one that grows by half in three years."""
    rng = np.random.default_rng([seed, 1])
    traits = Traits(
        MONTHS,
        counties=int(rng.integers(12, 46)),
        gaps=rng.uniform(0.3, 0.6),
        noise=rng.uniform(0.9, 1.6),
        wander=rng.uniform(0.05, 0.15),
        growth=rng.uniform(0, 0.15),
    )
    bank = simulate_bank(seed, traits)
    return Shipments(bank.territory, bank.months, bank.received)


def by_sensitivity(bank: Shipments, rule: Rule, seed: int) -> Iterator[Outcome]:
    """The county test never sees the stock, so one stock stands for all."""
    rng = np.random.default_rng(seed)
    yield from _county_falls(bank, rule, rng)
    yield from _false_alerts(bank, USUAL, rule, rng)
    yield _storm(bank, USUAL, rule, rng)


def by_stock(bank: Shipments, stock: Stock, seed: int) -> Iterator[Outcome]:
    """The drift alerts do see it. One seed gives every stock the same months and changes."""
    rng, rule = np.random.default_rng([seed, 2]), Rule()
    yield from _false_alerts(bank, stock, rule, rng)
    yield _storm(bank, stock, rule, rng)

    at = _some_month(bank, rng)
    fair = np.outer(bank.pounds.sum(axis=1), bank.territory.network.shares)
    evened = np.vstack([bank.pounds[:at], np.floor(0.85 * fair + 0.15 * bank.pounds)[at:]])
    months = evidence(replace(bank, pounds=evened[: at + WITHIN]), stock, rng)
    yield "evened", any(month.drift for month in replay(months, rule)[at:])
    if stock.setting is not None:
        months = evidence(replace(bank, pounds=bank.pounds[: at + 4]), stock, rng, Traits(piles_from=at - 1))
        yield "piling", replay(months, rule)[-1].region == 4


def _county_falls(bank: Shipments, rule: Rule, rng: Generator) -> Iterator[Outcome]:
    """Plant each change once. It counts only if a county is newly named, so no drift alert helps."""
    history = CountyMonths.of(bank.territory.network, bank.pounds)
    at, served = _some_month(bank, rng), np.flatnonzero(np.median(bank.pounds, axis=0) > 0)
    earlier = replay_drops(history.through(at - 1), rule)
    changes = {
        "far": Change(np.flatnonzero(history.far).tolist(), 0.6, at),
        "tenth": Change([rng.choice(served)], 0.1, at),
        "halved": Change([rng.choice(served)], 0.5, at),
    }
    for name, change in changes.items():
        changed = replace(history, pounds=planted(bank.pounds, [change])).through(at + WITHIN - 1)
        found = replay_drops(changed, rule, at, earlier)[len(earlier) :]
        hits = [drop for drop in found if history.names.index(drop.county) in change.counties]
        yield name, bool(hits)
        if name == "far":
            yield "retreat", any(drop.retreat for drop in hits)


def _false_alerts(bank: Shipments, stock: Stock, rule: Rule, rng: Generator) -> Iterator[Outcome]:
    """With the months shuffled no change is lasting, so every alert is false. The first month has none."""
    bank = replace(bank, pounds=rng.permutation(bank.pounds))
    drops = {drop.found for drop in replay_drops(CountyMonths.of(bank.territory.network, bank.pounds), rule)}
    for at, month in enumerate(replay(evidence(bank, stock, rng), rule)[1:], 1):
        yield "drift", bool(month.drift)
        yield "any", bool(month.drift) or at in drops


def _storm(bank: Shipments, stock: Stock, rule: Rule, rng: Generator) -> Outcome:
    at, centers = _some_month(bank, rng), bank.territory.centers
    apart = np.linalg.norm(centers - rng.choice(centers), axis=1)
    storm = Change(apart.argsort()[: max(2, len(apart) // 5)].tolist(), 4, at)
    months = evidence(replace(bank, pounds=np.floor(planted(bank.pounds, [storm]))[: at + 1]), stock, rng)
    return "storm", bool(replay(months, rule)[-1].drift)


def evidence(bank: Shipments, stock: Stock, rng: Generator, traits: Traits | None = None) -> list[Evidence]:
    """The months of a bank with one facility, as a run would read them with that stock."""
    traits = replace(traits or Traits(), stock_days=stock.days or 0, stock_swing=rng.uniform(0.1, 0.2))
    held = stocked(bank.territory, bank.months[: len(bank.pounds)], bank.pounds, 0 * bank.pounds, traits, rng)
    per_lb, plans = _solved(bank.territory)
    months, balances = [], []
    for at, plan in enumerate(held.plans):
        shipped, supply = plan.shipments.sum(), held.supply[at].sum()
        closing = supply - shipped - held.waste[at].sum()
        balances.append(Balance(shipped, held.opening[at].sum(), closing))
        working = min(closing, (allowance_days(balances, stock.setting) or 0) * daily_lbs(balances))
        problem = Problem(held.network, np.array([supply - working]), Triple(*per_lb * (supply - working)))
        swing = ordinary_swing(closing, working, stock.setting)
        month = Evidence.of(problem, plan, plans)
        months.append(replace(month, working_lbs=working, swing_lbs=swing, shipments_only=stock.days is None))
    return months


def _some_month(bank: Shipments, rng: Generator) -> int:
    return int(rng.integers(FIRST_CHANGE, len(bank.months) - WITHIN + 1))


@lru_cache(maxsize=2)
def _solved(territory: Territory) -> tuple[Floats, PolicyMap]:
    """With one facility the nadirs grow with supply and the map does not, so one solve serves all months."""
    supply = territory.usual_lbs
    worst = nadirs(territory.network, supply, OPTIONS)
    return np.array(worst) / supply.sum(), policy_map(
        Problem(territory.network, supply, worst), STEP, OPTIONS
    )
