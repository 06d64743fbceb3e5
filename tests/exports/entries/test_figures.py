"""Simulated files that only their own figures give away."""

import random
from collections import Counter
from datetime import date
from itertools import accumulate

import pytest

from dagster_project.errors import UnreadableFileError
from dagster_project.exports.layout import unread
from tests.exports.samples import advised, codes, good, month_of_lines, outcome, read, xlsx

LINES = month_of_lines()
TOTAL = sum(line[2] for line in LINES)
HEADER = ["Date", "County", "Weight"]


@pytest.fixture(params=["small", "large"])
def any_size(request, monkeypatch):
    """A large file has only some of its other columns gathered."""
    if request.param == "large":
        monkeypatch.setattr(unread, "ALL_COLUMNS_BYTES", 0)


@pytest.fixture
def table(tmp_path):
    def as_read(header, rows, kind="shipments", **options):
        return read(tmp_path, [[*HEADER, *header], *rows], kind, ["Main"], **options)

    return as_read


def with_some_twice(rows, change=lambda row: row):
    return [each for n, row in enumerate(rows) for each in ([row, change(row)] if n % 5 == 0 else [row])]


@pytest.mark.parametrize(
    ("header", "number"),
    [("Entry No", "{}"), ("_id", "{}"), ("Textbox3", "{}"), ("Unique Key", "L-{}"), ("Detail ID", "{}7")],
)
def test_lines_that_a_join_repeated_count_once(table, any_size, header, number):
    rows = [[*line, number.format(5001 + n), "Lot A"] for n, line in enumerate(LINES)]
    rows = with_some_twice(rows, lambda row: [*row[:-1], "Lot B"])
    export = table([header, "Remark"], rows)
    assert outcome(export) == (TOTAL, ["repeats_left_out"])
    assert outcome(table([header, "Remark"], rows, **advised(export))) == (TOTAL, [])
    assert outcome(table([header, "Remark"], rows, **advised(export, 1))) == (sum(r[2] for r in rows), [])


def test_an_orders_line_number_identifies_a_line(table, any_size):
    rows = [[*line, f"SO{n // 6}", 10_000 * (n % 6 + 1)] for n, line in enumerate(LINES)]
    assert outcome(table(["Order No", "Line No"], with_some_twice(rows))) == (TOTAL, ["repeats_left_out"])


@pytest.mark.parametrize("header", ["Order No", "Lot No"])
def test_a_number_that_may_cover_two_pallets_only_warns(table, header):
    rows = with_some_twice([[*line, f"A{100 + n}"] for n, line in enumerate(LINES)])
    export = table([header], rows)
    twice = sum(row[2] for row in rows) - TOTAL
    assert outcome(export) == (TOTAL + twice, ["repeated_lines"])
    assert f"{twice:,} lb" in export.notes[0].message
    assert outcome(table([header], rows, **advised(export))) == (TOTAL, [])


@pytest.mark.parametrize(
    "rows",
    [
        [*LINES, HEADER, *LINES],
        LINES * 2,
        LINES * 3,
        LINES[:15] + LINES[9:],
        LINES[:14] + LINES[4:],
        LINES + LINES[:3],
    ],
    ids=["with its header", "twice", "three times", "two days overlap", "pages overlap", "one day again"],
)
def test_a_run_of_lines_that_comes_again_counts_once(table, rows):
    assert outcome(table([], rows)) == (TOTAL, ["repeats_left_out"])


def test_receipts_appended_twice_count_once(tmp_path):
    rows = [["Date", "Pounds"], *[[day, lbs] for day, _, lbs in LINES] * 2]
    assert outcome(read(tmp_path, rows, "donations", ["Main"])) == (TOTAL, ["repeats_left_out"])


@pytest.mark.parametrize(
    ("header", "rows"),
    [([], sorted(LINES * 2)), (["Run On"], [[*line, run] for run in ("4/1", "4/2") for line in LINES])],
    ids=["sorted", "run on two days"],
)
def test_repeats_that_are_not_proven_warn(table, header, rows):
    export = table(header, rows)
    assert outcome(export) == (2 * TOTAL, ["repeated_lines"])
    assert outcome(table(header, rows, **advised(export))) == (TOTAL, [])


def test_one_county_whose_every_line_comes_twice_warns(table):
    rows = [line for line in LINES for _ in range(1 + (line[1] == "Durham"))]
    export = table([], rows)
    assert codes(export) == ["repeated_lines"]
    assert outcome(table([], rows, **advised(export))) == (TOTAL, [])


@pytest.mark.parametrize("header", ["Order No", "Entry No"])
def test_an_order_under_two_counties(table, header):
    rows = [[*line, 7001 + n] for n, line in enumerate(LINES)]
    rows.insert(1, [rows[0][0], "Durham", *rows[0][2:]])
    export = table([header], rows)
    assert outcome(export) == (TOTAL + LINES[0][2], ["two_places"])
    assert f"{LINES[0][2]:,} lb too much" in export.notes[0].message
    assert outcome(table([header], rows, **advised(export))) == (TOTAL, [])


GROUPS = {
    "county": lambda line: line[1],
    "county and month": lambda line: (line[1], line[0].month),
    "day": lambda line: line[0],
    "file": lambda line: 0,
}


def with_totals(lines, group):
    totals = Counter()
    for line in lines:
        totals[group(line)] += line[2]
    return [[*line[:2], totals[group(line)], line[2]] for line in lines]


@pytest.mark.parametrize("group", GROUPS)
def test_a_groups_total_gives_way_to_the_column_that_adds_up_to_it(table, group):
    lines = month_of_lines(months=(3, 4))
    rows, total = with_totals(lines, GROUPS[group]), sum(line[2] for line in lines)
    export = table(["Textbox9"], rows)
    assert outcome(export) == (total, ["weight_column"])
    assert outcome(table(["Textbox9"], rows, **advised(export))) == (total, [])


@pytest.mark.parametrize("group", ["county", "county and month", "day"])
def test_a_groups_total_alone_warns(table, group):
    lines = month_of_lines(months=(3, 4))
    rows = [row[:3] for row in with_totals(lines, GROUPS[group])]
    export = table([], rows)
    assert codes(export) == ["group_weight"]
    assert outcome(table([], rows, **advised(export))) == (sum(line[2] for line in lines), [])
    assert codes(table([], rows, **advised(export, 1))) == []


def running(lines, group):
    totals = Counter()
    for line in lines:
        totals[group(line)] += line[2]
        yield [*line[:2], totals[group(line)], line[2]]


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("group", ["county", "county and month", "file"])
def test_a_running_total(table, group, newest_first):
    lines = month_of_lines(months=(3, 4))
    rows, total = list(running(lines, GROUPS[group]))[:: -1 if newest_first else 1], sum(n for *_, n in lines)
    assert outcome(table(["Textbox2"], rows)) == (total, ["weight_column"])
    alone = [row[:3] for row in rows]
    export = table([], alone)
    assert codes(export) == ["running_weight"]
    assert f"{total:,} lb" in export.notes[0].message
    assert outcome(table([], alone, **advised(export))) == (total, [])


def test_one_month_of_a_year_to_date_cannot_be_undone(table):
    with pytest.raises(UnreadableFileError, match="do not climb"):
        table([], LINES[:3], weight_of="running")


def test_a_bank_that_grows_every_month_has_no_running_total(table):
    growth = enumerate(accumulate([37] * 12, initial=1001))
    assert codes(table([], [[date(2024 + n // 12, n % 12 + 1, 1), "Wake", lbs] for n, lbs in growth])) == []


@pytest.mark.parametrize(("header", "label"), [("Agency", ""), ("Category", "All"), ("Level", "0")])
def test_a_row_that_equals_its_siblings_is_left_out(table, header, label):
    rows = []
    for day, county, lbs in LINES:
        rows += [[day, county, lbs, label], [day, county, 41, "1"], [day, county, lbs - 41, "2"]]
    export = table([header], rows)
    assert outcome(export) == (TOTAL, ["order_totals_left_out"])
    assert outcome(table([header], rows, **advised(export))) == (TOTAL, [])
    unmarked = table([], [row[:3] for row in rows])
    assert outcome(unmarked) == (2 * TOTAL, ["order_totals"])
    assert outcome(table([], [row[:3] for row in rows], **advised(unmarked))) == (TOTAL, [])


@pytest.mark.parametrize(
    ("header", "measures"),
    [
        ("Measure Names", {"Pounds": 1, "Meals": 1 / 1.2}),
        ("Values", {"Sum of Cases": 0.04, "Sum of Gross Weight": 1, "Sum of Cost": 0.19}),
        ("Category", {"Lbs Distributed": 1, "Households Served": 0.02}),
        ("Type", {"Pounds": 1, "Pounds per Person": 0.01, "Prior Year Pounds": 0.9}),
    ],
)
def test_rows_of_another_measure_are_left_out(table, any_size, header, measures):
    rows = [[*line[:2], round(line[2] * part), name] for line in LINES for name, part in measures.items()]
    export = table([header], rows)
    assert outcome(export) == (TOTAL, ["measures_left_out"])
    assert outcome(table([header], rows, **advised(export))) == (TOTAL, [])


def test_another_measure_under_a_code_warns(table):
    rows = [
        [*line[:2], round(line[2] / part), name] for line in LINES for name, part in (("A", 1), ("B", 1.2))
    ]
    export = table(["Series"], rows)
    assert codes(export) == ["other_measure"]
    assert outcome(table(["Series"], rows, **advised(export))) == (TOTAL, [])


def test_a_column_of_meals_that_is_called_weight_warns(table):
    rows = [[day, county, round(lbs / 1.2), lbs] for day, county, lbs in LINES]
    export = table(["Textbox5"], rows)
    assert codes(export) == ["other_measure"]
    assert outcome(table(["Textbox5"], rows, **advised(export))) == (TOTAL, [])


@pytest.mark.parametrize(
    ("header", "usual", "odd", "code"),
    [
        ("Textbox7", "Sale", "Negative Adjmt.", "unwanted_lines"),
        ("Description", "Shipment", "Transfer", "unwanted_lines"),
        ("Col4", "SHP", "ADJ", "unwanted_lines"),
        ("Outcome", "Delivered", "Cancelled", "unwanted_lines"),
        ("Flag", "", "VOID", "unwanted_lines"),
        ("Item Ledger Entry Type", "1", "3", "unwanted_lines"),
        ("Entry Type", "1", "3", "coded_lines"),
        ("Trans Type", "S", "A", "coded_lines"),
        ("Status", "4", "9", "coded_lines"),
        ("Document Type", "1", "5", "coded_lines"),
        ("Txn Code", "20", "45", "coded_lines"),
    ],
)
def test_types_and_states_show_by_their_values(table, any_size, header, usual, odd, code):
    rows = [*([*line, usual] for line in LINES), [*LINES[0][:2], 77, odd]]
    export = table([header], rows)
    assert outcome(export) == (TOTAL + 77, [code])
    assert "77 lb" in export.notes[0].message
    assert outcome(table([header], rows, **advised(export))) == (TOTAL, [])
    assert outcome(table([header], rows, only={header: [usual]})) == (TOTAL, [])


def test_a_ledgers_numbers_for_receipts(table):
    rows = [[*line, (12, 0, 4, 6)[n % 4], "Farm"] for n, line in enumerate(LINES)]
    header = ["Item Ledger Entry Type", "Donor"]
    export = table(header, rows, "donations")
    assert outcome(table(header, rows, "donations", **advised(export))) == (
        sum(row[2] for row in rows if row[3] in (0, 12)),
        [],
    )


def test_a_sheet_that_lacks_another_sheets_columns(tmp_path):
    sheets = {"A": [HEADER, *LINES], "B": [[*HEADER, "Remark"], [date(2025, 4, 2), "Wake", 9, "Late"]]}
    assert outcome(read(tmp_path, xlsx(sheets), facilities=["Main"])) == (TOTAL + 9, [])


@pytest.mark.parametrize("seed", range(12))
def test_ordinary_orders_with_identical_lines_raise_no_doubt(table, seed):
    """Cases of a few items, pallets that come in pairs, standard boxes, and any subset of the columns."""
    rng = random.Random(seed)
    items = {f"I{n}": rng.choice([12, 18.5, 24, 30, 40, 45.25]) for n in range(25)}
    rows = []
    for order in range(rng.choice([15, 60, 200])):
        agency, day = rng.randrange(9), date(2025, rng.choice([3, 4]), rng.randrange(1, 29))
        box = [(item, 2) for item in list(items)[:6]]
        picks = [(item, rng.randrange(1, 9)) for item in rng.sample(list(items), rng.randrange(1, 7))]
        for item, cases in box if order % 7 == 0 else picks + picks[:1] * (order % 11 == 0):
            lbs, county = items[item] * cases, ("Wake", "Durham", "St. Clair")[agency % 3]
            unit, source = rng.choice(["Case", "LB"]), rng.choice(["Donation", "Purchase", "USDA"])
            rows.append(
                [day, county, lbs, f"AO{order}", f"Pantry {agency}", item, cases, lbs / 1.2, unit, source]
            )
    header = ["Order No", "Agency", "Item No", "Quantity", "Meals", "UOM", "Source"]
    kept = sorted(rng.sample(range(len(header)), rng.randrange(len(header) + 1)))
    rows = sorted(rows, key=lambda row: row[seed % 3]) if seed % 4 else rows
    export = table([header[n] for n in kept], [[*row[:3], *(row[3 + n] for n in kept)] for row in rows])
    assert (len(good(export)), codes(export)) == (len(rows), [])
