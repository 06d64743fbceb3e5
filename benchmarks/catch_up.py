"""A year of following `plan --next`, gently or catching up, beside habit: `python -m benchmarks.catch_up`.

Each simulated bank has two years of habit on record, and then lives one year in each way, with the same
donations and the same noise. A planned month starts from the forecast, and is scaled to the food that really
comes. Each county then takes its target times its usual noise, up to a true capacity that no plan is told.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from tabulate import tabulate

from dagster_project.demo.simulation import SimulatedBank, Traits, simulate_bank
from solvers.criteria import fair_shares, inequity_lbs, raw_criteria
from solvers.forecast import forecast
from solvers.pace import paced
from solvers.plans import evenest_plan
from solvers.targets import caught_up, fill, level_targets, usual_capacity
from solvers.values import Floats, Problem, SolverOptions, Triple

BEFORE, YEAR = 24, 12
OPTIONS, UNSCALED = SolverOptions(), Triple(1, 1, 1)
HEADROOM = (1.0, 2.0)
"""A county's true capacity is its most in the months on record, times a factor from this range."""
SPOILS = 0.25
"""The share of food with nowhere to go that is wasted. The rest waits a month."""
KINDS = {
    "one warehouse": Traits(),
    "30% direct food": Traits(direct_share=0.3),
    "a hub and three branches": Traits(facilities=4),
    "a quarter of counties already full": Traits(capped_share=0.25),
}

Policy = Callable[[SimulatedBank, Floats, Floats], Floats]
"""From a bank, what counties have received so far, and its spare stock: each county's claim on deliveries."""


class Outcome(NamedTuple):
    beyond_year: float
    beyond_month: float
    beyond_two_years: float
    """Food beyond fair shares: in the year's totals, month by month, and with the year before."""
    waste: float
    cost_usd: float
    beyond_last_quarter: float = 0.0
    """Food beyond fair shares in the totals of the year's last three months."""


def habit(bank: SimulatedBank, received: Floats, _stock: Floats) -> Floats:
    return bank.shipped[len(received)]


def planned(
    catch_up: int | None,
    bank: SimulatedBank,
    received: Floats,
    stock: Floats,
    max_change: float | None = None,
) -> Floats:
    """What `plan --next` asks for, times the noise that habit has in that month."""
    at, network, year = len(received), bank.network, received[-YEAR:]
    food, direct = (
        forecast(bank.months[:at], pounds[:at], bank.months[at]).parts
        for pounds in (bank.donated, bank.direct)
    )
    problem = usual_capacity(Problem(network, food + stock, UNSCALED, direct=direct), year)
    if catch_up:
        shortfall = np.sum([fair_shares(network, month) - month for month in year], axis=0)
        problem = caught_up(problem, shortfall, catch_up)
    if max_change:
        problem = replace(problem, parts=paced(problem, year, max_change, ~year.any(axis=0)))
    targets = level_targets(problem, year.mean(axis=0), network) - direct
    parts = bank.shipped / bank.shipped.sum(axis=1, keepdims=True)
    return targets * parts[at] / parts.mean(axis=0)


def live(bank: SimulatedBank, capacity: Floats, policy: Policy) -> Outcome:
    """What a full county turns down is offered to the others, under any policy."""
    network, received = bank.network, bank.received[:BEFORE]
    stock, wasted, cost = np.zeros(len(network.facilities)), 0.0, 0.0
    for at in range(BEFORE, BEFORE + YEAR):
        direct = bank.direct[at]
        # Working stock takes up the difference between donations and what the bank usually sends out.
        supply = stock + bank.donated[at] * bank.shipped[at].sum() / bank.donated[at].sum()
        room = np.maximum(capacity - direct, 0)
        taken = fill(policy(bank, received, stock), supply.sum(), np.zeros(len(room)), room)
        routed = evenest_plan(Problem(network, supply, UNSCALED, capacity=taken), OPTIONS)
        shipped = routed.shipments.sum(axis=0)
        left = max(supply.sum() - shipped.sum(), 0)
        wasted, stock = wasted + SPOILS * left, (1 - SPOILS) * left * supply / supply.sum()
        cost += raw_criteria(network, supply, routed).efficiency
        received = np.vstack([received, shipped + direct])
    year = received[BEFORE:]
    spans = (year.sum(axis=0, keepdims=True), year, received[-2 * YEAR :].sum(axis=0, keepdims=True))
    last_quarter = inequity_lbs(network, year[-3:].sum(axis=0)) / 2 / year[-3:].sum()
    beyond = [sum(inequity_lbs(network, lbs) for lbs in span) / 2 / span.sum() for span in spans]
    return Outcome(*beyond, wasted / year.sum(), cost, last_quarter)


def outcomes(seed: int, traits: Traits, policies: list[Policy]) -> list[Outcome]:
    bank = simulate_bank(seed, replace(traits, months=BEFORE + YEAR))
    headroom = np.random.default_rng(seed).uniform(*HEADROOM, len(bank.capacity))
    capacity = np.minimum(bank.capacity, headroom * bank.received[:BEFORE].max(axis=0))
    return [live(bank, capacity, policy) for policy in policies]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--banks", type=int, default=20, help="How many of each kind.")
    seeds = range(parser.parse_args().banks)
    policies: dict[str, Policy] = {"habit": habit, "--next": partial(planned, None)}
    policies["--next --catch-up 6"] = partial(planned, 6)
    policies["--next --max-change 0.15"] = partial(planned, None, max_change=0.15)
    rows = []
    for kind, traits in KINDS.items():
        found = np.array([outcomes(seed, traits, list(policies.values())) for seed in seeds])
        by_habit = Outcome(*found[:, 0].T)
        for name, results in zip(policies, found.transpose(1, 2, 0), strict=True):
            one = Outcome(*results)
            row = {"banks": kind, "way": name, "beyond, year": one.beyond_year.mean()}
            row["of habit's"] = one.beyond_year.mean() / by_habit.beyond_year.mean()
            row["banks at half"] = f"{(one.beyond_year <= by_habit.beyond_year / 2).sum()} of {len(seeds)}"
            row |= {"month": one.beyond_month.mean(), "two years": one.beyond_two_years.mean()}
            row |= {"waste": one.waste.mean(), "added cost": (one.cost_usd / by_habit.cost_usd).mean() - 1}
            row["last quarter"] = one.beyond_last_quarter.mean()
            rows.append(row)
    print(tabulate(rows, "keys", floatfmt=".1%", tablefmt="github"))


if __name__ == "__main__":
    main()
