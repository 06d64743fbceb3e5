"""Simulated exports in the layouts of ledgers, accounting reports and pivot tables."""

import random
from datetime import date, datetime, timedelta

import pytest

from dagster_project.errors import UnreadableFileError
from dagster_project.exports.layout import gathering as gather
from tests.exports.samples import (
    CLEAN,
    HEADER,
    TOTAL,
    assert_clean,
    codes,
    delimited,
    good,
    read,
    rejected,
    xlsx,
)

ROWS = [HEADER, *CLEAN]
JANUARY, FEBRUARY = date(2024, 1, 1), date(2024, 2, 1)


def with_column(header, values):
    return [[*HEADER, header], *([*line, value] for line, value in zip(CLEAN, values, strict=True))]


FORMS = {
    "comment lines of a ledger": [*ROWS, ["1753-01-01 00:00:00.000", "", "NULL", "0E-20"]],
    "a remark about a subtotal": with_column("memo", ["", "invoice subtotal corrected", "", "", ""]),
    "a weight per unit": with_column("Weight/Unit", [30] * 5),
    "subtotals named by their month": [
        *ROWS[:4],
        ["January 2024", "", "", 22469],
        *CLEAN[3:],
        ["February 2024", "", "", 250.25],
    ],
    "a summary under the lines": [*ROWS, [], ["Summary"], ["", "", "Durham", 750.25], ["", "", "Wake", 2469]],
    "page furniture": [
        *ROWS[:3],
        ["3/1/2024", "", "Page", 1],
        ["Run date:", "3/1/2024", "User:", "ann"],
        *CLEAN[2:],
    ],
    "filters under the lines": xlsx(
        {"S": [*ROWS, ["Total", None, None, TOTAL], ["Applied filters:\nYear is 2024"]]}
    ),
    "a header in two rows": [
        ["Posting", "Location", "Agency", "Total"],
        ["Date", "Code", "County", "Weight"],
        *CLEAN,
    ],
    "a row of units": [[*HEADER[:3], "Weight"], ["", "", "", "(lbs)"], *CLEAN],
    "each line in one cell": xlsx({"S": [[line] for line in delimited(ROWS, ";").splitlines()]}),
    "each line in quotes": [[line] for line in delimited(ROWS).splitlines()],
    "pasted with a column more": [*ROWS[:3], ["item", *HEADER], *(["rice", *line] for line in CLEAN[2:])],
    "dates of a Mac workbook": xlsx({"S": ROWS}, lambda book: setattr(book, "epoch", datetime(1904, 1, 1))),
    "a unit of the quantity": [["Qty", "UOM", *HEADER], *([3, "CASE", *line] for line in CLEAN)],
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_lines(tmp_path, form):
    assert_clean(read(tmp_path, FORMS[form]))


def test_agency_called_total_counts_even_if_it_equals_the_lines_above(tmp_path):
    rows = [
        *with_column("agency", "ABCDE")[:3],
        ["2024-01-06", "Main", "Wake", 2469, "Total Life Ministries"],
    ]
    assert read(tmp_path, rows).lines.pounds.sum() == 4938


def test_pivot_table_beside_the_lines_hides_none(tmp_path):
    assert_clean(
        read(tmp_path, with_column("Row Labels", ["Wake", "Grand Total", "", "", ""])), ["total_counted"]
    )


def test_complete_lines_that_all_add_up_are_totals(tmp_path):
    rows = with_column("order", "AABCD")
    rows[3:3] = [[*CLEAN[0][:3], 2469, "A Total"]]
    rows[5:5] = [[*CLEAN[2], "B Total"]]
    assert_clean(read(tmp_path, rows), ["total_left_out"])


@pytest.mark.parametrize(
    "total", [[*CLEAN[0][:3], 2469, "Wake Total"], ["Jan 2024", "Main", "Wake", 2469, ""]]
)
def test_one_complete_line_can_be_a_total(tmp_path, total):
    rows = with_column("order", "AABCD")
    assert_clean(read(tmp_path, [*rows[:3], total, *rows[3:]]), ["total_left_out"])


def test_no_line_is_lost_to_a_chance_sum(tmp_path):
    rng = random.Random(1)
    rows = [
        [
            rng.choice(["", *["2024-01-15"] * 3]),
            "Main",
            "Wake",
            rng.randint(1, 9),
            rng.choice(["Total Life", *"ABC"]),
        ]
        for _ in range(2000)
    ]
    assert len(read(tmp_path, [[*HEADER, "agency"], *rows]).lines) == len(rows)


def test_older_copy_of_a_sheet_is_not_added(tmp_path):
    with pytest.raises(UnreadableFileError, match=r'older copy.*sheet = \["Data"\]'):
        read(tmp_path, xlsx({"Data (2)": [HEADER, *CLEAN[1:]], "Data": ROWS}))


def test_whole_ledger_in_donations_is_told_what_to_skip(tmp_path):
    entries = [("Purchase", 500), *[("Sale", -150)] * 5]
    rows = [
        ["date", "facility", "Entry Type", "Weight"],
        *(["2024-01-30", "Main", *entry] for entry in entries),
    ]
    with pytest.raises(UnreadableFileError, match=r'"Entry Type" = \["Sale"\]'):
        read(tmp_path, rows, "donations")


def test_flow_is_not_taken_for_stock(tmp_path):
    with pytest.raises(UnreadableFileError, match="No header is recognised as pounds"):
        read(tmp_path, [["Month", "Location", "Beginning Lbs", "Received Lbs"]], "inventory")


def test_titles_on_every_line_are_refused(tmp_path):
    with pytest.raises(UnreadableFileError, match="data only"):
        read(tmp_path, [[*HEADER, *line] for line in CLEAN])


def test_county_in_a_heading(tmp_path):
    rows = [["Sales by Customer Detail"], ["", "Date", "Location", "Weight"]]
    for county in [*dict.fromkeys(line[2] for line in CLEAN), "Wkae"]:
        lines = [line for line in [*CLEAN, (JANUARY, "Main", "Wkae", 5)] if line[2] == county]
        rows += [[county, "", "", ""], *(["", day, site, pounds] for day, site, _, pounds in lines)]
        rows.append([f"Total for {county}", "", "", sum(line[3] for line in lines)])
    export = read(tmp_path, rows)
    assert (good(export), rejected(export), codes(export)) == (
        CLEAN,
        {17: "unknown county"},
        ["from_headings"],
    )


def test_county_in_a_sheets_name(tmp_path):
    sheets = {line[2]: [["date", "facility", "pounds"]] for line in CLEAN}
    for day, facility, county, pounds in CLEAN:
        sheets[county].append([day, facility, pounds])
    assert_clean(read(tmp_path, xlsx(sheets)), ["placed_by_sheet"])


@pytest.mark.parametrize("months", [("Jan-24", "Feb-24"), (JANUARY, FEBRUARY), ("1/1/2024", "2/1/2024")])
def test_column_for_each_month(tmp_path, months):
    pivot = [
        ["Warehouse", "County", *months, "Grand Total"],
        ["Main", "Wake", 10, 20, 30],
        ["Main", "Durham", None, 5, 5],
        ["Grand Total", None, 10, 25, 35],
    ]
    export = read(tmp_path, xlsx({"Pivot": pivot}))
    assert good(export) == [
        (JANUARY, "Main", "Wake", 10),
        (FEBRUARY, "Main", "Wake", 20),
        (FEBRUARY, "Main", "Durham", 5),
    ]
    assert (list(export.lines.source_line), codes(export)) == ([2, 2, 3], ["months_across"])
    assert_clean(read(tmp_path, xlsx({"Pivot": pivot, "Data": ROWS})), ["sheet_passed_over"])


def test_stock_report_is_dated_by_its_title(tmp_path):
    rows = [
        ["As of December 31, 2023"],
        ["Item", "Location", "Weight on Hand"],
        ["Rice", "Main", 90],
        ["Total", "", 90],
    ]
    export = read(tmp_path, rows, "inventory")
    assert (good(export), rejected(export)) == ([(date(2023, 12, 31), "Main", "", 90)], {})
    assert codes(export) == ["dated_by_title"]
    with pytest.raises(UnreadableFileError, match="recognised as date"):
        read(tmp_path, rows, "donations")


def test_blank_means_the_same_as_above_only_by_a_setting(tmp_path):
    rows = [
        HEADER,
        CLEAN[0],
        *[[CLEAN[0][0], "", "", 7]] * 3,
        ["", "", "Wake Total", 1255.5],
        CLEAN[2],
        ["", "", "", 21255.5],
    ]
    assert 'fill_down = ["facility", "county"]' in read(tmp_path, rows).notes[0].message
    export = read(tmp_path, rows, fill_down=["facility", "county"])
    assert good(export) == [CLEAN[0], *[(*CLEAN[0][:3], 7)] * 3, CLEAN[2]]
    assert (rejected(export), codes(export)) == ({}, [])


def order_lines(weight):
    header = ["Document No_", "Item No_", "Quantity", *HEADER[:3], "Gross Weight"]
    lines = [(order, item, order + item) for order in range(1, 7) for item in range(1, 7)]
    return [header, *([*line, *CLEAN[0][:3], weight(*line)] for line in lines)]


def test_weight_of_one_unit_is_not_summed(tmp_path):
    each, whole = order_lines(lambda order, item, n: item), order_lines(lambda order, item, n: item * n)
    with pytest.raises(UnreadableFileError, match='multiply_by = "Quantity"'):
        read(tmp_path, each)
    assert codes(read(tmp_path, each, pounds="Gross Weight")) == ["unit_weight"]
    multiplied, plain = read(tmp_path, each, multiply_by="Quantity"), read(tmp_path, whole)
    assert (good(multiplied), codes(multiplied), codes(plain)) == (good(plain), [], [])
    assert_clean(read(tmp_path, ROWS, multiply_by="Quantity"))
    with pytest.raises(UnreadableFileError, match='no column "Cases"'):
        read(tmp_path, each, multiply_by="Cases")
    each[1][2] = ""
    assert rejected(read(tmp_path, each, multiply_by="Quantity")) == {2: "no weight"}


def test_reversed_lines_are_no_sign_of_a_unit_weight(tmp_path):
    lines = ([item, 3 * sign, *CLEAN[0][:3], item * sign] for item in range(1, 9) for sign in (1, 1, 1, -1))
    assert codes(read(tmp_path, [["Item", "Quantity", *HEADER], *lines])) == []


def test_weight_of_the_whole_order_warns(tmp_path):
    assert codes(read(tmp_path, order_lines(lambda order, item, n: 100 * order))) == ["order_weight"]


@pytest.mark.parametrize("other", ["Weight Total", "Total Item Weight", "Extd. Wt."])
def test_lines_weight_is_a_candidate_however_it_is_worded(tmp_path, other):
    with pytest.raises(UnreadableFileError, match="weight of the whole line"):
        read(tmp_path, [[*HEADER[:3], "Weight", other]])


def test_part_of_the_pounds_warns(tmp_path):
    rows = [[*HEADER[:3], "Donated Lbs", "USDA Lbs"], *([*line, 5] for line in CLEAN)]
    assert_clean(read(tmp_path, rows), ["other_weight"])
    assert_clean(read(tmp_path, rows, pounds="Donated Lbs"))


def test_likely_column_is_suggested(tmp_path):
    with pytest.raises(UnreadableFileError, match='in pounds, write pounds = "Qty"'):
        read(tmp_path, [[*HEADER[:3], "Qty", "Amount"]])


@pytest.mark.parametrize(("weight", "unit"), [("Weight", "Weight UOM"), ("Quantity", "Unit of Measure")])
def test_unit_in_a_column(tmp_path, weight, unit):
    lines = ([*CLEAN[0][:3], 45.359237, each] for each in ("LB", "KG", "CASE"))
    export = read(tmp_path, [[*HEADER[:3], weight, unit], *lines], pounds=weight)
    assert [line[3] for line in good(export)] == pytest.approx([45.359237, 100])
    assert rejected(export) == {4: "unknown unit"}


@pytest.mark.parametrize(
    ("header", "usual", "odd"), [("Status", "Posted", "Cancelled"), ("Entry Type", "Sale", "Transfer")]
)
def test_lines_that_are_no_shipments_warn(tmp_path, header, usual, odd):
    rows = [*with_column(header, [usual] * 5), [*CLEAN[0], odd]]
    (note,) = read(tmp_path, rows).notes
    assert f'skip = {{ "{header}" = ["{odd}"] }}' in note.message
    assert_clean(read(tmp_path, rows, skip={header: [odd]}))


def test_mistyped_year_warns_in_the_month_that_lacks_the_line(tmp_path):
    (note,) = read(tmp_path, [HEADER, *CLEAN * 5, ["2/9/2042", "Main", "Wake", 5]]).notes
    assert (note.code, note.month) == ("stray_date", FEBRUARY)


def test_month_that_excel_made_a_day_warns(tmp_path):
    def noted(*days):
        return codes(
            read(tmp_path, xlsx({"S": [["Month", *HEADER[1:]], *([d, *CLEAN[0][1:]] for d in days)]}))
        )

    assert noted(date(2025, 12, 23), date(2025, 1, 24)) == ["month_as_day"]
    assert noted(date(2025, 1, 31), date(2025, 2, 28)) == []


def test_long_file_of_timestamps_keeps_every_day_and_pound(tmp_path, monkeypatch):
    monkeypatch.setattr(gather, "_MANY_DATES", 10)
    monkeypatch.setattr(gather, "SAMPLE_LINES", 10)
    rng = random.Random(3)
    moments = [datetime(2024, 1, 1) + timedelta(seconds=rng.randrange(10**7)) for _ in range(1000)]
    lines = [(moment, "Main", "Wake", rng.randrange(1, 10**6) / 100) for moment in moments]
    rows = [[f"{line[0]:%m/%d/%Y %I:%M:%S %p}", *line[1:3], f"{line[3]:,.2f}", "rice"] for line in lines]
    assert good(read(tmp_path, [[*HEADER, "item"], *rows])) == [(line[0].date(), *line[1:]) for line in lines]


def test_cover_sheet_with_a_date_and_the_total_is_not_added(tmp_path):
    cover = [["Report", "Date", "Total Pounds"], ["Receipts", date(2024, 4, 2), TOTAL]]
    data = [["date", "pounds"], *([line[0], line[3]] for line in CLEAN)]
    export = read(tmp_path, xlsx({"Cover": cover, "Data": data}), "donations", ["Main"])
    assert (export.lines.pounds.sum(), codes(export)) == (TOTAL, ["sheet_passed_over"])


def test_month_that_equals_the_others_together_counts(tmp_path):
    weights = {1: 100, 2: 100, 3: 200}
    sheets = {f"S{m}": [HEADER, [date(2024, m, 1), "Main", "Wake", lbs]] for m, lbs in weights.items()}
    assert read(tmp_path, xlsx(sheets)).lines.pounds.sum() == 400


def test_footer_with_its_page_number_under_the_weights(tmp_path):
    assert_clean(read(tmp_path, [HEADER, *CLEAN, ["4/2/2024 10:15 AM", "CLERK", "", "Page 1 of 1"]]))


@pytest.mark.parametrize(
    ("header", "step", "options", "notes"),
    [
        ("Posting Date", 1, {}, ["dated_by_entry"]),
        ("Posting Date", 7, {}, []),
        ("Posting Date", 1, {"date": "Posting Date"}, []),
        ("Count Date", 1, {}, []),
    ],
)
def test_stock_dated_by_its_ledger_entries_warns(tmp_path, header, step, options, notes):
    lines = ([date(2024, 1, day), "Main", 100 + day] for day in range(1, 32, step))
    assert (
        codes(read(tmp_path, [[header, "Location Code", "Weight"], *lines], "inventory", **options)) == notes
    )


def test_weight_is_suggested_before_a_quantity(tmp_path):
    rows = [["Date", "Warehouse", "Qty On Hand", "Ending Weight"], ["2024-01-31", "Main", 3, 60]]
    with pytest.raises(UnreadableFileError, match='write pounds = "Ending Weight"'):
        read(tmp_path, rows, "inventory")


@pytest.mark.parametrize("header", ["Poundage", "Pounds of Food"])
def test_rarer_headers_for_pounds(tmp_path, header):
    assert_clean(read(tmp_path, [[*HEADER[:3], header], *CLEAN]))


def test_a_monthly_total_is_no_subtotal_of_another_month(tmp_path):
    rows = [
        HEADER,
        ["2024-01", "Main", "Wake", 30],
        *([f"2024-02-{d}", "Main", "Wake", 15] for d in (15, 20)),
    ]
    assert [line[3] for line in good(read(tmp_path, delimited(rows)))] == [30, 15, 15]
