"""Time the policy map beside its baselines: `python -m benchmarks.policy_map`.

Every baseline's optimal values are compared with the map's, so a fast wrong answer cannot pass.
Bensolve is timed only where `benpy` is installed. It is under the GPL and no part of the product.
"""

import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import suppress
from importlib.util import find_spec
from multiprocessing import get_context
from typing import NamedTuple

import click
import numpy as np
import psutil
from tabulate import tabulate

from benchmarks.networks import simulated_network
from benchmarks.sweep_baselines import Baseline, bensolve, cbc_per_weight, warm_start_per_weight
from solvers.nadirs import nadirs
from solvers.policy_map import counted_policy_map
from solvers.values import PolicyMap, Problem, SolverOptions
from tests.solvers.cases import months

OPTIONS = SolverOptions()
SIZES = {"state": (60, 340), "national": (200, 3100)}
"""Branches and counties."""
AGREEMENT = 1e-6
BENSOLVE = ("Bensolve, vertices only", "Bensolve, with model built and weights placed")


class Timing(NamedTuple):
    work: str
    method: str
    solves: int | None
    seconds: float
    times_as_long: float | None = None
    largest_gap: float | None = None
    peak_mb: float | None = None


def beside(work: str, method: str, baseline: Baseline, policies: PolicyMap, seconds: float) -> Timing:
    optima = (policies.weights * policies.criteria).sum(axis=1)
    gap = float(np.abs(optima[baseline.sample] - baseline.optima).max())
    if not gap < AGREEMENT:
        raise click.ClickException(f"{work}: the map and '{method}' differ by {gap:.2g}.")
    if len(baseline.sample) < len(optima):
        method += f" (from {len(baseline.sample)} weights)"
    return Timing(work, method, None, baseline.seconds, baseline.seconds / seconds, gap)


def north_carolina(step: float, repeats: int) -> Iterator[Timing]:
    """The map and Bensolve take turns, so that both meet the same load. Each is given its median."""
    problem, work = months("north-carolina")[0].problem, f"north-carolina map, step {step}"
    times, rivals = [], []
    for _ in range(repeats):
        start = time.perf_counter()
        policies, solves = counted_policy_map(problem, step, OPTIONS)
        times.append(time.perf_counter() - start)
        if find_spec("benpy"):
            rivals.append(bensolve(problem, policies.weights))
    seconds = statistics.median(times)
    yield Timing(work, "fairshare", solves, seconds)
    baselines = {
        "Pyomo and CBC per weight": cbc_per_weight(problem, policies.weights),
        "HiGHS warm-started per weight": warm_start_per_weight(problem, policies.weights),
    }
    for method, runs in zip(BENSOLVE, zip(*rivals, strict=True), strict=False):
        baselines[method] = runs[0]._replace(seconds=statistics.median(run.seconds for run in runs))
    for method, baseline in baselines.items():
        yield beside(work, method, baseline, policies, seconds)


def nadirs_and_map(branches: int, counties: int) -> tuple[Problem, PolicyMap, int, float]:
    network, supply = simulated_network(branches, counties)
    start = time.perf_counter()
    problem = Problem(network, supply, nadirs(network, supply, OPTIONS))
    policies, solves = counted_policy_map(problem, 0.01, OPTIONS)
    return problem, policies, solves, time.perf_counter() - start


def large_network(branches: int, counties: int) -> Iterator[Timing]:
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
    yield Timing(work, "fairshare", solves, seconds, peak_mb=peak / 1e6)
    baseline = warm_start_per_weight(problem, policies.weights)
    yield beside(work, "HiGHS warm-started per weight", baseline, policies, seconds)


@click.command(help=__doc__)
@click.argument("networks", nargs=-1, type=click.Choice(["north-carolina", *SIZES]))
def main(networks: tuple[str, ...]) -> None:
    if not find_spec("benpy"):
        click.echo("Bensolve is left out. It needs GLPK's headers and `pip install benpy`.", err=True)
    rows: list[Timing] = []
    for name in networks or ("north-carolina", *SIZES):
        click.echo(f"Timing {name}...", err=True)
        if name in SIZES:
            rows += large_network(*SIZES[name])
        else:
            rows += [*north_carolina(0.01, repeats=21), *north_carolina(0.001, repeats=3)]
    headers = [field.replace("_", " ") for field in Timing._fields]
    click.echo(tabulate(rows, headers, "github", floatfmt=("", "", "", ",.3f", ",.1f", ".0e", ",.0f")))


if __name__ == "__main__":
    main()
