"""A small simulated network, and ways to write its exports."""

import csv
import io
import random
import re
import tomllib
from datetime import date

import openpyxl
import xlwt

from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.reader import read_export
from dagster_project.exports.values.names import Names

FACILITIES = ["Main", "Durham"]
COUNTIES = {"Wake": "37183", "Durham": "37063", "Doña Ana": "35013", "St. Clair": "01115"}
HEADER = ["date", "facility", "county", "pounds"]
CLEAN = [
    (date(2024, 1, 5), "Main", "Wake", 1234.5),
    (date(2024, 1, 5), "Main", "Wake", 1234.5),
    (date(2024, 1, 31), "Durham", "Doña Ana", 20000.0),
    (date(2024, 2, 1), "Main", "St. Clair", -500.0),
    (date(2024, 2, 29), "Durham", "Durham", 750.25),
]
TOTAL = sum(line[3] for line in CLEAN)


def delimited(rows, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **{"lineterminator": "\n", **options}).writerows(rows)
    return text.getvalue()


def xlsx(sheets, edit=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    edit(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def xls(sheets):
    book = xlwt.Workbook()
    as_date = xlwt.easyxf(num_format_str="M/D/YY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell, *[as_date] * isinstance(cell, date))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def read(folder, content, kind="shipments", facilities=FACILITIES, settings=None, **options):
    """Read bytes, text or rows from a file without an extension. `options` are those of the kind."""
    if isinstance(content, list):
        content = delimited(content)
    path = folder / "archived"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    settings = ReadingSettings.model_validate({"exports": {kind: options}, **(settings or {})})
    return read_export(path, "orders.csv", kind, settings, Names(facilities, COUNTIES, settings))


def good(export):
    lines = export.lines[export.lines.reason.isna()]
    return list(zip(lines.date.dt.date, lines.facility, lines.destination, lines.pounds, strict=True))


def rejected(export):
    """The cause for each rejected line."""
    lines = export.lines[export.lines.reason.notna()]
    return dict(zip(lines.source_line, lines.reason.str.partition(":")[0] if len(lines) else [], strict=True))


def codes(export):
    return [note.code for note in export.notes]


def assert_clean(export, notes=()):
    assert (good(export), rejected(export), codes(export)) == (CLEAN, {}, list(notes))


def month_of_lines(seed=1, months=(3,), days=(4, 6, 11, 13, 18, 20, 25, 27)):
    """Simulated deliveries to three counties on each of some days: a date, a county and whole pounds."""
    rng = random.Random(seed)
    sizes = {"Wake": 1800, "Durham": 500, "St. Clair": 250}
    return [
        [date(2025, month, day), county, round(size * rng.uniform(0.7, 1.3))]
        for month in months
        for day in days
        for county, size in sizes.items()
    ]


def outcome(export):
    """The pounds of an export with no rejected line, and the codes of its warnings."""
    assert rejected(export) == {}
    return round(sum(line[3] for line in good(export)), 2), sorted(set(codes(export)))


def advised(export, nth=0):
    """The nth setting that an export's last warning tells the user to write."""
    return tomllib.loads(re.findall(r'\w+ = (?:\{.*?\] \}|"[^"]*")', export.notes[-1].message)[nth])
