"""Hidden rows, error cells, the 1904 system, and sheets that are read in pieces."""

import io
from datetime import date, datetime

import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from dagster_project.exports.formats import large_sheets, workbook
from tests.exports.samples import CLEAN, HEADER, assert_clean, codes, good, read, rejected, xlsx

EXTRA = (date(2024, 2, 2), "Main", "Wake", 900.0)
ROWS = [HEADER, *CLEAN, EXTRA]


def old_format(rows, edit):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S", cell_overwrite_ok=True)
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(r, c, str(cell) if isinstance(cell, date) else cell)
    edit(book, sheet)
    book.save(content := io.BytesIO())
    return content.getvalue()


def xml_2003(rows, marked="", settings=""):
    cells = ["".join(f'<Cell><Data ss:Type="String">{cell}</Data></Cell>' for cell in row) for row in rows]
    table = "".join(f"<Row>{row}</Row>" for row in cells[:-1]) + f"<Row {marked}>{cells[-1]}</Row>"
    return f'<Workbook>{settings}<Worksheet ss:Name="S"><Table>{table}</Table></Worksheet></Workbook>'


HIDDEN = {
    "xlsx": lambda: xlsx({"S": ROWS}, lambda book: setattr(book["S"].row_dimensions[7], "hidden", True)),
    "xls": lambda: old_format(ROWS, lambda book, sheet: setattr(sheet.row(6), "hidden", True)),
    "xml": lambda: xml_2003(ROWS, 'ss:Hidden="1"'),
}


@pytest.mark.parametrize("write", HIDDEN.values(), ids=HIDDEN)
def test_hidden_rows_warn_until_the_settings_choose(tmp_path, write):
    content = write()
    export = read(tmp_path, content)
    assert (good(export), codes(export)) == ([*CLEAN, EXTRA], ["hidden_rows"])
    assert "with 900 lb" in export.notes[0].message
    assert_clean(read(tmp_path, content, hidden_rows="skip"))
    assert codes(read(tmp_path, content, hidden_rows="count")) == []


def test_folded_group_is_no_filter(tmp_path):
    assert_clean(
        read(tmp_path, xlsx({"S": ROWS[:-1]}, lambda b: b["S"].row_dimensions.group(2, 4, hidden=True)))
    )


@pytest.mark.parametrize("column", range(4))
@pytest.mark.parametrize("error", ["#N/A", "#REF!", "=VLOOKUP(A1,B:C,2)"])
def test_error_is_no_blank_to_fill_down_or_put_outside(tmp_path, column, error):
    bad = [error if i == column else cell for i, cell in enumerate(EXTRA)]
    content = xlsx({"Notes": [["x"]], "S": [[None, *row] for row in [HEADER, *CLEAN, bad, ["#N/A"] * 4]]})
    export = read(tmp_path, content, fill_down=HEADER[:3], settings={"destinations": {"blank": "outside"}})
    assert (good(export), rejected(export)) == (CLEAN, {7: "error cell"})


def test_error_in_the_old_format_is_not_filled_down_either(tmp_path):
    rows = [*ROWS, (*EXTRA[:2], "", 5)]
    export = read(
        tmp_path, old_format(rows, lambda b, s: s.row(6).set_cell_error(2, "#N/A!")), fill_down="county"
    )
    assert (good(export), rejected(export)) == (CLEAN, {7: "error cell", 8: "error cell"})


def test_error_in_a_column_that_skip_reads_warns(tmp_path):
    rows = [[*HEADER, "Kind"], *([*line, "#N/A"] for line in CLEAN), [*EXTRA, "Soap"]]
    assert_clean(read(tmp_path, xlsx({"S": rows}), skip={"Kind": "Soap"}), ["error_cells"])


def test_bare_day_numbers_follow_the_workbooks_first_day(tmp_path):
    rows = [HEADER, *(((line[0] - date(1904, 1, 1)).days, *line[1:]) for line in CLEAN)]
    mixed = [*rows[:3], *CLEAN[2:]]
    assert_clean(read(tmp_path, xlsx({"S": mixed}, lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))))
    assert_clean(read(tmp_path, old_format(rows, lambda book, sheet: setattr(book, "dates_1904", True))))
    assert_clean(read(tmp_path, xml_2003(rows, settings="<ExcelWorkbook><Date1904/></ExcelWorkbook>")))


def test_sheet_in_pieces_reads_as_it_does_whole(tmp_path, monkeypatch):
    lines = [[None, datetime(2024, 1, 1 + n % 28, n % 24), "Main", "Wake", n + 0.5] for n in range(300)]
    lines[150][3], lines[200] = "#N/A", []
    rows = [["Orders"], [], [None, *HEADER], *lines]
    content = xlsx({"S": rows}, lambda book: book["S"].merge_cells("C10:C90"))
    whole = read(tmp_path, content)
    monkeypatch.setattr(large_sheets, "PIECE_BYTES", 3_000)
    pieces = []
    monkeypatch.setattr(
        workbook, "rows_in_pieces", lambda *a: pieces.append(a) or large_sheets.rows_in_pieces(*a)
    )
    assert read(tmp_path, content).lines.equals(whole.lines)
    assert (len(pieces), len(good(whole)), rejected(whole)) == (1, 298, {154: "error cell"})
