"""A year of simulated order lines, 30 columns wide, through a whole run: `python -m benchmarks.ingest`."""

import argparse
import csv
import io
import random
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import chain
from pathlib import Path
from xml.sax.saxutils import escape

import duckdb
import openpyxl
from openpyxl.utils import get_column_letter
from tabulate import tabulate

from benchmarks.commands import fairshare, python, settle
from dagster_project.demo.carolina import FILES

SIZES = (100_000, 300_000, 1_000_000)
HEADER = ["Order No", "Agency Name", "Product Name", "Quantity", "Weight", "County", "Pickup Delivery Date"]
HEADER += ["Warehouse Name", *(f"Extra {number}" for number in range(22))]
SETTINGS = 'start_month = "2024-01"\n[exports]\nrequire = ["shipments"]\n'
LANES = [line.split(",") for line in (FILES / "lanes.csv").read_text().splitlines()[1:]]
SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
XMLNS = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'


def order_lines(lines: int) -> Iterator[list]:
    """Nearly every line has a time and a weight of its own, which is the slow case for the reader."""
    rng = random.Random(1)
    for line in range(lines):
        when = datetime(2024, 1, 1) + timedelta(seconds=rng.randrange(366 * 86_400))
        facility, county = rng.choice(LANES)
        order = [f"AO{line // 12}", "St. Mary's Pantry, Inc.", "JALAPEÑOS, CANNED", rng.randrange(50)]
        order += [round(rng.uniform(1, 1200), 2), county, when, facility]
        yield [*order, *["Dry goods", 0.19, "USDA", line, "", "Posted"] * 4][: len(HEADER)]


def write_csv(path: Path, lines: int) -> None:
    with path.open("w", newline="", encoding="cp1252") as file:
        writer = csv.writer(file)
        writer.writerow(HEADER)
        for row in order_lines(lines):
            row[4], row[6] = f"{row[4]:,.2f}", f"{row[6]:%m/%d/%Y %I:%M:%S %p}"
            writer.writerow(row)


def write_workbook(path: Path, lines: int) -> None:
    """As Excel would, with shared strings. The sheet is written by hand: openpyxl takes ten times as long."""
    book, frame = openpyxl.Workbook(), io.BytesIO()
    book.active.append([datetime(2024, 1, 1)])  # makes style 1 a date
    book.save(frame)
    letters, strings = [get_column_letter(n + 1) for n in range(len(HEADER))], dict[str, int]()

    def cell(place: str, value: object) -> str:
        if isinstance(value, str):
            return value and f'<c r="{place}" t="s"><v>{strings.setdefault(value, len(strings))}</v></c>'
        if isinstance(value, datetime):
            return f'<c r="{place}" s="1"><v>{(value - datetime(1899, 12, 30)) / timedelta(1)}</v></c>'
        return f'<c r="{place}"><v>{value}</v></c>'

    with (
        zipfile.ZipFile(frame) as parts,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, True, 1) as archive,
    ):
        for name in set(parts.namelist()) - {SHEET, STRINGS}:
            archive.writestr(name, parts.read(name))
        with io.TextIOWrapper(archive.open(SHEET, "w"), "utf-8") as sheet:
            sheet.write(f"<worksheet {XMLNS}><sheetData>")
            for number, row in enumerate(chain([HEADER], order_lines(lines)), 1):
                cells = (cell(f"{letter}{number}", value) for letter, value in zip(letters, row, strict=True))
                sheet.write(f'<row r="{number}">{"".join(cells)}</row>')
            sheet.write("</sheetData></worksheet>")
        texts = "".join(f"<si><t>{escape(text)}</t></si>" for text in strings)
        archive.writestr(STRINGS, f"<sst {XMLNS}>{texts}</sst>")


def write_folder(root: Path, lines: int, form: str = "csv") -> Path:
    shutil.copytree(FILES, root / "network")
    (root / "fairshare.toml").write_text(SETTINGS)
    for kind in ("shipments", "donations"):
        (root / "inbox" / kind).mkdir(parents=True)
    sites = sorted({site for site, _ in LANES})
    donations = [f"2024-{month:02}-01,{site},{lines * 20}" for month in range(1, 13) for site in sites]
    (root / "inbox/donations/2024.csv").write_text("\n".join(["date,facility,pounds", *donations]))
    export = root / f"inbox/shipments/orders.{form}"
    (write_csv if form == "csv" else write_workbook)(export, lines)
    settle(root)
    return export


def measure(root: Path, lines: int, form: str) -> list[str]:
    export = str(write_folder(root, lines, form))
    reading = {
        "csv": f"import pandas; pandas.read_csv({export!r}, dtype=str, encoding='cp1252')",
        "xlsx": f"import python_calamine; python_calamine.load_workbook({export!r}).get_sheet_by_index(0)",
    }
    baseline, whole = python("-c", reading[form]), fairshare("run", "--dir", root)
    with duckdb.connect(root / "fairshare.duckdb", read_only=True) as db:
        counts = db.execute("SELECT count(*), (SELECT count(*) FROM nadirs) FROM shipments").fetchone()
    assert counts == (lines, 12), counts
    shutil.rmtree(root)
    cpu = f"{whole.cpu_seconds / baseline.cpu_seconds:.1f}" if baseline.cpu_seconds else ""
    return [f"{lines:,}", form, str(baseline), str(whole), f"{whole.seconds / baseline.seconds:.1f}", cpu]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, nargs="+", default=SIZES, help="The last is tried as XLSX too.")
    parser.add_argument("--no-workbook", action="store_true")
    options = parser.parse_args()
    cases = [(lines, "csv") for lines in options.lines] + [(options.lines[-1], "xlsx")] * (
        not options.no_workbook
    )
    with tempfile.TemporaryDirectory() as name:
        rows = [measure(Path(name) / "bank", *case) for case in cases]
    header = [
        "lines",
        "file",
        "baseline: pandas.read_csv, or calamine alone",
        "whole run, 12 months",
        "times",
        "times, in processor time",
    ]
    print(tabulate(rows, header, tablefmt="github", disable_numparse=True))
