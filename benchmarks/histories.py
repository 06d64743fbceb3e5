"""Simulated food banks for the accuracy benchmark. docs/accuracy.md defines each scenario."""

import gzip
import pickle
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from dagster_project.demo.carolina import north_carolina
from dagster_project.demo.habit import COUNTY_BIAS, DONATION_NOISE, Habit, vary
from dagster_project.folder import write_whole
from solvers.criteria import left_lbs
from solvers.drift.evidence import Evidence
from solvers.geography import complete_lanes, great_circle_miles
from solvers.nadirs import nadirs
from solvers.plans import optimal_plan
from solvers.policy_map import policy_map
from solvers.values import Floats, Network, Plan, PolicyMap, Problem, SolverOptions, Triple

OPTIONS = SolverOptions()
STEP = 0.01
STEADY_MONTHS = 18
LANE_NOISE = 0.05
LEAST_MOVE = 0.15

Manager = Callable[[Problem, Generator], Plan]


@dataclass(frozen=True)
class History:
    months: list[Evidence]
    change: int | None = None
    """The position of the first month of the scenario's event."""
    truth: int | None = None
    """An optimiser's weights, as a row of the grid."""
    network: Network | None = None


def make_network(facilities: int, rng: Generator) -> tuple[Network, Floats]:
    """A network and its usual donations: North Carolina's for a third of those with 7 facilities."""
    if facilities == 7 and rng.random() < 1 / 3:
        return north_carolina()
    count = int(rng.integers(6 + 2 * facilities, 16 + 3 * facilities))
    centers = rng.uniform(-1, 1, (count, 2)) * 0.2 * np.sqrt(count) + [36, -85]
    need = rng.lognormal(8.5, rng.uniform(0.6, 1.4), count).round()
    hub = 0 if facilities > 1 and rng.random() < (0.5 if facilities == 2 else 0.8) else None
    towns = rng.choice(count, facilities, replace=False, p=need**2 / (need**2).sum())
    sites = centers[towns] + rng.normal(0, 0.05, (facilities, 2))
    lane_miles = great_circle_miles(sites, centers)
    lanes = set(complete_lanes([], lane_miles, hub))
    lanes |= {(int(lane_miles[:, c].argsort()[:2][-1]), c) for c in range(count) if rng.random() < 0.1}
    equal_costs = rng.random() < 0.5
    network = Network(
        facilities=tuple(f"Site {f}" for f in range(facilities)),
        hub=hub,
        holding_cost=np.full(facilities, 0.5) if equal_costs else rng.uniform(0.4, 0.6, facilities),
        counties=tuple(f"County {c}" for c in range(count)),
        people_in_need=need,
        transfer_miles=great_circle_miles(sites, sites),
        lane_miles=lane_miles,
        lanes=tuple(sorted(lanes)),
        cost_per_lb_mile=0.001,
    )
    return network, rng.dirichlet(np.full(facilities, 2.0)) * need.sum() * 10


def by_habit(habit: Habit) -> Manager:
    return lambda problem, rng: habit.plan(problem.network, problem.supply, rng)


def by_weights(weights: Floats) -> Manager:
    """Follows the optimum with noise on each lane. A facility cannot ship more than it has."""

    def manage(problem: Problem, rng: Generator) -> Plan:
        best = optimal_plan(problem, Triple(*weights), OPTIONS)
        shipments = vary(best.shipments, LANE_NOISE, rng)
        at_hand = np.maximum(left_lbs(problem.supply, best), 0) + best.shipments.sum(axis=1)
        possible = np.minimum(at_hand / np.maximum(shipments.sum(axis=1), 1e-9), 1)
        return Plan(best.transfers, shipments * possible[:, None])

    return manage


class Bank:
    """One network's run of donations, on which histories can branch."""

    def __init__(self, facilities: int, seed: int) -> None:
        self.rng = np.random.default_rng([facilities, seed])
        self.network, usual = make_network(facilities, self.rng)
        self.opening = usual * 0.25
        self.donations = vary(np.tile(usual, (24, 1)), DONATION_NOISE, self.rng)
        self.solved: dict[bytes, tuple[Floats, PolicyMap]] = {}

    def solve(self, supply: Floats) -> tuple[Problem, PolicyMap]:
        """Nadirs grow with supply and the map does not, so months with the same split share one solve."""
        split = (supply / supply.sum()).tobytes()
        if split not in self.solved:
            worst = nadirs(self.network, supply, OPTIONS)
            plans = policy_map(Problem(self.network, supply, worst), STEP, OPTIONS)
            self.solved[split] = np.array(worst) / supply.sum(), plans
        per_lb, plans = self.solved[split]
        return Problem(self.network, supply, Triple(*per_lb * supply.sum())), plans

    def run(
        self, managers: Iterable[Manager], after: list[tuple[Evidence, Floats]], peak: Floats | float = 1.0
    ) -> list[tuple[Evidence, Floats]]:
        """Add a month for each manager, with its closing stock. `peak` multiplies two months' donations."""
        months = list(after)
        for offset, manager in enumerate(managers):
            stock = months[-1][1] if months else self.opening
            donated = self.donations[len(months)] * (peak if offset < 2 else 1)
            problem, plans = self.solve(stock + donated)
            plan = manager(problem, self.rng)
            months.append((Evidence.of(problem, plan, plans), np.maximum(left_lbs(problem.supply, plan), 0)))
        return months


def _history(months: list[tuple[Evidence, Floats]], change: int | None = None) -> History:
    return History([evidence for evidence, _ in months], change)


def _steady_and_peak(bank: Bank, manager: Manager, at: int) -> tuple[list, History]:
    steady = bank.run([manager] * STEADY_MONTHS, [])
    peak = bank.rng.uniform(1.3, 2.0, len(bank.opening))
    return steady, _history(bank.run([manager] * 3, steady[:at], peak), at)


def habit_histories(bank: Bank, at: int) -> dict[str, History]:
    network, rng = bank.network, bank.rng
    habit = Habit(rng.uniform(0.6, 0.9), vary(np.ones(len(network.counties)), COUNTY_BIAS, rng))
    usual = by_habit(habit)
    steady, peak = _steady_and_peak(bank, usual, at)

    eye = rng.integers(len(network.counties))
    apart = np.linalg.norm(network.lane_miles - network.lane_miles[:, [eye]], axis=0)
    storm = by_habit(habit.in_storm(apart.argsort()[: max(2, len(apart) // 5)].tolist()))

    def shipping(*shares: float) -> list[Manager]:
        return [by_habit(replace(habit, share=share)) for share in shares]

    def at_capacity(problem: Problem, rng: Generator) -> Plan:
        pounds = np.median([month.shipped_share * month.supply_lbs for month, _ in steady[:at]])
        return shipping(min(pounds / problem.supply.sum(), habit.share))[0](problem, rng)

    swamped = bank.run(
        [at_capacity, at_capacity, usual], steady[:at], rng.uniform(1.3, 2.0, len(bank.opening))
    )
    before = bank.run(shipping(*[0.72] * at), [])
    slope = rng.choice([-0.02, 0.02])
    return {
        "habit": _history(steady),
        "habit peak": peak,
        "swamped": _history(swamped, at),
        "storm": _history(bank.run([storm, usual, usual], steady[:at]), at),
        "jump": _history(bank.run(shipping(*[0.95] * 5), before), at),
        "slide": _history(bank.run(shipping(*0.72 + slope * np.arange(1, 9)), before), at),
    }


def optimiser_histories(bank: Bank, at: int) -> dict[str, History]:
    rng = bank.rng
    _, first = bank.solve(bank.opening + bank.donations[0])
    region = rng.choice(np.setdiff1d(first.region, [1]))
    truth = int(rng.choice(np.flatnonzero(first.region == region)))
    steady, peak = _steady_and_peak(bank, by_weights(first.weights[truth]), at)
    histories = {"optimiser": replace(_history(steady), truth=truth), "optimiser peak": peak}

    plans = steady[at][0].policy_map
    moves = np.abs(plans.criteria - plans.criteria[truth]).max(axis=1)
    rows = np.flatnonzero((moves >= LEAST_MOVE) & (plans.region != 1))
    if len(rows):
        for name, row in (("new weights", rng.choice(rows)), ("least move", rows[moves[rows].argmin()])):
            histories[name] = _history(bank.run([by_weights(plans.weights[row])] * 2, steady[:at]), at)
    return histories


def simulate(facilities: int, seed: int, cache: Path | None = None) -> dict[str, History]:
    """Every scenario on one network. The cache is a pickle: name only a folder that this wrote."""
    file = cache / f"{facilities}-{seed}.pickle.gz" if cache else None
    if file and file.exists():
        return pickle.loads(gzip.decompress(file.read_bytes()))
    bank = Bank(facilities, seed)
    at = int(bank.rng.integers(3, 13))
    histories = habit_histories(bank, at) | optimiser_histories(bank, at)
    histories = {name: replace(history, network=bank.network) for name, history in histories.items()}
    if file:
        write_whole(file, gzip.compress(pickle.dumps(histories), compresslevel=1))
    return histories
