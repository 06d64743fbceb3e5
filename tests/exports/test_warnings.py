"""Files that were cut, commas that may be decimal, and the column to suggest."""

import pytest

from dagster_project.errors import UnreadableFileError
from tests.exports.samples import CLEAN, HEADER, assert_clean, codes, delimited, good, read, xlsx


@pytest.mark.parametrize(
    ("remark", "cut"),
    [
        ("*** Results truncated ***", True),
        ("Exported data exceeded the allowed volume. Some data may have been omitted.", True),
        ("Only the first 10,000 rows are shown", True),
        ("Row limit of 5 reached", True),
        ("Maximum number of records exceeded", True),
        ("Showing 1-5 of 1,234", True),
        ("5 of 812 records", True),
        ("... 807 more rows", True),
        ("Page 1 of 3", True),
        ("(812 rows affected)", True),
        ("Showing 1-5 of 5", False),
        ("Page 3 of 3", False),
        ("(5 rows affected)", False),
        ("Results were not truncated", False),
        ("Confidential. Applied filters: Year is 2024", False),
    ],
)
def test_file_that_says_it_was_cut(tmp_path, remark, cut):
    table = delimited([HEADER, *CLEAN])
    for content in (f"{table}{remark}\n", f"{remark}\n\n{table}"):
        export = read(tmp_path, content)
        assert_clean(export, ["cut_short"] * cut)
        assert export.rows == 5


def test_remark_on_another_sheet_counts_and_one_on_a_line_does_not(tmp_path):
    assert_clean(
        read(tmp_path, xlsx({"S": [HEADER, *CLEAN], "About": [["Output truncated"]]})), ["cut_short"]
    )
    assert_clean(read(tmp_path, [[*HEADER, "Note"], *([*line, "total truncated"] for line in CLEAN)]))


def tabbed(weights, day="2024-01-05", cost="7"):
    return delimited([[*HEADER, "Cost"], *([day, "Main", "Wake", lbs, cost] for lbs in weights)], "\t")


def test_comma_and_three_digits_on_every_weight(tmp_path):
    weights = ["19,651", "2,500"]
    assert codes(read(tmp_path, tabbed(weights))) == ["decimal_mark"]
    export = read(tmp_path, tabbed(weights), decimal_mark=",")
    assert ([line[3] for line in good(export)], codes(export)) == ([19.651, 2.5], [])
    for european in ({"day": "25.01.2024"}, {"cost": "0,19"}):
        with pytest.raises(UnreadableFileError, match='decimal_mark = ","'):
            read(tmp_path, tabbed(weights, **european))
    for plain in (tabbed(weights, cost="0.19"), tabbed([*weights, "640"]), tabbed([*weights, "1,200,300"])):
        export = read(tmp_path, plain)
        assert (good(export)[0][3], codes(export)) == (19_651, [])


def counted(*headers):
    return [
        ["Location", "Pounds", *headers],
        *(["Main", 5, f"2023-11-0{n}", "2023-12-31"] for n in (1, 2, 3)),
    ]


@pytest.mark.parametrize("headers", [("Date Last Sold", "Date Pulled"), ("Lot Date", "Stamp")])
def test_count_is_offered_the_column_with_one_day(tmp_path, headers):
    with pytest.raises(UnreadableFileError, match=f'write date = "{headers[1]}"'):
        read(tmp_path, counted(*headers), "inventory")


def test_count_dated_by_its_entries_is_offered_that_column_too(tmp_path):
    (note,) = read(tmp_path, counted("Posting Date", "As Of"), "inventory").notes
    assert (note.code, 'write date = "As Of"' in note.message) == ("dated_by_entry", True)


def test_movements_are_offered_the_day_that_varies_and_never_an_expiry(tmp_path):
    header = ["Expiry Date", "Report Date", "Out Date", *HEADER[1:]]
    with pytest.raises(UnreadableFileError, match='write date = "Out Date"'):
        read(tmp_path, [header, *([line[0], "2024-03-01", *line] for line in CLEAN)])
