"""Data folders for tests, and the ways to run them."""

import csv
import json
import os
import shutil
import subprocess
import sys
import time
from datetime import date
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from click.testing import CliRunner

from dagster_project.cli import main
from dagster_project.folder import Folder
from dagster_project.intake.ingest import ingest
from dagster_project.locking import locked
from dagster_project.months import add_months
from dagster_project.session import open_run
from dagster_project.steps import MONTHLY
from dagster_project.steps.outputs import alert_deliveries, alerts, published_history
from dagster_project.steps.progress import advance, want

CASES = Path(__file__).parent / "cases"
FAIRSHARE = [sys.executable, "-m", "dagster_project"]
HEADERS = {
    "donations": ["date", "facility", "pounds"],
    "shipments": ["date", "facility", "county", "pounds"],
    "transfers": ["date", "origin", "destination", "pounds"],
    "inventory": ["date", "facility", "pounds"],
}
RECORDS = ("alerts", "alert_deliveries", "restatements")
START = date(2023, 1, 1)
NEED = {"Ash": 4000, "Birch": 3000, "Cedar": 2000, "Dale": 1000}


class Bank:
    def __init__(self, root):
        self.root = Path(root)
        self.folder = Folder(self.root)

    @classmethod
    def case(cls, name, root):
        """A copy of a reference case."""
        shutil.copytree(CASES / name, root)
        return cls(root)

    @classmethod
    def small(cls, root, settings="", start=START):
        """One warehouse and four counties, on a coarse grid. The inbox has only the opening count."""
        bank = cls(root)
        bank.write(
            "fairshare.toml", f'name = "Small Bank"\nstart_month = "{start:%Y-%m}"\n[model]\nstep = 0.05\n'
        )
        bank.add_settings(settings)
        bank.write("network/facilities.csv", "facility,role,latitude,longitude\nMain,branch,35.0,-79.0\n")
        counties = [
            f"{name},{35.1 + i * 0.3:.1f},-79.2,{need}\n" for i, (name, need) in enumerate(NEED.items())
        ]
        bank.write("network/counties.csv", "county,latitude,longitude,people_in_need\n" + "".join(counties))
        bank.export("inventory", "opening.csv", [(start, "Main", 0)])
        return bank

    def copy_to(self, root):
        shutil.copytree(self.root, root)
        return Bank(root)

    def write(self, name, content):
        """Write a file that looks a minute old, so that no run waits for it to settle."""
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        os.utime(path, (time.time() - 60,) * 2)
        return path

    def add_settings(self, text):
        self.write("fairshare.toml", self.folder.settings.read_text(encoding="utf-8") + text + "\n")

    def export(self, kind, name, rows):
        path = self.write(f"inbox/{kind}/{name}", "")
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([HEADERS[kind], *rows])
        return self.write(f"inbox/{kind}/{name}", path.read_bytes())

    def add_months(self, shares, start=START, first=0):
        """A file of each kind for each month of the small bank. What is not shipped is wasted, so that every
        month has 100,000 lb and ships the given share of it."""
        for index, share in enumerate(shares, first):
            month = add_months(start, index)
            for kind, rows in month_lines(month, share).items():
                self.export(kind, f"{month:%Y-%m}.csv", rows)
        return self

    def cli(self, *arguments, status=0, **options):
        """Run a command in this process."""
        result = CliRunner().invoke(
            main, [*arguments, "--dir", str(self.root)], catch_exceptions=False, **options
        )
        assert result.exit_code == status, result.output
        return result

    def json(self, *arguments):
        return json.loads(self.cli(*arguments, "--format", "json").stdout)

    def spawn(self, *arguments, **options):
        """Start a command in a process of its own."""
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        return subprocess.Popen([*FAIRSHARE, *arguments, "--dir", str(self.root)], **pipes | options)

    def steps(self):
        """A run's steps without Dagster around them and without the report, for tests that need many runs."""
        with locked(self.folder, print), open_run(self.folder, print) as run:
            ingest(run)
            want(run.db)
            for step in MONTHLY:
                advance(run, step)
            for output in (alerts, published_history, alert_deliveries):
                output(run)
        return run

    def frame(self, query):
        with duckdb.connect(self.folder.published, read_only=True) as db:
            return db.execute(query).df()

    def rows(self, query):
        with duckdb.connect(self.folder.published, read_only=True) as db:
            return db.execute(query).fetchall()

    def values(self, query):
        return [row[0] for row in self.rows(query)]

    def statuses(self):
        return self.values("SELECT status FROM month_status ORDER BY month")

    def reason(self, month):
        return self.values(f"SELECT reason FROM month_status WHERE month = '{month}-01'")[0]

    def warnings(self):
        return dict(self.rows("SELECT code, message FROM data_warnings ORDER BY month"))

    def tables(self, without=RECORDS):
        """Every published table, less the records of what happened when."""
        with duckdb.connect(self.folder.published, read_only=True) as db:
            names = [row[0] for row in db.execute("SELECT table_name FROM duckdb_tables()").fetchall()]
            return {
                name: db.execute(f"FROM {name} ORDER BY ALL").df() for name in names if name not in without
            }


def month_lines(month, share):
    rng = np.random.default_rng(month.toordinal())
    split = np.array(list(NEED.values())) * rng.normal(1, 0.02, len(NEED))
    shipped = (100_000 * share * split / split.sum()).astype(int).tolist()
    shipments = [(month, "Main", county, lbs) for county, lbs in zip(NEED, shipped, strict=True)]
    return {
        "donations": [(month, "Main", 100_000)],
        "shipments": [*shipments, (month, "Main", "Waste", 100_000 - sum(shipped))],
    }


def assert_same_tables(one, other, tolerance=0.0):
    assert one.keys() == other.keys()
    closeness = {"rtol": tolerance, "atol": tolerance} if tolerance else {"check_exact": True}
    for name in one:
        pd.testing.assert_frame_equal(one[name], other[name], obj=name, **closeness)
