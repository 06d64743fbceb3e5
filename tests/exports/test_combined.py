"""Simulated files that hold receipts, shipments and stock at once."""

import json
from datetime import date

import pytest

from dagster_project.errors import UnreadableFileError
from dagster_project.exports.combined import kinds_held
from dagster_project.exports.kinds import KINDS
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.reader import read_export
from dagster_project.exports.values.names import Names
from tests.banks import NEED
from tests.exports.samples import codes, delimited, good, rejected, xlsx
from tests.intake.judging import Judged


def by_kind(tmp_path, content, counties=("Wake", "Durham"), **exports):
    """For each kind that the file holds, its days and pounds, and then all the warnings."""
    path = tmp_path / "ledger"
    path.write_bytes(content if isinstance(content, bytes) else delimited(content).encode())
    settings = ReadingSettings.model_validate({"exports": exports})
    names = Names(["Main"], dict.fromkeys(counties), settings)
    read = {kind: read_export(path, "ledger.csv", kind, settings, names, combined=True) for kind in KINDS}
    assert not any(map(rejected, read.values()))
    found = {
        kind: [(f"{line[0]:%m-%d}", line[3]) for line in good(e)] for kind, e in read.items() if len(e.lines)
    }
    return found, [code for export in read.values() for code in codes(export)]


def ledger(header, stock, receipt, shipment, sign=-1):
    return [
        ["Posting Date", header, "Location Code", "County", "Item No", "Quantity", "Gross Weight"],
        ["2025-02-28", stock, "Main", "", "I1", 50, 500],
        ["2025-03-03", receipt, "Main", "", "I2", 90, 900],
        ["2025-03-04", shipment, "Main", "Wake", "I1", -30, sign * 300],
        ["2025-03-05", shipment, "Main", "Durham", "I2", -20, sign * 200],
        ["2025-03-06", shipment, "Main", "Wake", "I1", 1, sign * -10],
    ]


FLOWS = {"donations": [("03-03", 900)], "shipments": [("03-04", 300), ("03-05", 200), ("03-06", -10)]}
ALL = FLOWS | {"inventory": [("02-28", 500)]}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "words",
    [
        ("Entry Type", "Opening Balance", "Purchase", "Sale"),
        ("Type", "Count", "Donation", "Distribution"),
        ("Direction", "Stock", "In", "Out"),
        ("Textbox4", "Physical Inventory", "Item Receipt", "Item Fulfillment"),
    ],
)
def test_an_item_ledger(tmp_path, words, sign):
    assert by_kind(tmp_path, ledger(*words, sign)) == (ALL, [])
    assert kinds_held(tmp_path / "ledger", ReadingSettings()) == ["donations", "shipments", "inventory"]


def test_lines_of_no_kind_warn_until_a_setting_takes_them(tmp_path):
    rows = ledger("Item Ledger Entry Type", 2, 12, 1)
    assert by_kind(tmp_path, rows) == (FLOWS, ["lines_of_no_kind"])
    assert by_kind(tmp_path, rows, shipments={"skip": {"Item Ledger Entry Type": 2}}) == (FLOWS, [])
    assert by_kind(tmp_path, rows, inventory={"only": {"Item Ledger Entry Type": 2}}) == (ALL, [])


def test_codes_of_the_banks_own_need_a_setting(tmp_path):
    rows = ledger("Code", "Z", "A1", "B", sign=1)
    with pytest.raises(UnreadableFileError, match="only = "):
        by_kind(tmp_path, rows)
    picks = {"inventory": "Z", "donations": "A*", "shipments": "B"}
    assert by_kind(tmp_path, rows, **{kind: {"only": {"Code": code}} for kind, code in picks.items()}) == (
        ALL,
        [],
    )


def test_signs_alone_tell_receipts_from_shipments(tmp_path):
    rows = [[day, county, lbs] for day, _, _, county, _, _, lbs in ledger("", "", "", "")]
    assert by_kind(tmp_path, [rows[0], *rows[2:]]) == (FLOWS, ["kinds_by_sign"])
    assert by_kind(tmp_path, [rows[0], *rows[2:]], shipments={"negate": True}) == (FLOWS, [])


def test_a_ledgers_types_come_before_columns_of_quantities(tmp_path):
    header, *rows = ledger("Entry Type", "Count", "Purchase", "Sale")
    rows = [[*header, "In", "Out", "Balance"], *([*row, max(row[5], 0), -min(row[5], 0), 7] for row in rows)]
    assert by_kind(tmp_path, rows) == (ALL, [])
    assert by_kind(tmp_path, rows, shipments={"pounds": "Gross Weight"}) == (ALL, [])


def test_the_two_sides_of_a_transfer_make_one_line(tmp_path):
    rows = ledger("Entry Type", "Count", "Purchase", "Sale")
    rows += [["2025-03-07", "Transfer", site, "", "I2", n, 10 * n] for site, n in (("Main", -7), ("East", 7))]
    path, settings = tmp_path / "ledger", ReadingSettings()
    path.write_text(delimited(rows))
    names = Names(["Main", "East"], {"Wake": None}, settings)
    export = read_export(path, "ledger.csv", "transfers", settings, names, combined=True)
    assert (good(export), rejected(export)) == ([(date(2025, 3, 7), "Main", "East", 70)], {})


@pytest.mark.parametrize(
    ("header", "counted"),
    [
        (["LBS_In", "LBS_Out", "Ending Inventory"], ("01-31", "02-28")),
        (["Pounds Received", "Pounds Distributed", "Beginning Inventory (lbs)"], ("01-01", "02-01")),
        (["Receipts", "Shipments", "On Hand"], ("01-31", "02-28")),
    ],
)
def test_a_column_for_each_kind_and_one_county(tmp_path, header, counted):
    rows = [["Month", *header], ["2025-01", 900, 700, 400], ["2025-02", "", 350, 50]]
    expected = {
        "donations": [("01-01", 900)],
        "shipments": [("01-01", 700), ("02-01", 350)],
        "inventory": list(zip(counted, (400, 50), strict=True)),
    }
    assert by_kind(tmp_path, rows, ["Wake"]) == (expected, [])


def test_a_running_balance_gives_each_days_last_figure(tmp_path):
    rows = [["Date", "County", "In", "Out", "Balance"], ["2025-03-03", "", 900, 0, 1400]]
    rows += [["2025-03-04", "Wake", 0, 300, 1100], ["2025-03-04", "Durham", "", 200, 900]]
    found, warnings = by_kind(tmp_path, rows)
    assert (found["inventory"], len(found["shipments"]), warnings) == (
        [("03-03", 1400), ("03-04", 900)],
        2,
        [],
    )


def test_the_stock_of_several_categories_adds_up(tmp_path):
    rows = [["Month", "Category", "Lbs In", "Lbs Out", "Ending Inventory"]]
    rows += [["2025-03", "Dry", 900, 700, 400], ["2025-03", "Produce", 300, 280, 30]]
    assert by_kind(tmp_path, rows, ["Wake"])[0]["inventory"] == [("03-31", 400), ("03-31", 30)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (["Pounds Shipped", "Pounds Received"], [70, 70]),
        (["Weight", "Shipped", "Received"], [70, 4, 3]),
        (["Pounds Shipped", "Balance"], [70, 12.5]),
        (["Pounds Shipped", "Received"], [70, "Yes"]),
    ],
)
def test_shipments_with_columns_that_sound_like_other_kinds(tmp_path, header, cells):
    (tmp_path / "orders").write_text(delimited([["Date", "County", *header], ["2025-03-04", "Wake", *cells]]))
    assert kinds_held(tmp_path / "orders", ReadingSettings()) == []


def test_a_sheet_for_each_kind(tmp_path):
    sheets = {
        "Receipts": [["Date", "Pounds"], ["2025-03-03", 900]],
        "Distributions": [["Date", "County", "Pounds"], ["2025-03-04", "Wake", 300]],
        "Stock": [["Date", "Pounds"], ["2025-02-28", 500]],
    }
    assert by_kind(tmp_path, xlsx(sheets)) == (ALL | {"shipments": [("03-04", 300)]}, [])


def test_a_month_in_which_nothing_came_in(tmp_path):
    rows = ledger("Entry Type", "", "", "Sale")
    assert by_kind(tmp_path, [rows[0], *rows[3:]]) == ({"shipments": FLOWS["shipments"]}, [])


@pytest.mark.parametrize(
    ("header", "values"),
    [("Source", ["Donation", "Purchase", "Distribution"]), ("Type", ["Purchased", "Donated", "Delivery"])],
)
def test_shipments_that_say_where_their_food_came_from_are_one_kind(tmp_path, header, values):
    rows = [["Date", "County", "Pounds", header], *(["2025-03-04", "Wake", 70, value] for value in values)]
    (tmp_path / "orders").write_text(delimited(rows))
    assert kinds_held(tmp_path / "orders", ReadingSettings()) == []


@pytest.mark.slow
def test_later_months_come_through_the_inbox(tmp_path):
    bank = Judged.small(tmp_path / "bank")
    for month in (1, 2):
        rows = [["Date", "Entry Type", "County", "Weight"], [f"2023-0{month}-01", "Purchase", "", 900]]
        rows += [[f"2023-0{month}-01", "Sale", county, -100 * month] for county in NEED]
        bank.write(f"inbox/combined/{month}.csv", delimited(rows))
        bank.steps()
    assert bank.statuses()[:2] == ["complete", "complete"]
    assert bank.values("SELECT sum(pounds) FROM shipments GROUP BY month ORDER BY month") == [400, 800]
    assert bank.values("SELECT pounds FROM donations") == [900, 900]
    result = json.loads(bank.cli("check", "inbox/combined/2.csv", "--format", "json").stdout)
    assert [(r["kind"], r["months"][0]["pounds"]) for r in (result, *result["other_kinds"])] == [
        ("shipments", 800),
        ("donations", 900),
    ]
