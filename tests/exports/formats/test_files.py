"""Every form of a file gives the clean file's lines, or says why not."""

import csv
import io
import random
import zipfile
from datetime import date

import pytest

from dagster_project.errors import UnreadableFileError
from dagster_project.exports.cells import ReadingError
from dagster_project.exports.formats import file_type as formats
from dagster_project.exports.formats import workbook
from dagster_project.exports.layout import gathering as gather
from dagster_project.exports.reader import refuse_oversize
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
    xls,
    xlsx,
)

ROWS = [HEADER, *CLEAN]
TEXT = delimited(ROWS)
TITLED = [["Shipments by county"], ["Date:", "1/1/2024", "Location:", "All"], [], *ROWS]
BY_MONTH = {
    "Cover": [["Monthly report"], ["Printed", date(2024, 3, 1)]],
    "Jan": ROWS[:4],
    "Feb": [HEADER, *CLEAN[3:]],
}


def tagged(row_tag, cell):
    return "".join(f"<{row_tag}>{''.join(map(cell, row))}</{row_tag}>\n" for row in ROWS)


def xml_cell(value):
    return f'<Cell><Data ss:Type="{"Number" if isinstance(value, float) else "String"}">{value}</Data></Cell>'


FORMS = {
    **{
        name: TEXT.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "utf-16-be with mark": ("\ufeff" + TEXT).encode("utf-16-be"),
    "mark before a quote": delimited(ROWS, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "semicolon": delimited(ROWS, ";"),
    "tab": delimited(ROWS, "\t"),
    "bar": delimited(ROWS, "|"),
    "sep line": "sep=;\n" + delimited(ROWS, ";"),
    "sep line for a rare separator": "sep=^\n" + delimited(ROWS, "^"),
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "doubled cr": TEXT.replace("\n", "\r\r\n"),
    "no last line break": TEXT.rstrip(),
    "end-of-file mark": TEXT + "\x1a",
    "padded": TEXT.replace(",", " , "),
    "separator after each line": TEXT.replace("\n", ",\n"),
    "separator after each line but the header": TEXT.replace("\n", ",\n").replace(",\n", "\n", 1),
    "separator after the header only": TEXT.replace("\n", ",\n", 1),
    "titles": TITLED,
    "title with commas above semicolons": "Food bank, north, east, west, south\n" + delimited(ROWS, ";"),
    "blank rows": TEXT.replace("\n", "\n\n,,,\n , , , \n"),
    "blank first column": [["", *row] for row in ROWS],
    "repeated header": [*ROWS[:3], ["Page 2 of 2"], HEADER, *CLEAN[2:]],
    "files pasted together": delimited(ROWS[:3]).encode("cp1252")
    + delimited([HEADER, *CLEAN[2:]]).encode("utf-8-sig"),
    "pasted with columns in another order": [*ROWS[:3], HEADER[::-1], *(line[::-1] for line in CLEAN[2:])],
    "group headings": [HEADER, ["January 2024"], ["", "", "Wake", ""], *CLEAN],
    "footers": TEXT + "\nPrinted,3/1/2024\nRecords:,,,5\nAverage,,,4543.85\n(5 rows affected)",
    "rule under the header": [HEADER, ["----"] * 4, *CLEAN],
    "total": [*ROWS, ["Total", "", "", TOTAL]],
    "total without a label": [*ROWS, ["", "", "", TOTAL]],
    "total on top": [HEADER, ["Grand Total", "", "", TOTAL], *CLEAN],
    "rounded total": [*ROWS, ["", "", "TOTAL:", round(TOTAL)]],
    "dated total": [*ROWS, ["2024-02-29", "All", "All counties", TOTAL]],
    "subtotals": [
        *ROWS[:3],
        ["", "", "Wake Total", 2469],
        *CLEAN[2:],
        ["Subtotal", "", "", TOTAL - 2469],
        ["Grand Total", "", "", TOTAL],
    ],
    "subtotal with only its county": [*ROWS[:3], ["", "", "Wake", 2469], *CLEAN[2:]],
    "totals by facility at the end": [*ROWS, ["Total", "Main", "", 1969], ["Total", "Durham", "", 20750.25]],
    "total in a column that is not read": [
        ["item", *HEADER],
        *(["rice", *line] for line in CLEAN),
        ["Total", "2024-02-29", "Main", "Wake", TOTAL],
    ],
    "a cereal called Total": [["item", *HEADER], *(["Total Cereal", *line] for line in CLEAN)],
    "inch mark": "item," + TEXT.replace("\n", '\nPIZZA 12" BOX,').rpartition("PIZZA")[0],
    "unescaped quote": "item," + TEXT.replace("\n", '\n"PIZZA 12" BOX",').rpartition('"PIZZA')[0],
    "xlsx": xlsx({"Sheet1": TITLED}),
    "xls": xls({"Sheet1": TITLED}),
    "xlsx by month after a cover": xlsx(BY_MONTH),
    "xls by month after a cover": xls(BY_MONTH),
    "html called xls": f"<html><table>{tagged('tr', lambda v: f'<td>{v}</td>')}</table></html>".replace(
        "ñ", "&ntilde;"
    ),
    "xml called xls": f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="S">'
    f"<Table>{tagged('Row', xml_cell)}</Table></Worksheet></Workbook>",
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_lines(tmp_path, form):
    assert_clean(read(tmp_path, FORMS[form]))


def test_lines_are_traced_past_titles_blanks_and_quoted_line_breaks(tmp_path):
    rows = [["Title"], [], [*HEADER, "remark"], [*CLEAN[0], "dock 2,\nring\nbell"], [], [*CLEAN[2], ""]]
    assert list(read(tmp_path, rows).lines.source_line) == [4, 8]


@pytest.mark.parametrize("write", [xlsx, xls])
def test_rows_are_traced_in_a_sheet_that_starts_low_and_right(tmp_path, write):
    lines = read(tmp_path, write({"Q1": [[], [], *([None, None, *row] for row in ROWS)]})).lines
    assert list(lines.source_line) == [4, 5, 6, 7, 8]
    assert set(lines.source_sheet) == {"Q1"}


def test_header_alone_is_an_empty_export(tmp_path):
    export = read(tmp_path, [HEADER])
    assert export.lines.empty
    assert export.lines.dtypes.equals(read(tmp_path, TEXT).lines.dtypes)


@pytest.mark.parametrize("label", ["Total", ""])
def test_total_that_disagrees_warns_in_its_month(tmp_path, label):
    export = read(tmp_path, [*ROWS[:4], [label, "", "", 30000]])
    assert good(export) == CLEAN[:3]
    (note,) = export.notes
    assert (note.code, note.month) == ("total_disagrees", date(2024, 1, 1))
    assert all(part in note.message for part in ("line 5", "30,000.00", "22,469.00"))


@pytest.mark.parametrize("stated", [TOTAL, TOTAL + 99])
def test_total_may_or_may_not_count_skipped_lines(tmp_path, stated):
    rows = [*ROWS, ["2024-02-29", "Main", "Soap", 99], ["Total", "", "", stated]]
    assert_clean(read(tmp_path, rows, skip={"county": ["soap"]}))


def test_line_that_only_looks_like_a_total_is_never_dropped(tmp_path):
    rows = [
        ["item", *HEADER],
        ["rice", *CLEAN[0]],
        ["Total", *CLEAN[1]],
        ["Total Cereal", "2024-01-09", "Main", "", 7],
    ]
    export = read(tmp_path, rows)
    assert (good(export), rejected(export), codes(export)) == (
        CLEAN[:2],
        {4: "no county"},
        ["total_counted", "no_place"],
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("2024-01-09,Main,Wake,1,234", "wrong number of cells"),
        ("2024-01-09;Main;Wake;12", "wrong number of cells"),
        ('"2024-01-09,Main,Wake,12"', "wrong number of cells"),
        ("2024-01-09,Main,Wake", "no weight"),
        ("2024-01-09,Mian,Wkae,", "unknown facility"),
        ("soon,Mian,Wkae,lots", "unreadable date"),
        (",Main,Wake,12", "no date"),
        (",,,12", "no date"),
        ("1753-01-01 00:00:00.000,Main,Wake,12", "no date"),
        ("2024-02-30,Main,Wake,12", "unreadable date"),
        ("2024-01-09,Main,Wake,#N/A", "error cell"),
        ("2024-01-09,Main,Wake,12 cases", "unreadable weight"),
    ],
)
def test_bad_line_is_rejected_and_the_rest_read(tmp_path, line, cause):
    export = read(tmp_path, delimited(ROWS[:2]) + line + "\n" + delimited(CLEAN[1:]))
    assert (good(export), rejected(export)) == (CLEAN, {3: cause})


def test_unquoted_comma_cannot_shift_a_quantity_into_the_pounds(tmp_path):
    text = "date,facility,county,item,cases,pounds,remark\n" + "2024-01-05,Main,Wake,rice,3,90,\n" * 2
    export = read(tmp_path, text + "2024-01-05,Main,Wake,beans, dry,3,90,\n")
    assert rejected(export) == {4: "wrong number of cells"}


def test_short_lines_are_read_with_a_warning(tmp_path):
    assert_clean(read(tmp_path, [[*HEADER, "remark"], *CLEAN]), ["short_lines"])


@pytest.mark.parametrize(
    "end", ["2024-0", "2024-02-29", "2024-02-29,Ma", "2024-02-29,Main,Wake,12", '2024-02-29,Main,Wake,12,"do']
)
def test_cut_off_last_line_is_rejected_with_a_warning(tmp_path, end):
    export = read(tmp_path, delimited([[*row, "remark"] for row in ROWS]) + end)
    assert (good(export), rejected(export), codes(export)) == (CLEAN, {7: "cut off"}, ["cut_off"])


def test_last_number_that_looks_cut_off_warns(tmp_path):
    assert codes(read(tmp_path, TEXT + "2024-02-29,Main,Wake,13")) == ["cut_off"]


@pytest.mark.parametrize("closing", ["rice", 'pie 9"'])
def test_stray_quote_does_not_hide_lines(tmp_path, closing):
    items = ["rice", '"beans', closing, "rice", "rice"]
    text = "".join(f"{line},{item}\n" for line, item in zip(TEXT.splitlines(), ["item", *items], strict=True))
    with pytest.raises(UnreadableFileError, match="line 3 opens a quotation mark"):
        read(tmp_path, text)


def test_merged_label_counts_for_each_row_and_a_merged_weight_once(tmp_path):
    def merge(*ranges):
        return lambda book: [book["S"].merge_cells(cells) for cells in ranges]

    assert_clean(read(tmp_path, xlsx({"S": ROWS}, merge("A2:A3", "C2:C3"))))
    assert rejected(read(tmp_path, xlsx({"S": ROWS}, merge("D2:D3")))) == {3: "no weight"}


MONTHLY = [
    HEADER,
    ["Jan 2024", "Main", "Wake", 2469],
    ["Jan 2024", "Durham", "Doña Ana", 20000],
    ["Feb 2024", "Main", "St. Clair", -500],
    ["Feb 2024", "Durham", "Durham", 750.25],
]


@pytest.mark.parametrize(
    "other",
    [ROWS, ROWS[:3], MONTHLY, [["county", "pounds"], ["Wake", 2469]]],
    ids=["copy", "filtered copy", "monthly summary", "pivot table"],
)
def test_sheet_that_repeats_the_data_is_passed_over(tmp_path, other):
    assert_clean(read(tmp_path, xlsx({"Data": ROWS, "Other": other})), ["sheet_passed_over"])


def test_hidden_sheet_is_read_only_if_named(tmp_path):
    content = xlsx(
        {"Data": ROWS, "Old": ROWS[:2]}, lambda book: setattr(book["Old"], "sheet_state", "hidden")
    )
    assert_clean(read(tmp_path, content), ["sheet_passed_over"])
    assert good(read(tmp_path, content, sheet="o*")) == CLEAN[:1]
    with pytest.raises(UnreadableFileError, match=r'no sheet "Orders".*"Data", "Old"'):
        read(tmp_path, content, sheet="Orders")


def test_sheets_that_may_not_add_up(tmp_path):
    extra = ["2024-01-05", "Main", "Wake", 7]
    assert codes(read(tmp_path, xlsx({"Dry": ROWS, "Fresh": [HEADER, extra]}))) == ["sheets_added"]
    with pytest.raises(UnreadableFileError, match=r'sheet = \["Dry"\]'):
        read(tmp_path, xlsx({"Dry": ROWS, "Plan": [[*HEADER, "goal"], [*extra, 9]]}))


def test_one_workbook_serves_two_kinds(tmp_path):
    header = ["date", "facility", "pounds"]
    content = xlsx(
        {"Donations": [header, ["2024-01-01", "Main", 5]], "Stock": [header, ["2024-01-01", "Main", 9]]}
    )
    assert [list(read(tmp_path, content, kind).lines.pounds) for kind in ("donations", "inventory")] == [
        [5],
        [9],
    ]


def test_sheet_without_dates_is_dated_by_its_name(tmp_path):
    export = read(tmp_path, xlsx({"March 2024": [HEADER[1:], CLEAN[0][1:], ["Total", "", 1234.5]]}))
    assert (good(export), codes(export)) == ([(date(2024, 3, 1), *CLEAN[0][1:])], ["dated_by_sheet"])


def test_lines_that_stop_at_excels_last_row_warn(tmp_path):
    assert_clean(
        read(tmp_path, "\n".join(TEXT.splitlines()[:-1]) + "\n" * 65_531 + delimited(CLEAN[-1:])),
        ["row_limit"],
    )


def zipped(name):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(name, TEXT)
    return content.getvalue()


UNREADABLE = {
    "empty": b"",
    "PDF": b"%PDF-1.7\n",
    "ZIP archive": zipped("orders.csv"),
    "damaged or unfinished": FORMS["xlsx"][:2000],
    "neither a text table nor a workbook": random.Random(1).randbytes(5000),
    "ends in empty bytes": TEXT.encode() + bytes(4096),
    "middle of its table": FORMS["html called xls"][:200],
    "no table": "<html><body>Please sign in</body></html>",
    "No header is recognised": delimited(CLEAN),
    "stray cells": xlsx({"S": ROWS}, lambda book: book["S"].cell(1_048_576, 16_384, "x")),
}


@pytest.mark.parametrize("cause", UNREADABLE)
def test_unreadable_file_is_named_with_its_cause(tmp_path, cause):
    with pytest.raises(UnreadableFileError, match=f"^orders.csv.*{cause}"):
        read(tmp_path, UNREADABLE[cause])


@pytest.mark.parametrize(
    ("module", "limit", "content"),
    [
        (formats, "MAX_FILE_BYTES", TEXT),
        (workbook, "MAX_UNPACKED_BYTES", FORMS["xlsx"]),
        (gather, "MAX_LINES", TEXT),
    ],
    ids=["bytes", "unpacked", "lines"],
)
def test_file_past_a_limit_is_refused(tmp_path, monkeypatch, module, limit, content):
    monkeypatch.setattr(module, limit, 4)
    with pytest.raises(UnreadableFileError, match=r"limit.*fewer months"):
        read(tmp_path, content)


def test_size_alone_can_be_checked(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "MAX_FILE_BYTES", 4)
    (tmp_path / "file").write_bytes(b"1234")
    refuse_oversize(tmp_path / "file", "big.csv")
    (tmp_path / "file").write_bytes(b"12345")
    with pytest.raises(UnreadableFileError, match=r"big\.csv"):
        refuse_oversize(tmp_path / "file", "big.csv")


@pytest.mark.slow
@pytest.mark.parametrize("form", ["subtotals", "utf-16", "xlsx", "html called xls"])
def test_damaged_file_is_read_or_refused_with_a_known_cause(tmp_path, form):
    content = FORMS[form]
    content = delimited(content) if isinstance(content, list) else content
    content = content.encode() if isinstance(content, str) else content
    rng = random.Random(form)
    for _ in range(60):
        at = rng.randrange(len(content))
        damaged = (
            content[:at]
            + rng.choice([b"", b'"', b",", b"\n", rng.randbytes(3)])
            + content[at + rng.choice([0, 1, 9, 9999]) :]
        )
        try:
            lines = read(tmp_path, damaged).lines
        except UnreadableFileError as error:
            assert isinstance(error.__cause__, ReadingError)
        else:
            assert lines[lines.reason.isna()][["date", "pounds"]].notna().all(axis=None)


def ods(rows):
    spaces = {
        name: f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0" for name in ("office", "table", "text")
    }
    declared = " ".join(f'xmlns:{name}="{address}"' for name, address in spaces.items())
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {declared}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def test_open_document_with_a_far_cell_is_refused_before_it_is_unpacked(tmp_path):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    row = "<table:table-row>{}</table:table-row>".format
    gap = '<table:table-cell table:number-columns-repeated="1000"/>'
    blank = f'<table:table-row table:number-rows-repeated="90000">{gap}</table:table-row>'
    table = "".join(row("".join(map(cell, line))) for line in [HEADER, *CLEAN]) + blank
    assert_clean(read(tmp_path, ods(table)))
    with pytest.raises(UnreadableFileError, match="row 90,007 and column ALM"):
        read(tmp_path, ods(table + row(gap + cell("x"))))
