"""A new month for portfolios of simulated banks: `python -m benchmarks.portfolio [--banks 20 200]`."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import duckdb
import psutil
from tabulate import tabulate

from benchmarks.commands import Cost, fairshare, settle
from dagster_project.demo.folders import write_folder
from dagster_project.demo.simulation import Traits, simulate_bank

KINDS = [
    {"facilities": 1, "counties": 14},
    {"facilities": 2, "counties": 35, "direct_share": 0.3},
    {"facilities": 3, "counties": 33},
    {"facilities": 1, "counties": 24, "waste_share": 0.05},
]
"""The distinct banks, which are copied in turn. Each copy is read, solved and published on its own."""


def prepare(root: Path, months: int, jobs: int) -> list[Path]:
    """Run each distinct bank up to its last month, and leave that one new in its inbox."""
    held = {}
    for seed, kind in enumerate(KINDS):
        bank = simulate_bank(seed, Traits(months=months, **kind))
        settings = '[inventory]\nworking_stock_days = "usual"'
        write_folder(bank, root / str(seed), settings, name=f"Simulated {seed}", agencies=True)
        held |= {path: path.read_bytes() for path in (root / str(seed)).rglob(f"{bank.months[-1]:%Y-%m}.csv")}
    for path in held:
        path.unlink()
    for folder in root.iterdir():
        settle(folder)
    run_portfolio(root, jobs)
    for path, content in held.items():
        path.write_bytes(content)
    return [root / str(seed) for seed in range(len(KINDS))]


def copies(banks: list[Path], root: Path, count: int) -> Path:
    for number in range(count):
        settle(shutil.copytree(banks[number % len(banks)], root / f"bank-{number:03}"))
    return root


def run_portfolio(root: Path, jobs: int) -> tuple[Cost, float]:
    """Wall time with the most memory that any one process held, and the CPU seconds of them all."""
    command = [
        sys.executable,
        "-m",
        "dagster_project",
        "portfolio",
        "run",
        "--dir",
        root,
        "--jobs",
        str(jobs),
    ]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("FAIRSHARE_")}
    peak, before, start = 0, os.times(), time.perf_counter()
    with tempfile.TemporaryFile("w+") as output:
        process = psutil.Popen(command, stdout=output, stderr=subprocess.STDOUT, env=environment)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, *(each.memory_info().rss for each in [process, *process.children(True)]))
            time.sleep(0.2)
        if process.returncode:
            output.seek(0)
            sys.exit(output.read())
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(time.perf_counter() - start, peak / 1e6), cpu


def complete_months(root: Path) -> int:
    with duckdb.connect(root / "portfolio.duckdb", read_only=True) as db:
        return db.execute("SELECT count(*) FROM monthly_history").fetchall()[0][0]


def main(place: Path, sizes: list[int], months: int, jobs: int) -> None:
    banks = prepare(place / "distinct", months, jobs)
    alone = [fairshare("run", "--dir", bank) for bank in copies(banks, place / "alone", len(banks)).iterdir()]
    each = sum(cost.seconds for cost in alone) / len(alone)
    rows = [
        ["baseline: `fairshare run` for each in turn", 1, each, each, None, max(c.megabytes for c in alone)]
    ]
    for size in sizes:
        root = copies(banks, place / f"portfolio-{size}", size)
        cost, cpu = run_portfolio(root, jobs)
        if complete_months(root) != size * months:
            sys.exit(f"Only {complete_months(root)} of {size * months} months are complete.")
        work = f"portfolio run --jobs {jobs}"
        rows.append([work, size, cost.seconds, cost.seconds / size, cpu / size, cost.megabytes])
        shutil.rmtree(root)
    header = [
        f"month {months}",
        "banks",
        "seconds",
        "seconds a bank",
        "CPU seconds a bank",
        "MB, largest process",
    ]
    print(tabulate(rows, header, tablefmt="github", floatfmt=("", "", ",.1f", ".2f", ".2f", ",.0f")))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--banks", type=int, nargs="+", default=[20, 200])
    parser.add_argument("--months", type=int, default=24, help="of each bank, with the new one")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), options.banks, options.months, options.jobs)
