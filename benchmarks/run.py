"""How long the commands take on the demo's network: `python -m benchmarks.run`."""

import re
import shutil
import tempfile
from datetime import date
from pathlib import Path

from tabulate import tabulate

from benchmarks.commands import Cost, fairshare, python, settle, typical
from dagster_project.demo import write_demo

LAST_MONTH = date(2024, 12, 1)
REPEATS = 3
LIBRARIES = "import dagster_project, dagster, great_expectations, pyomo.core, duckdb"
ON_ONE_CORE = "import os; os.environ['FAIRSHARE_CORES'] = '1'; from dagster_project.cli import main; main()"


def history(root: Path, months: int) -> Path:
    """The demo's two simulated years, repeated back in time until there are that many months."""
    write_demo(root, LAST_MONTH)
    exports = list((root / "inbox").rglob("*.csv"))
    years = 0
    for years in range(2, months // 12, 2):
        for path in exports:
            path.with_name(earlier(path.name, years)).write_text(earlier(path.read_text(), years))
    settings = root / "fairshare.toml"
    settings.write_text(earlier(settings.read_text(), years))
    settle(root)
    return root


def earlier(text: str, years: int) -> str:
    return re.sub(r"\b20\d\d(?=-\d\d)", lambda year: str(int(year[0]) - years), text)


def without_last_month(root: Path) -> Path:
    """Run all but the last month, and leave that one new in the inbox."""
    held = {path: path.read_bytes() for path in (root / "inbox").rglob(f"{LAST_MONTH:%Y-%m}.csv")}
    for path in held:
        path.unlink()
    fairshare("run", "--dir", root)
    for path, content in held.items():
        path.write_bytes(content)
    settle(root)
    return root


def copy_of(root: Path) -> Path:
    copy = root.with_name("copy")
    shutil.rmtree(copy, ignore_errors=True)
    return shutil.copytree(root, copy)


def run_on_a_copy(root: Path) -> Cost:
    return fairshare("run", "--dir", copy_of(root))


def run_on_one_core(root: Path) -> Cost:
    return python("-c", ON_ONE_CORE, "run", "--dir", copy_of(root))


def main(place: Path) -> None:
    fresh = history(place / "fresh", 24)
    short, long = (without_last_month(history(place / str(months), months)) for months in (24, 120))
    done = ["--dir", str(place / "copy")]
    trials = {
        "baseline: importing Dagster, Great Expectations, Pyomo and DuckDB": lambda: python("-c", LIBRARIES),
        "run, 24 new months": lambda: run_on_a_copy(fresh),
        "baseline: the same in one process": lambda: run_on_one_core(fresh),
        "run, the 24th month": lambda: run_on_a_copy(short),
        "baseline: the 24th in one process": lambda: run_on_one_core(short),
        "run, the 120th month": lambda: run_on_a_copy(long),
        "baseline: importing DuckDB": lambda: python("-c", "import duckdb"),
        "run with nothing new, 120 months": lambda: fairshare("run", *done),
        "status, 120 months": lambda: fairshare("status", *done),
        "sql, 120 months": lambda: fairshare("sql", "FROM monthly_history", *done),
        "baseline: starting Python": lambda: python("-c", "pass"),
        "--help": lambda: fairshare("--help"),
    }
    rounds = [[trial() for trial in trials.values()] for _ in range(REPEATS)]
    costs = [typical(list(costs)) for costs in zip(*rounds, strict=True)]
    rows = [(name, str(cost), f"{cost.cpu_seconds:.1f} s") for name, cost in zip(trials, costs, strict=True)]
    print(tabulate(rows, ["work", f"median of {REPEATS}", "processor time"], tablefmt="github"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
