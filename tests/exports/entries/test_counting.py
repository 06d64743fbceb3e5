"""Simulated ledgers, in the shapes that accounting systems give them."""

import re
import tomllib

import pytest

from dagster_project.errors import UnreadableFileError
from tests.exports.samples import codes, good, read, rejected

ORDERS = {
    "A1": ("Wake", [70, 30]),
    "A2": ("Durham", [45, 20, 15]),
    "A3": ("Wake", [110, 60]),
    "A4": ("Wake", [9]),
}
LINES = [(order, county, f"Item {lbs}", lbs) for order, (county, all_) in ORDERS.items() for lbs in all_]
TOTAL = 359


def ledger(tmp_path, header, rows, kind="shipments", **options):
    """Rows that start with a county and a weight."""
    table = [["Date", "County" if kind == "shipments" else "Donor", "Weight", *header]]
    return read(tmp_path, table + [["2024-01-09", *row] for row in rows], kind, ["Main"], **options)


def outcome(export):
    assert rejected(export) == {}
    return sum(line[3] for line in good(export)), sorted(set(codes(export)))


def advice(export):
    """The first setting that each warning gives, merged."""
    merged = {}
    for note in export.notes:
        for setting, columns in tomllib.loads(re.search(r"\w+ = \{.*?\] \}", note.message)[0]).items():
            for header, values in columns.items():
                merged.setdefault(setting, {}).setdefault(header, []).extend(values)
    return merged


def with_headings(heading, detail, last=False, sign=1):
    rows = []
    for order, (county, weights) in ORDERS.items():
        details = [
            [county, lbs, order, detail or (f"Item {lbs}" if detail is None else "")] for lbs in weights
        ]
        total = [[county, sign * sum(weights), order, heading]]
        rows += details + total if last else total + details
    return rows


@pytest.mark.parametrize("numbered", ["Document Number", "Remark"])
@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("*", with_headings("*", "")),
        ("*", with_headings("*", "", sign=-1)),
        ("Main Line", with_headings("Yes", "No")),
        ("mainline", with_headings("T", "F")),
        ("Row Type", with_headings("Header", "Detail")),
        ("Record Type", with_headings("H", "D")),
        ("Line Type", with_headings("Order", "Item")),
        ("Item", with_headings("", None)),
        ("Item", with_headings("", None, last=True)),
    ],
)
def test_rows_that_total_their_order_are_left_out(tmp_path, numbered, header, rows):
    export = ledger(tmp_path, [numbered, header], rows)
    assert outcome(export) == (TOTAL, ["order_totals_left_out"])
    assert outcome(ledger(tmp_path, [numbered, header], rows, **advice(export))) == (TOTAL, [])


def test_main_lines_count_where_they_are_all_there_is(tmp_path):
    mains = [row for row in with_headings("*", "") if row[3]]
    assert outcome(ledger(tmp_path, ["Num", "*"], mains)) == (TOTAL, [])
    unweighed = [[row[0], "" if row[3] else row[1], *row[2:]] for row in with_headings("*", "")]
    assert outcome(ledger(tmp_path, ["Num", "*"], unweighed)) == (TOTAL, [])
    both = ledger(tmp_path, ["Num", "*"], with_headings("*", ""), count_anyway={"*": "*"})
    assert outcome(both) == (2 * TOTAL, [])


def test_totals_that_nothing_marks_warn(tmp_path):
    export = ledger(tmp_path, ["Order No", "Remark"], with_headings("x", "x"))
    assert outcome(export) == (2 * TOTAL, ["order_totals"])


def test_orders_weight_on_every_line_can_count_once(tmp_path):
    rows = [[county, sum(ORDERS[order][1]), order, item] for order, county, item, _ in LINES]
    assert codes(ledger(tmp_path, ["Order No", "Item"], rows)) == ["order_weight"]
    assert outcome(ledger(tmp_path, ["Order No", "Item"], rows, weight_of="order")) == (TOTAL, [])
    assert codes(ledger(tmp_path, ["Order No", "Item"], rows, weight_of="line")) == []
    with pytest.raises(UnreadableFileError, match="no column of order numbers"):
        ledger(tmp_path, ["Remark", "Item"], rows, weight_of="order")


@pytest.mark.parametrize(
    ("kind", "header", "documents"),
    [
        ("shipments", "Type", ["Sales Order", "Item Fulfillment", "Invoice"]),
        ("shipments", "Transaction Type", ["Sales Order", "Invoice"]),
        ("shipments", "Record Type", ["SalesOrd", "ItemShip", "CustInvc"]),
        ("shipments", "Document Type", ["Sales Shipment", "Sales Invoice"]),
        ("shipments", "Stage", ["Pick Ticket", "Ship", "Invoice"]),
        ("shipments", "Doc Type", ["Delivery", "Billing Document"]),
        ("shipments", "Document No", ["SO-1", "IF-1", "INV-1"]),
        ("donations", "Type", ["Purchase Order", "Item Receipt", "Bill"]),
    ],
)
def test_movement_listed_as_several_documents_counts_once(tmp_path, kind, header, documents):
    rows = [[county, lbs, document] for _, county, _, lbs in LINES for document in documents]
    export = ledger(tmp_path, [header], rows, kind)
    assert outcome(export) == (TOTAL, ["documents_left_out"])
    assert outcome(ledger(tmp_path, [header], rows, kind, **advice(export))) == (TOTAL, [])


def test_invoice_that_totals_its_shipments_lines_is_left_out(tmp_path):
    rows = with_headings("Invoice", "Item Fulfillment")
    assert outcome(ledger(tmp_path, ["Num", "Type"], rows)) == (TOTAL, ["documents_left_out"])


@pytest.mark.parametrize(
    ("header", "usual", "odd", "code"),
    [
        ("Type", "Item Fulfillment", "Sales Order", "several_documents"),
        ("Type", "Invoice", "Estimate", "unwanted_lines"),
        ("Type", "Invoice", "Inventory Adjust", "unwanted_lines"),
        ("Type", "Distribution", "Donation", "unwanted_lines"),
        ("Type", "Item Fulfillment", "Return Authorization", "unwanted_lines"),
        ("Type", "Item", "G/L Account", "unwanted_lines"),
        ("Item Type", "Component", "Kit", "unwanted_lines"),
        ("Status", "Shipped", "Picked", "unwanted_lines"),
        ("Delivery Status", "Delivered", "Not Delivered", "unwanted_lines"),
        ("Voided", "No", "Yes", "unwanted_lines"),
        ("Is Cancelled", "0", "1", "unwanted_lines"),
        ("Date Voided", "", "1/10/2024", "unwanted_lines"),
        ("Posted", "TRUE", "FALSE", "unwanted_lines"),
        ("Qty Shipped", "4", "0", "unwanted_lines"),
        ("Memo", "Thanks", "VOID: entered twice", "unwanted_lines"),
        ("Movement Type", "601", "311", "unwanted_lines"),
    ],
)
def test_line_that_may_move_no_food_warns_with_its_setting(tmp_path, header, usual, odd, code):
    rows = [*([county, lbs, usual] for _, county, _, lbs in LINES), ["Wake", 41, odd]]
    export = ledger(tmp_path, [header], rows)
    assert outcome(export) == (TOTAL + 41, [code])
    assert outcome(ledger(tmp_path, [header], rows, **advice(export))) == (TOTAL, [])
    assert outcome(ledger(tmp_path, [header], rows, count_anyway=advice(export)["skip"])) == (TOTAL + 41, [])


@pytest.mark.parametrize(
    ("header", "usual", "odd", "notes"),
    [
        ("Quantity", "4", "-4", []),
        ("Ship Qty (Cases)", "4", "(4)", []),
        ("Quantity", "4", "4-", []),
        ("Quantity", "-4", "4", []),
        ("Sign", "+", "-", []),
        ("Multiplier", "1", "-1", []),
        ("Type", "Invoice", "Credit Memo", ["reversed_lines"]),
        ("Document Type", "Sales Shipment", "Sales Return Receipt", ["reversed_lines"]),
        ("Transaction Type", "Distribution", "Agency Return", ["reversed_lines"]),
        ("Movement Type", "601", "602", ["reversed_lines"]),
    ],
)
def test_reversal_is_taken_off_once(tmp_path, header, usual, odd, notes):
    def rows(sign, back):
        return [*([county, sign * lbs, usual] for _, county, _, lbs in LINES), ["Wake", back, odd]]

    assert outcome(ledger(tmp_path, [header], rows(1, 30))) == (TOTAL - 30, notes)
    assert outcome(ledger(tmp_path, [header], rows(1, -30))) == (TOTAL - 30, [])
    assert outcome(ledger(tmp_path, [header], rows(-1, 30), negate=True)) == (TOTAL - 30, [])
    assert outcome(ledger(tmp_path, [header], rows(-1, -30), negate=True)) == (TOTAL - 30, notes)


@pytest.mark.parametrize(
    ("header", "usual", "odd"),
    [
        ("Correction", "No", "Yes"),
        ("Debit/Credit", "H", "S"),
        ("In/Out", "Out", "In"),
        ("Amount", "$54.00", "-5.40"),
        ("Amount", "54", "($5.40)"),
        ("Order No", "INV-7", "CM-8"),
    ],
)
def test_flag_that_may_reverse_warns_with_its_setting(tmp_path, header, usual, odd):
    rows = [*([county, lbs, usual] for _, county, _, lbs in LINES), ["Wake", 30, odd]]
    export = ledger(tmp_path, [header], rows)
    assert outcome(export) == (TOTAL + 30, ["may_be_reversals"])
    assert outcome(ledger(tmp_path, [header], rows, **advice(export))) == (TOTAL - 30, [])


@pytest.mark.parametrize(("header", "usual", "odd"), [("Active", "1", "0"), ("Status", "S", "X")])
def test_a_code_for_no_movement_warns_with_its_setting(tmp_path, header, usual, odd):
    rows = [*([county, lbs, usual] for _, county, _, lbs in LINES), ["Wake", 30, odd]]
    export = ledger(tmp_path, [header], rows)
    assert outcome(export) == (TOTAL + 30, ["unwanted_lines"])
    assert outcome(ledger(tmp_path, [header], rows, **advice(export))) == (TOTAL, [])


def test_undone_line_and_its_undoing_cancel_without_a_word(tmp_path):
    rows = [["Wake", 70, 7, "No", "Posted"], ["Wake", 30, 3, "Yes", "Void"], ["Wake", 30, -3, "Yes", "Void"]]
    assert outcome(ledger(tmp_path, ["Quantity", "Correction", "Status"], rows * 2)) == (140, [])


@pytest.mark.parametrize(
    ("kind", "header", "values"),
    [
        ("shipments", "Type", ["Purchased", "Donated", "USDA", "Purchase", "Donation"]),
        ("shipments", "Order Type", ["Pickup", "Delivery", "Agency Order", "Mobile"]),
        ("shipments", "Transaction Type", ["Invoice", "Sales Receipt"]),
        ("shipments", "Type", ["Sales Order"]),
        ("shipments", "Item Type", ["Kit", "Inventory Item"]),
        ("shipments", "Status", ["Shipped", "Pending Billing", "Picked Up", "Closed"]),
        ("shipments", "Status", ["Open", "Paid In Full"]),
        ("shipments", "Status", ["Released"]),
        ("shipments", "Agency Status", ["Active", "Pending"]),
        ("shipments", "Quantity", ["4", "0", "-", ""]),
        ("shipments", "Quantity", ["-4"]),
        ("shipments", "Amount", ["-4.50"]),
        ("shipments", "Amount", ["4.50", "0.00", "-", "$ -"]),
        ("shipments", "Qty Variance", ["-4", "2"]),
        ("shipments", "Item", ["Rice", "Beans", ""]),
        ("shipments", "Date Voided", ["", "1753-01-01"]),
        ("shipments", "Memo", ["Avoid the back door", ""]),
        ("donations", "Type", ["Donation", "Purchase", "Transfer", "Return"]),
    ],
)
def test_ordinary_columns_give_no_warning(tmp_path, kind, header, values):
    rows = [[line[1], line[3], line[0], values[n % len(values)]] for n, line in enumerate(LINES)]
    assert outcome(ledger(tmp_path, ["Order No", header], rows, kind)) == (TOTAL, [])


def test_item_ledger_invoices_without_shipments_are_real(tmp_path):
    documents = ["Sales Shipment", "Sales Invoice"] * 4
    rows = [[line[1], line[3], "Sale", document] for line, document in zip(LINES, documents, strict=True)]
    assert outcome(ledger(tmp_path, ["Entry Type", "Document Type"], rows)) == (TOTAL, [])
