"""Next month's forecast beside two baselines: `python -m benchmarks.forecast [--banks FOLDER]`.

FOLDER is a data folder that has been run, or a folder of them. Each month is forecast from those before it.
"""

import argparse
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import numpy as np
from tabulate import tabulate

from dagster_project.demo.simulation import Traits, simulate_bank
from dagster_project.folder import Folder
from dagster_project.planning.record import new_food
from dagster_project.warehouse.history import has_history, open_history
from solvers.forecast import forecast
from solvers.values import Floats

SEEDS = range(100)
FIRST_SCORED = 3
"""The months of history before the first forecast that counts."""

Series = tuple[Sequence[date], Floats]


def backtest(months: Sequence[date], pounds: Floats) -> Iterator[list[float]]:
    """For each month: the three methods' errors as shares of what came, and whether the range held."""
    totals = np.nansum(pounds, axis=1)
    for at in range(FIRST_SCORED, len(months)):
        found, came = forecast(months[:at], pounds[:at], months[at]), totals[at]
        guesses = (found.total, totals[at - 1], totals[:at][-12:].mean())
        if came > 0:
            yield [*(abs(guess / came - 1) for guess in guesses), found.low.sum() <= came <= found.high.sum()]


def simulated() -> Iterator[tuple[str, list[Series]]]:
    kinds = {
        "simulated, shipments alone": (Traits(months=36), "shipped"),
        "simulated, growing 15% a year": (Traits(months=36, growth=0.15), "shipped"),
        "simulated donations, 15 days of stock": (Traits(months=36), "donated"),
        "simulated donations, 60 days of stock": (Traits(months=36, stock_days=60), "donated"),
    }
    for name, (traits, flow) in kinds.items():
        banks = [simulate_bank(seed, traits) for seed in SEEDS]
        yield name, [(bank.months, getattr(bank, flow)) for bank in banks]


def recorded(root: Path) -> Iterator[tuple[str, list[Series]]]:
    folders = [Folder(path) for path in (root, *sorted(root.iterdir())) if has_history(Folder(path))]
    if not folders:
        raise SystemExit(f"{root} holds no history. Run `fairshare run` in each data folder first.")
    for folder in folders:
        with open_history(folder) as db:
            food = new_food(db)
        yield folder.root.name, [(food.months, food.pounds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--banks", type=Path, metavar="FOLDER")
    banks = parser.parse_args().banks
    rows = []
    for name, histories in [*(recorded(banks) if banks else ()), *simulated()]:
        if scores := [score for history in histories for score in backtest(*history)]:
            rows.append([name, len(scores), *np.mean(scores, axis=0)])
    header = ["", "months", "fairshare's error", "last month's", "12 months' mean's", "range held"]
    print(tabulate(rows, header, floatfmt=".1%", tablefmt="github"))


if __name__ == "__main__":
    main()
