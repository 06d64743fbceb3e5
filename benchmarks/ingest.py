"""A year of simulated order lines, 30 columns wide, through a whole run: `python -m benchmarks.ingest`."""

import csv
import random
import shutil
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import duckdb
from tabulate import tabulate

from benchmarks.commands import fairshare, python, settle
from dagster_project.demo.carolina import FILES

SIZES = (100_000, 300_000, 1_000_000)
HEADER = ["Order No", "Agency Name", "Product Name", "Quantity", "Weight", "County", "Pickup Delivery Date"]
HEADER += ["Warehouse Name", *(f"Extra {number}" for number in range(22))]
SETTINGS = 'start_month = "2024-01"\n[exports]\nrequire = ["shipments"]\n'
INGEST_AND_VALIDATE = """
import sys, pathlib, dagster as dg
from dagster_project.definitions import build_definitions
job = build_definitions(sys.argv[1]).resolve_job_def("monthly_run")
selection = [dg.AssetKey("exports"), dg.AssetKey("validation")]
job.execute_in_process(partition_key="2024-12", asset_selection=selection)
"""


def write_folder(root: Path, lines: int) -> Path:
    """Nearly every line has a time and a weight of its own, which is the slow case for the reader."""
    shutil.copytree(FILES, root / "network")
    (root / "fairshare.toml").write_text(SETTINGS)
    lanes = list(csv.reader((FILES / "lanes.csv").read_text().splitlines()))[1:]
    for kind in ("shipments", "donations"):
        (root / "inbox" / kind).mkdir(parents=True)
    donations = [
        f"2024-{m:02}-01,{site},{lines * 20}" for m in range(1, 13) for site in {s for s, _ in lanes}
    ]
    (root / "inbox/donations/2024.csv").write_text("\n".join(["date,facility,pounds", *donations]))
    rng, export = random.Random(1), root / "inbox/shipments/orders.csv"
    with export.open("w", newline="", encoding="cp1252") as file:
        writer = csv.writer(file)
        writer.writerow(HEADER)
        for line in range(lines):
            when = datetime(2024, 1, 1) + timedelta(seconds=rng.randrange(366 * 86_400))
            facility, county = rng.choice(lanes)
            order = [f"AO{line // 12}", "St. Mary's Pantry, Inc.", "JALAPEÑOS, CANNED", rng.randrange(50)]
            order += [f"{rng.uniform(1, 1200):,.2f}", county, f"{when:%m/%d/%Y %I:%M:%S %p}", facility]
            writer.writerow([*order, *["Dry goods", "0.19", "USDA", line, "", "Posted"] * 4][: len(HEADER)])
    settle(root)
    return export


def measure(root: Path, lines: int) -> list[str]:
    export = write_folder(root, lines)
    baseline = python("-c", f"import pandas; pandas.read_csv({str(export)!r}, dtype=str, encoding='cp1252')")
    validated = python("-c", INGEST_AND_VALIDATE, root)
    shutil.rmtree(root / ".fairshare")
    whole = fairshare("run", "--dir", root)
    with duckdb.connect(root / "fairshare.duckdb", read_only=True) as db:
        counts = db.execute(
            "SELECT (SELECT count(*) FROM shipments), (SELECT count(*) FROM nadirs)"
        ).fetchone()
    assert counts == (lines, 12), counts
    return [f"{lines:,}", str(baseline), str(validated), str(whole)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        rows = [measure(Path(name) / str(lines), lines) for lines in SIZES]
    header = ["lines", "baseline: pandas.read_csv", "ingested and validated", "whole run, 12 months"]
    print(tabulate(rows, header, tablefmt="github", disable_numparse=True))
