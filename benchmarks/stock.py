"""False alerts from receipts that come in lumps, and how often waste and hoarding are caught.

Each simulated bank has one facility, lasting gaps and shuffled months, so that no change in them lasts.
Its books balance: over the whole history as much comes in as goes out, and the stock never runs out.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from dagster_project.demo.simulation import Traits, simulate_bank, stocked
from solvers.drift.evidence import Evidence, ordinary_swing
from solvers.drift.monitor import replay
from solvers.drift.thresholds import Rule
from solvers.drift.transport import Transport
from solvers.nadirs import nadirs
from solvers.policy_map import policy_map
from solvers.stock import DAYS_A_MONTH, Balance, allowed_lbs, has_collapsed
from solvers.values import Floats, Plan, Problem, SolverOptions, Triple

MONTHS = 48
WITHIN, YEAR = 5, 12
LUMPS = 0.6
"""The standard deviation of receipts over shipments, as a share of its mean, at the one real bank seen."""
WASTE, HOARD = 1 / 3, 1 / 2
"""The planted changes, as shares of a month's shipments. A quarter of the food is then wasted."""
Draw = Callable[[Generator], Floats]
"""Each month's receipts over its shipments, up to a constant factor."""


class Bank:
    """A simulated bank's shipments, priced once, to be read with any receipts."""

    def __init__(self, seed: int) -> None:
        rng, options = np.random.default_rng(seed), SolverOptions()
        self.simulated = simulate_bank(seed, Traits(MONTHS, counties=int(rng.integers(12, 30)), growth=0))
        self.network, supply = self.simulated.territory.network, self.simulated.territory.usual_lbs
        self.pounds = rng.permutation(self.simulated.received)
        self.shipped = self.pounds.sum(axis=1)
        # With one facility the nadirs grow with supply and the map does not, so one solve serves all months.
        worst = nadirs(self.network, supply, options)
        self.nadirs_a_pound = np.array(worst) / supply.sum()
        self.map = policy_map(Problem(self.network, supply, worst), 0.05, options)
        self.plans = [Plan(np.zeros((1, 1)), pounds[None]) for pounds in self.pounds]
        self.transports = [Transport.of(self._problem(p.shipments.sum()), p, options) for p in self.plans]

    def _problem(self, supply: float) -> Problem:
        return Problem(self.network, np.array([supply]), Triple(*self.nadirs_a_pound * supply))

    def lumpy_stock(self, ratios: Floats, rng: Generator) -> Floats:
        """The opening count and each closing stock. At its lowest it would last 2 to 15 days."""
        received = ratios * self.shipped
        gains = np.cumsum([0, *(received * self.shipped.sum() / received.sum() - self.shipped)])
        return gains - gains.min() + rng.uniform(2, 15) / DAYS_A_MONTH * self.shipped.mean()

    def steady_stock(self, days: float, rng: Generator) -> Floats:
        """The same, for a stock that swings about a level."""
        traits = Traits(stock_days=days, stock_swing=rng.uniform(0.1, 0.2))
        bank = self.simulated
        held = stocked(bank.territory, bank.months, self.pounds, 0 * self.pounds, traits, rng)
        return np.array([held.opening[0].sum(), *(held.supply.sum(axis=1) - self.shipped)])

    def months(self, stock: Floats, waste: Floats) -> Iterator[Evidence]:
        """The months as a run reads them with `working_stock_days = "usual"`, as far as `waste` goes."""
        balances = []
        for at, wasted in enumerate(waste):
            closing = stock[at + 1]
            balances.append(Balance(self.shipped[at], stock[at], closing, first_count=at == 0))
            working = min(closing, allowed_lbs(balances, "usual") or 0)
            problem = self._problem(supply := self.shipped[at] + wasted + closing - working)
            transport = replace(self.transports[at], nadir_usd=problem.nadirs.efficiency, supply_lbs=supply)
            yield replace(
                Evidence.of(problem, self.plans[at], self.map, transport),
                working_lbs=working,
                swing_lbs=ordinary_swing(closing, working, "usual"),
                collapsed=has_collapsed(balances),
            )


def trial(bank: Bank, stock: Floats, rng: Generator) -> dict[str, float]:
    """The shares of ordinary months that alert and that leave food over, and which changes were caught."""
    months = list(bank.months(stock, np.zeros(MONTHS)))
    found = {
        "months with a drift alert": np.mean([bool(month.drift) for month in replay(months, Rule())[1:]]),
        "months with over 8% left": np.mean([month.shipped_share < Rule().all_shipped for month in months]),
    }
    start = int(rng.integers(6, 24))
    since = np.maximum(np.arange(MONTHS + 1) - start, 0)
    wasting = replay(bank.months(stock, (WASTE * bank.shipped * (since[1:] > 0))[: start + WITHIN]), Rule())
    hoard = stock + HOARD * bank.shipped.mean() * since
    hoarding = replay(bank.months(hoard, np.zeros(start + YEAR)), Rule())
    for name, changed in {
        f"waste caught in {WITHIN} months": wasting[start:],
        f"hoarding in {WITHIN}": hoarding[start : start + WITHIN],
        f"hoarding in {YEAR}": hoarding[start:],
    }.items():
        found[name] = any(month.region == 4 for month in changed)
    return {name: float(value) for name, value in found.items()}


def lumps(real: Path | None) -> Draw:
    """Simulated lumps, or those of a file whose last two columns are a month's pounds in and out."""
    if real is None:
        return lambda rng: rng.gamma(1 / LUMPS**2, size=MONTHS)
    came_in, went_out = pd.read_csv(real).iloc[:, -2:].to_numpy().T
    return lambda rng: rng.choice(came_in / went_out, MONTHS, replace=len(came_in) < MONTHS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--banks", type=int, default=10)
    parser.add_argument("--draws", type=int, default=3, help="of each kind of stock, for each bank")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--real", type=Path, help="a CSV file of real monthly pounds in and out")
    arguments = parser.parse_args()
    draw, results = lumps(arguments.real), defaultdict(list)
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.banks):
        bank, rng = Bank(seed), np.random.default_rng([seed, 1])
        for _ in range(arguments.draws):
            results["Lumpy receipts"].append(trial(bank, bank.lumpy_stock(draw(rng), rng), rng))
            for days in (15, 60):
                results[f"Steady, {days} days"].append(trial(bank, bank.steady_stock(days, rng), rng))
    table = pd.DataFrame({name: pd.DataFrame(trials).mean() for name, trials in results.items()}).T
    print(table.map("{:.1%}".format).to_string())


if __name__ == "__main__":
    main()
