"""How often working stock, the weights and trade_offs are right: `python -m benchmarks.trade_offs`.

All banks are simulated, and docs/accuracy.md describes them. The result depends on the seeds alone.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import click
import numpy as np
from tabulate import tabulate

from benchmarks.findings import OPTIONS, Reader, Record
from dagster_project.demo.habit import deliver, vary
from dagster_project.demo.simulation import SimulatedBank, Traits, simulate_bank
from solvers.criteria import left_lbs
from solvers.plans import optimal_plan
from solvers.trade_offs import Miles, weights_in_miles
from solvers.values import Plan, Triple

STOCK_DAYS = (5, 30, 60)
LANE_NOISE = 0.05
MONTHS_TO_NOTICE = 5
LASTING_GAPS = 0.45

SAME = "Months with one region and finding at 5, 30 and 60 days of stock"
WASTE = "Months in Region 4 and `lost`, when a quarter is wasted"
PILING = "Banks in Region 4 and `lost` within five months of starting to pile up"
TRADED = "Banks that follow weights in Region 3 and read `traded`"
IN_RANGE = (
    "Of those banks, the true equity miles are in range",
    "Of those banks, the true effectiveness miles are",
)
NOT_TRADED = "Mere habits that do not read `traded`"
TRUTH = "Followers with lasting gaps: the true weights are in the set"
REGION = "The same: `weights_region` is right"
SIZE = "The same: the set's share of the grid"
TARGETS = {SAME: 0.9, WASTE: 1.0, PILING: 1.0, TRADED: 0.95, NOT_TRADED: 0.95, TRUTH: 0.9}
TARGETS |= dict.fromkeys((*IN_RANGE, f"{REGION}, one warehouse"), 0.9)

Outcomes = Iterator[tuple[str, float]]


def traits_of(seed: int, months: int) -> Traits:
    """Half the banks have one warehouse, and a third have direct food. Stock varies by 10% to 20%."""
    return Traits(
        months=months,
        facilities=(1, 2, 1, 4)[seed % 4],
        direct_share=0.3 if seed % 3 == 2 else 0.0,
        stock_days=STOCK_DAYS[seed // 3 % 3],
        stock_swing=float(np.random.default_rng(seed).uniform(0.1, 0.2)),
    )


def records_of(bank: SimulatedBank) -> list[Record]:
    direct = [pounds if pounds.any() else None for pounds in bank.direct]
    return list(map(Record, bank.opening, bank.donated, bank.plans, bank.waste, direct))


def stock(seed: int) -> Outcomes:
    traits = traits_of(seed, months=18)
    banks = [simulate_bank(seed, replace(traits, stock_days=days)) for days in STOCK_DAYS]
    reader = Reader(banks[0].network)
    for month in zip(*(reader.read(records_of(bank)) for bank in banks), strict=True):
        yield SAME, len({(found.region, found.unevenness, found.leftovers) for found in month}) == 1


def losses(seed: int) -> Outcomes:
    wasteful = simulate_bank(seed, replace(traits_of(seed, months=3), waste_share=0.25))
    reader = Reader(wasteful.network)
    for found in reader.read(records_of(wasteful)):
        yield WASTE, (found.region, found.leftovers) == (4, "lost")
    first = (0, 3, 6, 12, 3)[seed % 5]
    piling = simulate_bank(seed, replace(traits_of(seed, first + MONTHS_TO_NOTICE), piles_from=first))
    last = reader.read(records_of(piling))[-1]
    yield PILING, (last.region, last.leftovers) == (4, "lost")


def habits(seed: int) -> Outcomes:
    """1 to 5 warehouses and 5 to 45 counties. Every other bank has shipments alone."""
    rng, alone = np.random.default_rng([seed, 3]), seed % 2 == 1
    counties = int(np.exp(rng.uniform(np.log(5), np.log(46))))
    traits = Traits(months=4, facilities=1 + seed % 5, counties=counties, gaps=rng.uniform(0.3, 0.7))
    bank = simulate_bank(seed, traits)
    last = Reader(bank.network).read(records_of(bank), shipments_only=alone)[-1]
    kinds = (
        "",
        ", 12 counties or fewer" * (counties <= 12),
        ", several warehouses and shipments alone" * (alone and traits.facilities > 1),
    )
    yield from ((NOT_TRADED + kind, last.unevenness != "traded") for kind in dict.fromkeys(kinds))


def gaps(seed: int) -> Outcomes:
    """Half follow weights in Region 2 and half in Region 3, with lasting gaps and noise on top."""
    facilities = (1, 1, 1, 3, 1, 1, 1, 6)[seed // 2 % 8]
    traits = Traits(months=12 if facilities == 1 else 6, facilities=facilities, gaps=LASTING_GAPS)
    bank, rng = simulate_bank(seed, traits), np.random.default_rng(seed)
    reader, region, records = Reader(bank.network), 2 + seed % 2, []
    _, first = reader.solved(bank.donated[0])
    truth = int(rng.choice(np.flatnonzero(first.region == region)))
    for donated, habit in zip(bank.donated, bank.received / bank.network.shares, strict=True):
        best = optimal_plan(reader.solved(donated)[0], Triple(*first.weights[truth]), OPTIONS)
        claims = best.shipments.sum(axis=0) * habit
        plan = deliver(bank.network, donated, np.floor(best.shipments.sum() * claims / (claims.sum() or 1)))
        records.append(Record(0 * donated, donated, plan, left_lbs(donated, plan)))
    last = reader.read(records)[-1].elicited
    kind = ", one warehouse" if facilities == 1 else ", 3 or 6 warehouses"
    yield TRUTH + kind, truth in last.members
    yield REGION + kind, last.weights_region == region
    yield SIZE + kind, len(last.members) / len(first.weights)


def followers(seed: int) -> Outcomes:
    """The bank keeps its opening stock, and follows the best plan for the rest, with noise on each lane."""
    bank, rng = simulate_bank(seed, traits_of(seed, months=6)), np.random.default_rng(seed)
    reader, records = Reader(bank.network), records_of(bank)
    _, first = reader.solved(records[0].donated, records[0].direct)
    weights = rng.choice(first.weights[(first.region == 3) & (first.weights[:, 2] > 0)])
    kept, unsent, followed = bank.opening[0], 0 * bank.opening[0], []
    for record in records:
        problem, _ = reader.solved(unsent + record.donated, record.direct)
        best = optimal_plan(problem, Triple(*weights), OPTIONS)
        shipments = vary(best.shipments, LANE_NOISE, rng)
        at_hand = np.maximum(left_lbs(problem.supply, best), 0) + best.shipments.sum(axis=1)
        possible = np.minimum(at_hand / np.maximum(shipments.sum(axis=1), 1e-9), 1)
        plan = Plan(best.transfers, shipments * possible[:, None])
        followed.append(record._replace(opening=kept + unsent, plan=plan))
        unsent = np.maximum(left_lbs(problem.supply, plan), 0)
    last = reader.read(followed)[-1]
    truth = np.concatenate(weights_in_miles(problem, weights[None]))
    yield TRADED, last.unevenness == "traded"
    yield from zip(IN_RANGE, map(_holds, (last.equity_miles, last.effectiveness_miles), truth), strict=True)


def _holds(miles: Miles, truth: float) -> bool:
    return miles.low is not None and miles.low <= truth <= (np.inf if miles.high is None else miles.high)


TRIALS: dict[str, tuple[Callable[[int], Outcomes], int]] = {
    "stock": (stock, 24),
    "losses": (losses, 36),
    "followers": (followers, 60),
    "habits": (habits, 200),
    "gaps": (gaps, 160),
}
"""Each with its number of banks."""


@click.command(help=__doc__)
@click.argument("trials", nargs=-1, type=click.Choice(list(TRIALS)))
@click.option("--banks", type=click.IntRange(1), help="How many banks in each trial.")
@click.option(
    "--first-seed", default=1000, show_default=True, help="The rules were tuned on seeds below 1000."
)
def main(trials: tuple[str, ...], banks: int | None, first_seed: int) -> None:
    outcomes = defaultdict(list)
    for name in trials or TRIALS:
        trial, usual_banks = TRIALS[name]
        click.echo(f"Trying {name}...", err=True)
        for seed in range(first_seed, first_seed + (banks or usual_banks)):
            for measure, right in trial(seed):
                outcomes[measure].append(right)
    rows = []
    for measure, right in outcomes.items():
        target = next((f"{least:.0%}" for name, least in TARGETS.items() if measure.startswith(name)), "")
        rows.append((measure, f"{np.mean(right):.1%}", len(right), target))
    click.echo(tabulate(rows, ["measure", "result", "of", "target"], "github"))


if __name__ == "__main__":
    main()
