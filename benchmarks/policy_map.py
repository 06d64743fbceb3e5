"""Time the policy map beside its baselines: `python -m benchmarks.policy_map`.

Every baseline's optimal values are compared with the map's, so a fast wrong answer cannot pass.
Bensolve is timed only where `benpy` is installed. It is under the GPL and no part of the product.
"""

import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import suppress
from multiprocessing import get_context
from typing import NamedTuple, TypeVar

import click
import numpy as np
import psutil
from tabulate import tabulate

from benchmarks.baselines import Baseline, bensolve, cbc_per_weight, warm_start_per_weight
from benchmarks.networks import simulated_network
from solvers.nadirs import nadirs
from solvers.policy_map import counted_policy_map
from solvers.values import PolicyMap, Problem, SolverOptions
from tests.solvers.cases import months

T = TypeVar("T")
OPTIONS = SolverOptions()
SIZES = {"state": (60, 340), "national": (200, 3100)}
"""Branches and counties."""
AGREEMENT = 1e-6


class Row(NamedTuple):
    work: str
    method: str
    solves: int | None
    seconds: float
    times_as_long: float | None = None
    largest_gap: float | None = None
    peak_mb: float | None = None


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[T, float]:
    """The result, and the median of the seconds that it took."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return result, statistics.median(seconds)


def beside(work: str, method: str, baseline: Baseline, policies: PolicyMap, seconds: float) -> Row:
    optima = (policies.weights * policies.criteria).sum(axis=1)
    gap = float(np.abs(optima[baseline.sample] - baseline.optima).max())
    if not gap < AGREEMENT:
        raise click.ClickException(f"{work}: the map and '{method}' differ by {gap:.2g}.")
    if len(baseline.sample) < len(optima):
        method += f" (from {len(baseline.sample)} weights)"
    return Row(work, method, None, baseline.seconds, baseline.seconds / seconds, gap)


def north_carolina() -> Iterator[Row]:
    problem = months("north-carolina")[0].problem
    for step, repeats in ((0.01, 15), (0.001, 3)):
        work = f"north-carolina map, step {step}"
        (policies, solves), seconds = timed(lambda s=step: counted_policy_map(problem, s, OPTIONS), repeats)
        yield Row(work, "fairshare", solves, seconds)
        baselines = {
            "Pyomo and CBC per weight": cbc_per_weight(problem, policies.weights),
            "HiGHS warm-started per weight": warm_start_per_weight(problem, policies.weights),
            "Bensolve, vertices only": bensolve(problem, policies.weights, repeats),
        }
        for method, baseline in baselines.items():
            if baseline is None:
                click.echo("Bensolve is left out. It needs GLPK's headers and `pip install benpy`.", err=True)
            else:
                yield beside(work, method, baseline, policies, seconds)


def nadirs_and_map(branches: int, counties: int) -> tuple[Problem, PolicyMap, int, float]:
    network, supply = simulated_network(branches, counties)
    start = time.perf_counter()
    problem = Problem(network, supply, nadirs(network, supply, OPTIONS))
    policies, solves = counted_policy_map(problem, 0.01, OPTIONS)
    return problem, policies, solves, time.perf_counter() - start


def large_network(branches: int, counties: int) -> Iterator[Row]:
    """The work runs in a fresh process, whose memory, with CBC's, is read fifty times a second."""
    peak = 0
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        future = pool.submit(nadirs_and_map, branches, counties)
        while wait([future], timeout=0.02).not_done:
            with suppress(psutil.NoSuchProcess):
                children = psutil.Process().children(recursive=True)
                peak = max(peak, sum(child.memory_info().rss for child in children))
    problem, policies, solves, seconds = future.result()
    work = f"nadirs and map, {branches} branches, {counties:,} counties"
    yield Row(work, "fairshare", solves, seconds, peak_mb=peak / 1e6)
    baseline = warm_start_per_weight(problem, policies.weights)
    yield beside(work, "HiGHS warm-started per weight", baseline, policies, seconds)


@click.command(help=__doc__)
@click.argument("networks", nargs=-1, type=click.Choice(["north-carolina", *SIZES]))
def main(networks: tuple[str, ...]) -> None:
    rows: list[Row] = []
    for name in networks or ("north-carolina", *SIZES):
        click.echo(f"Timing {name}...", err=True)
        rows += large_network(*SIZES[name]) if name in SIZES else north_carolina()
    headers = [field.replace("_", " ") for field in Row._fields]
    click.echo(tabulate(rows, headers, "github", floatfmt=("", "", "", ",.3f", ",.1f", ".0e", ",.0f")))


if __name__ == "__main__":
    main()
