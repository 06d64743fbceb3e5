"""How often the alerts are right, on simulated and real months: `python -m benchmarks.accuracy`."""

import argparse
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from tabulate import tabulate

from benchmarks import real_like
from benchmarks.baselines import Verdict, fixed_thresholds, restarted_algorithm_1
from benchmarks.histories import History, simulate
from benchmarks.real_months import real_banks
from solvers.drift.counties import CountyMonths, replay_falls
from solvers.drift.evidence import Evidence
from solvers.drift.monitor import replay
from solvers.drift.thresholds import CAUTION, Rule

SIZES = (1, 2, 4, 7)
FIRST_SEED = 1000
"""The default thresholds were tuned on lower seeds only."""
SIXTH_MONTH = 5
TRIALS_PER_STOCK_TRIAL = 4


class Target(NamedTuple):
    label: str
    least: float = 0.0
    most: float = 1.0

    def __str__(self) -> str:
        return f"≥ {self.least:.0%}" if self.least else f"≤ {100 * self.most:g}%" if self.most < 1 else ""


Method = Callable[[Sequence[Evidence]], list[Verdict]]
Scores = dict[str, list[float]]

TARGETS = {
    "habit": Target("False alerts a month, habit", most=0.01),
    "optimiser": Target("False alerts a month, optimiser", most=0.02),
    "habit counties": Target("County alerts a month, habit"),
    "optimiser counties": Target("County alerts a month, optimiser"),
    "habit peak": Target("Alerts a month in a donation peak, habit", most=0.01),
    "swamped": Target("The same, shipping no more pounds than usual", most=0.01),
    "optimiser peak": Target("The same, optimiser", most=0.02),
    "jump": Target("Caught in two months: 72% to 95% shipped", least=0.95),
    "new weights": Target("Caught in two months: new weights", least=0.95),
    "least move": Target("Caught in two months: new weights, least move", least=0.95),
    "storm": Target("Caught in two months: storm", least=0.95),
    "slide": Target("Caught in eight months: slide", least=0.95),
    "truth": Target("Month 6: true weights in the set", least=0.9),
    "region": Target("Month 6: right region", least=0.9),
    "steady region": Target("The same, where the true region never changed"),
    "size": Target("Month 6: share of the grid in the set"),
    "echo": Target("Alerted again after the jump or storm"),
}
BY_SENSITIVITY = {
    "far": Target("The farthest third get 40% less: caught", least=0.95),
    "retreat": Target("The same, and called a retreat"),
    "tenth": Target("One county falls to a tenth: named", least=0.85),
    "halved": Target("One county is halved: named", least=0.6),
    "miscalled": Target("Either is called a weight_shift", most=0.05),
    "storm": Target("A storm: caught in its month"),
    "any": Target("Shuffled months with any alert", most=0.04),
    "drift": Target("Shuffled months with a drift alert", most=0.015),
}
TURNS = {
    "near": Target("30% less for the farthest, 25 counties or more", least=0.85),
    "outward": Target("60% more for the farthest, 25 counties or more", least=0.85),
    "near, few": Target("30% less, fewer counties"),
    "outward, few": Target("60% more, fewer counties"),
    "slide": Target("A slide to 50% less over 18 months, by its end", least=0.9),
    "again": Target("A lasting turn to 50% less gets a second weight_shift"),
    "unplanted": Target("Months with a turn, where none was planted"),
}
BY_STOCK = {
    **{row: BY_SENSITIVITY[row] for row in ("any", "drift", "storm")},
    "evened": Target("Most unevenness ends: caught"),
    "piling": Target("Stock piles up: Region 4 in five months"),
}


def monitor(rule: Rule) -> Method:
    return lambda months: [Verdict(r.drift is not None, r.members, r.region) for r in replay(months, rule)]


def outcomes(scenario: str, history: History, verdicts: list[Verdict]) -> Iterator[tuple[str, float]]:
    """What one history adds to each row of the table."""
    alerts = [verdict.alert for verdict in verdicts[history.change or 1 :]]
    target = TARGETS[scenario]
    if target.least:
        yield scenario, any(alerts[: 8 if scenario == "slide" else 2])
    else:
        yield from ((scenario, alert) for alert in alerts)
    if scenario in ("jump", "storm"):
        yield "echo", sum(alerts) > 1
    if history.truth is not None:
        sixth, plans = verdicts[SIXTH_MONTH], history.months[SIXTH_MONTH].policy_map
        yield "truth", history.truth in sixth.members
        yield "region", sixth.region == plans.region[history.truth]
        if len({month.policy_map.region[history.truth] for month in history.months[: SIXTH_MONTH + 1]}) == 1:
            yield "steady region", sixth.region == plans.region[history.truth]
        yield "size", len(sixth.members) / len(plans.weights)


def county_alerts(history: History) -> list[float]:
    """For each month after the first. An optimiser's counties really do lose food when its supply moves."""
    assert history.network
    pounds = [
        [m.service[c] * m.need[c] * m.shipped_share * m.supply_lbs for c in m.need] for m in history.months
    ]
    found = {drop.found for drop in replay_falls(CountyMonths.of(history.network, np.array(pounds)), Rule())}
    return [at in found for at in range(1, len(pounds))]


def score(methods: dict[str, Method], size: int, seeds: range, cache: Path | None) -> dict[str, Scores]:
    scores: dict[str, Scores] = {name: defaultdict(list) for name in methods}
    for seed in seeds:
        print(f"{size} facilities, seed {seed}", end="\r", file=sys.stderr)
        for scenario, history in simulate(size, seed, cache).items():
            if scenario in ("habit", "optimiser"):
                scores[next(iter(methods))][f"{scenario} counties"] += county_alerts(history)
            for name, method in methods.items():
                for row, value in outcomes(scenario, history, method(history.months)):
                    scores[name][row].append(value)
    return scores


def table(
    columns: dict[Any, Scores], targets: dict[str, Target] = TARGETS, corner: str = "Facilities"
) -> str:
    """Markdown, with each miss in bold."""

    def cell(values: list[float], target: Target) -> str:
        if not values:
            return ""
        mean = float(np.mean(values))
        text = f"{mean:.1%}"
        return text if target.least <= mean <= target.most else f"**{text}**"

    rows = [
        [target.label, str(target), *(cell(scores[row], target) for scores in columns.values())]
        for row, target in targets.items()
    ]
    return tabulate(rows, [corner, "Target", *map(str, columns)], tablefmt="github")


def on_habits_and_optimisers(seeds: range, cache: Path | None) -> None:
    methods = {
        "The monitor": monitor(Rule()),
        "Fixed thresholds": fixed_thresholds,
        "Algorithm 1, restarted": restarted_algorithm_1,
    }
    scores = {size: score(methods, size, seeds, cache) for size in SIZES}
    print(f"\nSimulated habits and optimisers: {len(seeds)} networks of each size, from seed {seeds[0]}.")
    for name in methods:
        columns: dict[Any, Scores] = {size: scores[size][name] for size in SIZES}
        columns["All"] = {row: [value for size in SIZES for value in columns[size][row]] for row in TARGETS}
        print(f"\n{name}\n\n{table(columns)}")


def _added(scores: Scores, outcomes: Iterable[real_like.Outcome]) -> None:
    for row, value in outcomes:
        scores[row].append(value)


def on_real_noise(
    name: str, banks: list[real_like.Shipments], first_seed: int, thorough: bool = True
) -> None:
    """Each bank is a trial. A real one is tried many times, with other changes and another order.

    Only `thorough` trials try other sensitivities and stocks.
    """
    by_level: dict[str, Scores] = {
        level: defaultdict(list) for level in (CAUTION if thorough else ["normal"])
    }
    by_stock: dict[real_like.Stock, Scores] = {stock: defaultdict(list) for stock in real_like.STOCKS}
    by_order: dict[str, Scores] = {order: defaultdict(list) for order in ("shuffled", "in order")}
    for trial, bank in enumerate(banks):
        print(f"{name}, trial {trial + 1}", end="\r", file=sys.stderr)
        seed = first_seed + trial
        for order, scores in by_order.items():
            _added(scores, real_like.turns(bank, Rule(), seed, order == "shuffled"))
        for level, scores in by_level.items():
            _added(scores, real_like.by_sensitivity(bank, Rule(sensitivity=level), seed))  # type: ignore[arg-type]
        if thorough and trial % TRIALS_PER_STOCK_TRIAL == 0:
            for stock, scores in by_stock.items():
                _added(scores, real_like.by_stock(bank, stock, seed))
    print(f"\n{name}: {len(banks)} trials\n\n{table(by_level, BY_SENSITIVITY, 'Sensitivity')}")
    print(f"\n{table(by_order, TURNS, 'Turns, within four months')}", flush=True)
    if thorough:
        print(f"\n{table(by_stock, BY_STOCK, 'Stock')}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=40, help="for each source of real or real-like months")
    parser.add_argument("--real", type=Path, help="a folder of real months to plant changes in")
    parser.add_argument("--networks", type=int, default=20, help="of each size, for habits and optimisers")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument(
        "--cache", type=Path, help="a folder of your own that keeps those networks' histories"
    )
    options = parser.parse_args()
    first, sources = options.first_seed, dict(real_banks(options.real)) if options.real else {}
    if options.real and not sources:
        parser.error(f"{options.real} holds no data folder, and no folder with a counties.csv.")
    print("Misses are bold.")
    if options.trials:
        on_real_noise(
            "Simulated banks", [real_like.simulated(first + n) for n in range(options.trials)], first
        )
        for name, bank in sources.items():
            if len(bank.months) < real_like.LEAST_MONTHS:
                print(f"\n{name} is left out: it has fewer than {real_like.LEAST_MONTHS} months.")
            else:
                on_real_noise(f"Real months, {name}", [bank] * options.trials, first, thorough=False)
    if options.networks:
        on_habits_and_optimisers(range(first, first + options.networks), options.cache)


if __name__ == "__main__":
    main()
