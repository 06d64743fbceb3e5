"""Pivot tables as Excel lays them out, and other reports with a column for each month or county."""

from datetime import date

import pytest

from dagster_project.errors import UnreadableFileError
from dagster_project.exports.options import ReadingSettings
from dagster_project.starter.trial import kind_by_headers
from tests.exports.samples import codes, good, outcome, read, xlsx

BODY = [["Wake", 900, 870, 1770], ["Durham", 310, 450, 760], ["Grand Total", 1210, 1320, 2530]]
MONTHS = ["Dec-24", "Jan-25", "Grand Total"]
DECEMBER, JANUARY = date(2024, 12, 1), date(2025, 1, 1)
FIGURES = [
    (DECEMBER, "Durham", 310),
    (DECEMBER, "Wake", 900),
    (JANUARY, "Durham", 450),
    (JANUARY, "Wake", 870),
]
ACROSS = [["Dec-24", 900, 310, 1210], ["Jan-25", 870, 450, 1320], ["Grand Total", 1770, 760, 2530]]
LAYOUTS = {
    "tabular": [[], ["Sum of Pounds", "Month"], ["County", *MONTHS], *BODY],
    "compact": [["Sum of Gross Weight", "Column Labels"], ["Row Labels", *MONTHS], *BODY],
    "filtered": [["Warehouse", "(All)"], [], ["Sum of Pounds", "Month"], ["County", *MONTHS], *BODY],
    "Google's": [["SUM of Pounds", "Month"], ["County", *MONTHS], *BODY],
    "own caption": [["Pounds", "Month"], ["County", *MONTHS], *BODY],
    "years above": [
        ["Sum of Pounds", "Column Labels"],
        ["", 2024, "2024 Total", 2025, "2025 Total", "Grand Total"],
        ["Row Labels", "Dec", "", "Jan"],
        *([name, december, december, january, january, both] for name, december, january, both in BODY),
    ],
    "a year on each row": [
        ["Sum of Pounds", "", "Month"],
        ["County", "Year", "Jan", "Dec"],
        *(row for n, dec, jan, _ in BODY[:2] for row in ([n, 2024, "", dec], [n, 2025, jan, ""])),
    ],
    "two measures": [
        ["", "Dec-24", "", "Jan-25", ""],
        ["County", "Meals", "Pounds", "Meals", "Pounds"],
        *([name, dec // 1.2, dec, jan // 1.2, jan] for name, dec, jan, _ in BODY),
    ],
    "counties under months": [
        ["Row Labels", "Sum of Pounds"],
        *([2024, 1210], ["Dec", 1210], ["Wake", 900], ["Durham", 310]),
        *([2025, 1320], ["Jan", 1320], ["Wake", 870], ["Durham", 450], ["Grand Total", 2530]),
    ],
    "months under counties": [
        ["Row Labels", "Sum of Pounds"],
        *(row for n, dec, jan, both in BODY[:2] for row in ([n, both], ["Dec-24", dec], ["Jan-25", jan])),
    ],
    "counties across": [["Sum of Pounds", "County"], ["Month", "Wake", "Durham", "Grand Total"], *ACROSS],
    "compact across": [
        ["Sum of Pounds", "Column Labels"],
        ["Row Labels", "Wake", "Durham", "Total"],
        *ACROSS,
    ],
}


@pytest.mark.parametrize("workbook", [False, True])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_pivot_table_is_read_as_it_stands(tmp_path, layout, workbook):
    rows = LAYOUTS[layout]
    export = read(tmp_path, xlsx({"Pivot": rows}) if workbook else rows, facilities=["Main"])
    assert sorted((day, county, lbs) for day, _, county, lbs in good(export)) == FIGURES
    assert outcome(export) == (2530, [])


def test_months_across_under_a_fiscal_year(tmp_path):
    rows = [["", "FY2025"], ["County", "Dec", "Jan"], *(row[:3] for row in BODY)]
    export = read(tmp_path, rows, facilities=["Main"], settings={"fiscal_year_starts": 7})
    assert sorted((day, county, lbs) for day, _, county, lbs in good(export)) == FIGURES


def test_a_caption_that_names_no_weight(tmp_path):
    rows = [["County", *MONTHS], *BODY]
    export = read(tmp_path, [["Sum of Cases", "Month"], *rows], facilities=["Main"])
    assert (codes(export), "Sum of Cases" in export.notes[0].message) == (["months_across"], True)
    with pytest.raises(UnreadableFileError, match="Count of Pounds"):
        read(tmp_path, [["Count of Pounds", "Month"], *rows], facilities=["Main"])


@pytest.mark.parametrize("repeats_county", [True, False])
def test_a_row_of_meals_under_each_row_of_pounds(tmp_path, repeats_county):
    rows = [["County", "", *MONTHS[:2]]]
    for county, *pounds, _ in BODY[:2]:
        rows += [[county, "Pounds", *pounds], [county * repeats_county, "Meals", *(n // 1.2 for n in pounds)]]
    assert outcome(read(tmp_path, rows, facilities=["Main"]))[0] == 2530
    assert outcome(read(tmp_path, rows, facilities=["Main"], skip={"Column 2": "Meals"}))[0] == 2530


@pytest.mark.parametrize("layout", ["tabular", "compact", "counties under months"])
def test_a_pivot_table_by_county_is_taken_for_shipments(tmp_path, layout):
    (tmp_path / "pivot.xlsx").write_bytes(xlsx({"Sheet1": LAYOUTS[layout]}))
    assert kind_by_headers(tmp_path / "pivot.xlsx", ReadingSettings()) == "shipments"


@pytest.mark.parametrize("layout", ["tabular", "two measures"])
def test_a_pivot_table_is_read_though_a_setting_names_the_pounds(tmp_path, layout):
    assert outcome(read(tmp_path, LAYOUTS[layout], facilities=["Main"], pounds="Pounds"))[0] == 2530
