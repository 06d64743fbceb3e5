"""Trials of the alerts on banks like real ones, and on real months. docs/accuracy.md defines each."""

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
from solvers.drift.counties import CountyMonths, Drop, new_drops
from solvers.drift.evidence import Elicitation, Evidence, Past, ordinary_swing
from solvers.drift.monitor import advance, replay
from solvers.drift.thresholds import Rule
from solvers.nadirs import nadirs
from solvers.policy_map import policy_map
from solvers.stock import Balance, Setting, allowed_lbs
from solvers.values import Floats, PolicyMap, Problem, Triple

STEP = 0.05
MONTHS = 30
FIRST_CHANGE = 6
"""The earliest position of a planted change."""
WITHIN = 4
LEAST_MONTHS = FIRST_CHANGE + WITHIN
SLIDE_MONTHS = 18
MANY_COUNTIES = 25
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


def turns(bank: Shipments, rule: Rule, seed: int, shuffled: bool) -> Iterator[Outcome]:
    """Plant turns by degrees of distance. Only a `weight_shift` the right way counts."""
    rng = np.random.default_rng([seed, 4])
    if shuffled:
        bank = replace(bank, pounds=rng.permutation(bank.pounds))
    miles = bank.territory.network.lane_miles[0]
    rank, many = miles.argsort().argsort() / (len(miles) - 1), len(miles) >= MANY_COUNTIES

    def shifts(before: Watch, farthest: Floats, either_way: bool = False) -> list[Elicitation]:
        """The months in which the farthest county claims these multiples of its part."""
        at, pounds = len(before.history), bank.pounds.copy()
        changed = pounds[at : at + len(farthest)]
        changed *= 1 + np.outer(farthest - 1, rank)
        found = before.then(np.floor(pounds[: at + len(farthest)]))[0]
        told = [month for month in found if month.drift == "weight_shift"]
        return [month for month in told if either_way or (month.tilt or 0) * (farthest[-1] - 1) > 0]

    before = Watch(bank, rule, _some_month(bank, rng))
    for name, farthest in (("near", 0.7), ("outward", 1.6)):
        yield name if many else f"{name}, few", bool(shifts(before, np.full(WITHIN, farthest)))
    if told := shifts(before, np.full(len(bank.pounds) - len(before.history), 0.5), either_way=True):
        yield "again", len(told) > 1
    if (room := len(bank.pounds) - SLIDE_MONTHS) >= FIRST_CHANGE:
        before = Watch(bank, rule, int(rng.integers(FIRST_CHANGE, room + 1)))
        yield "slide", bool(shifts(before, np.linspace(1, 0.5, SLIDE_MONTHS + 1)[1:]))
    if not shuffled:
        yield from (
            ("unplanted", bool(month.turn_months)) for month in Watch(bank, rule).then(bank.pounds)[0][1:]
        )


class Watch:
    """A bank's first months as a run reads them, from which several futures can branch."""

    def __init__(self, bank: Shipments, rule: Rule, months: int = 0) -> None:
        self.bank, self.rule = bank, rule
        self.history: list[Past] = []
        self.drops: list[Drop] = []
        if months:
            self.history, self.drops = self._read(
                evidence(replace(bank, pounds=bank.pounds[:months])), bank.pounds
            )

    def then(
        self, pounds: Floats, months: list[Evidence] | None = None
    ) -> tuple[list[Elicitation], list[Drop]]:
        """What the further months of `pounds` show: of shipments alone, unless their evidence is given."""
        first = len(self.history)
        history, drops = self._read(months or evidence(replace(self.bank, pounds=pounds[first:])), pounds)
        return [past.elicitation for past in history[first:]], drops[len(self.drops) :]

    def _read(self, months: list[Evidence], pounds: Floats) -> tuple[list[Past], list[Drop]]:
        history, drops = list(self.history), list(self.drops)
        counties = CountyMonths.of(self.bank.territory.network, pounds)
        for month in months:
            history.append(Past(month, found := advance(history, month, self.rule)))
            near = found.turn_months * ((found.tilt or 0) < 0)
            drops += new_drops(counties.through(len(history) - 1), drops, self.rule, near)
        return history, drops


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
    before = Watch(bank, rule, at)
    changes = {
        "far": Change(np.flatnonzero(history.far).tolist(), 0.6, at),
        "tenth": Change([rng.choice(served)], 0.1, at),
        "halved": Change([rng.choice(served)], 0.5, at),
    }
    for name, change in changes.items():
        months, found = before.then(np.floor(planted(bank.pounds, [change]))[: at + WITHIN])
        hits = [drop for drop in found if history.names.index(drop.county) in change.counties]
        yield name, bool(hits)
        if name == "far":
            yield "retreat", any(drop.retreat for drop in hits)
        else:
            yield "miscalled", any(month.drift == "weight_shift" for month in months)


def _false_alerts(bank: Shipments, stock: Stock, rule: Rule, rng: Generator) -> Iterator[Outcome]:
    """With the months shuffled no change is lasting, so every alert is false. The first month has none."""
    bank = replace(bank, pounds=rng.permutation(bank.pounds))
    months, found = Watch(bank, rule).then(bank.pounds, evidence(bank, stock, rng))
    drops = {drop.found for drop in found}
    for at, month in enumerate(months[1:], 1):
        yield "drift", bool(month.drift)
        yield "any", bool(month.drift) or at in drops


def _storm(bank: Shipments, stock: Stock, rule: Rule, rng: Generator) -> Outcome:
    at, centers = _some_month(bank, rng), bank.territory.centers
    apart = np.linalg.norm(centers - rng.choice(centers), axis=1)
    storm = Change(apart.argsort()[: max(2, len(apart) // 5)].tolist(), 4, at)
    months = evidence(replace(bank, pounds=np.floor(planted(bank.pounds, [storm]))[: at + 1]), stock, rng)
    return "storm", bool(replay(months, rule)[-1].drift)


def evidence(
    bank: Shipments, stock: Stock = STOCKS[0], rng: Generator | None = None, traits: Traits | None = None
) -> list[Evidence]:
    """The months of a bank with one facility, as a run would read them with that stock."""
    rng = rng or np.random.default_rng(0)
    traits = replace(traits or Traits(), stock_days=stock.days or 0, stock_swing=rng.uniform(0.1, 0.2))
    held = stocked(bank.territory, bank.months[: len(bank.pounds)], bank.pounds, 0 * bank.pounds, traits, rng)
    per_lb, plans = _solved(bank.territory)
    months, balances = [], []
    for at, plan in enumerate(held.plans):
        shipped, supply = plan.shipments.sum(), held.supply[at].sum()
        closing = supply - shipped - held.waste[at].sum()
        balances.append(Balance(shipped, held.opening[at].sum(), closing))
        working = min(closing, allowed_lbs(balances, stock.setting) or 0)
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
