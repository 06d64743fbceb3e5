"""How often the monitor is right on simulated food banks: `python -m benchmarks.accuracy`."""

import argparse
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tabulate import tabulate

from benchmarks.baselines import Verdict, fixed_thresholds, restarted_algorithm_1
from benchmarks.histories import History, simulate
from solvers.drift.evidence import Evidence
from solvers.drift.monitor import replay
from solvers.drift.thresholds import Rule

SIZES = (1, 2, 4, 7)
FIRST_SEED = 1000
"""The default thresholds were tuned on lower seeds only."""
SIXTH_MONTH = 5


class Target(NamedTuple):
    label: str
    least: float = 0.0
    most: float = 1.0

    def __str__(self) -> str:
        return f"≥ {self.least:.0%}" if self.least else f"≤ {self.most:.0%}" if self.most < 1 else ""


Method = Callable[[Sequence[Evidence]], list[Verdict]]
Scores = dict[str, list[float]]

TARGETS = {
    "habit": Target("False alerts a month, habit", most=0.01),
    "optimiser": Target("False alerts a month, optimiser", most=0.02),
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


def score(methods: dict[str, Method], size: int, seeds: range, cache: Path | None) -> dict[str, Scores]:
    scores: dict[str, Scores] = {name: defaultdict(list) for name in methods}
    for seed in seeds:
        print(f"{size} facilities, seed {seed}", end="\r", file=sys.stderr)
        for scenario, history in simulate(size, seed, cache).items():
            for name, method in methods.items():
                for row, value in outcomes(scenario, history, method(history.months)):
                    scores[name][row].append(value)
    return scores


def table(by_size: dict[int, Scores]) -> str:
    """Markdown, with each miss in bold."""

    def cell(values: list[float], target: Target) -> str:
        if not values:
            return ""
        mean = float(np.mean(values))
        text = f"{mean:.1%}"
        return text if target.least <= mean <= target.most else f"**{text}**"

    rows = [
        [target.label, str(target), *(cell(scores[row], target) for scores in by_size.values())]
        for row, target in TARGETS.items()
    ]
    return tabulate(rows, ["Facilities", "Target", *map(str, by_size)], tablefmt="github")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=60, help="how many of each size")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--cache", type=Path, help="a folder of your own that keeps the simulated histories")
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.networks)
    methods = {
        "The monitor": monitor(Rule()),
        "Fixed thresholds": fixed_thresholds,
        "Algorithm 1, restarted": restarted_algorithm_1,
    }
    scores = {size: score(methods, size, seeds, options.cache) for size in SIZES}
    print(f"Simulated: {len(seeds)} networks of each size, seeds {seeds[0]} to {seeds[-1]}. Misses are bold.")
    for name in methods:
        print(f"\n{name}\n\n{table({size: scores[size][name] for size in SIZES})}")


if __name__ == "__main__":
    main()
