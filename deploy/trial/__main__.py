"""Runs a simulated portfolio on two Celery workers, kills one midway, and compares with one machine's run."""

import os
import shutil
import signal
import sys
import tempfile
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import dagster as dg
import pandas as pd
import psutil

from dagster_project.demo.folders import write_folder
from dagster_project.demo.simulation import Traits, simulate_bank
from dagster_project.folder import Folder
from dagster_project.orchestration.running import run_folder
from dagster_project.orchestration.server import RUN_COMMAND
from dagster_project.portfolio import publish
from dagster_project.scheduling.automation import BANK_TAG
from dagster_project.scheduling.portfolio_sensor import PAGE_JOB
from dagster_project.warehouse.database import Database, quoted
from deploy.trial.servers import Servers

BANKS = ("east", "north", "west")
MONTHS = 5
WORKERS = ("worker-1", "worker-2")
SETTINGS = "[model]\nstep = 0.05\n[schedule]\nquiet_seconds = 0\n"
STARTED = time.monotonic()


def say(text: str) -> None:
    print(f"{time.monotonic() - STARTED:4.0f} s  {text}", flush=True)


def main(place: Path) -> None:
    shared, alone = place / "shared", place / "alone"
    for seed, bank in enumerate(BANKS):
        write_folder(simulate_bank(seed, Traits(months=MONTHS)), shared / bank, settings=SETTINGS, name=bank)
    shutil.copytree(shared, alone)
    with Servers(place) as servers:
        try:
            with deploy(servers, shared) as instance:
                victim = kill_a_worker(servers, instance, shared)
                servers.wait_for("the portfolio", lambda: is_finished(instance), every=2)
                check_runs(instance.get_run_records(ascending=True), victim)
        except BaseException:
            print(servers.last_words())
            raise
    for bank in BANKS:
        run_folder(alone / bank, cores=1)
    publish(alone)
    databases = [Path("portfolio.duckdb"), *(Path(bank, "fairshare.duckdb") for bank in BANKS)]
    rows = sum(compare(shared / database, alone / database) for database in databases)
    say(f"All {rows:,} rows of {len(databases)} databases equal those of a run on one machine.")


def deploy(servers: Servers, portfolio: Path) -> dg.DagsterInstance:
    """The steps of docs/dagster.md, with one machine standing for all."""
    home = servers.place / "home"
    shutil.copytree(Path(__file__).parents[1], home, ignore=shutil.ignore_patterns("trial", "__pycache__"))
    redis = servers.redis()
    os.environ.update(
        DAGSTER_HOME=str(home),
        FAIRSHARE_DIR=str(portfolio),
        FAIRSHARE_POSTGRES_URL=servers.postgres(),
        CELERY_BROKER_URL=redis,
        CELERY_RESULT_BACKEND=redis,
    )
    say("PostgreSQL and Redis are up.")
    for name in WORKERS:
        worker = ["celery", "--app=dagster_celery.app", "worker", "--concurrency=1", f"--hostname={name}"]
        servers.start(name, sys.executable, "-m", *worker, "--loglevel=info", cwd=home)
    instance = dg.DagsterInstance.get()  # creates Dagster's tables
    servers.start("daemon", sys.executable, "-c", RUN_COMMAND, "dagster-daemon", "run", cwd=home)
    return instance


def kill_a_worker(servers: Servers, instance: dg.DagsterInstance, portfolio: Path) -> str:
    """One that has stored a bank's inventory and not yet published it. Returns that bank."""

    def midway() -> tuple[str, str] | None:
        for bank in BANKS:
            folder = Folder(portfolio / bank)
            at_work = folder.working.exists() and not folder.snapshot.exists()
            if at_work and instance.get_latest_materialization_event(dg.AssetKey([bank, "inventory"])):
                for worker in WORKERS:
                    if any(has_open(process, folder.working) for process in servers.family(worker)):
                        return worker, bank
        return None

    worker, bank = servers.wait_for("a run to be midway", midway, every=0.3)
    servers.kill(worker)
    say(f"Killed {worker} in the middle of {bank}.")
    return bank


def has_open(process: psutil.Process, path: Path) -> bool:
    with suppress(psutil.Error):
        return str(path) in [file.path for file in process.open_files()]
    return False


def is_finished(instance: dg.DagsterInstance) -> bool:
    """Whether every bank has had a successful run, and the page has been written since."""
    records = instance.get_run_records()
    for run in (record.dagster_run for record in records):
        if run.tags.get("dagster/failure_reason") == "STEP_FAILURE":
            raise RuntimeError(f"A step of {run.job_name} failed.")
    good = [record for record in records if record.dagster_run.is_success]
    ends = {r.dagster_run.tags[BANK_TAG]: r.end_time or 0 for r in good if BANK_TAG in r.dagster_run.tags}
    pages = [record.start_time or 0 for record in good if record.dagster_run.job_name == PAGE_JOB]
    all_ended = all(record.dagster_run.is_finished for record in records)
    return all_ended and len(ends) == len(BANKS) and max(pages, default=0) > max(ends.values())


def check_runs(records: list[dg.RunRecord], victim: str) -> None:
    for bank in BANKS:
        own = [record for record in records if record.dagster_run.tags.get(BANK_TAG) == bank]
        states = [record.dagster_run.status.value for record in own]
        say(f"{bank}: {', '.join(states)}")
        if states != (["FAILURE", "SUCCESS"] if bank == victim else ["SUCCESS"]):
            raise RuntimeError(f"Those are not the runs expected of {bank}.")


def compare(one: Path, other: Path) -> int:
    """The rows compared. Times of day are left out."""
    tables, others = read_tables(one), read_tables(other)
    if tables.keys() != others.keys() or not len(tables["month_status"]):
        raise RuntimeError(f"{one} lacks tables or months.")
    for name, table in tables.items():
        pd.testing.assert_frame_equal(table, others[name], check_exact=True, obj=f"{name} of {one}")
    return sum(map(len, tables.values()))


def read_tables(path: Path) -> dict[str, pd.DataFrame]:
    columns = "SELECT column_name FROM duckdb_columns() WHERE table_name = $name AND data_type <> 'TIMESTAMP'"
    tables = {}
    with Database(path, read_only=True) as db:
        for name in db.values("SELECT table_name FROM duckdb_tables()"):
            chosen = ", ".join(map(quoted, db.values(columns, name=name)))
            tables[name] = db.frame(f"SELECT {chosen} FROM {name} ORDER BY ALL")
    return tables


if __name__ == "__main__":
    if not all(map(find_spec, ("dagster_celery", "dagster_postgres", "redis"))):
        sys.exit('The trial needs the extra: pip install --constraint constraints.txt -e ".[celery]"')
    for variable in [name for name in os.environ if name.startswith(("FAIRSHARE_", "CELERY_"))]:
        del os.environ[variable]  # no simulated alert may reach a real address
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the servers are ended
    with tempfile.TemporaryDirectory(prefix="fairshare-trial-") as name:
        main(Path(name).resolve())
