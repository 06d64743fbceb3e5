"""A plan as an Excel workbook, in which every name is text."""

import io
import math

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from dagster_project.planning.tables import Sheet
from dagster_project.text.spreadsheets import as_text

BOLD = Font(bold=True)
LINE_POINTS = 15
LEAST_WIDTH, MOST_WIDTH = 14, 50
NARROW_COLUMNS = 6
_TITLE_LENGTH = 31
"""The longest name that Excel allows a worksheet."""


def workbook(sentences: list[str], sheets: list[Sheet]) -> bytes:
    """A worksheet for each table. The sentences stand above the first."""
    book = Workbook()
    book.remove(book.active)
    for number, sheet in enumerate(sheets):
        page = book.create_sheet(sheet.title[:_TITLE_LENGTH])
        page.sheet_properties.pageSetUpPr.fitToPage = True
        page.page_setup.fitToHeight = 0
        page.page_setup.orientation = "landscape" if len(sheet.columns) > NARROW_COLUMNS else "portrait"
        if number == 0:
            width = _table(page, sheet, top=len(sentences) + 2)
            _paragraphs(page, sentences, len(sheet.columns), width)
        else:
            _table(page, sheet, top=1)
            page.freeze_panes = "B2"
            page.auto_filter.ref = page.dimensions
            page.print_title_rows = "1:1"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _table(page: Worksheet, sheet: Sheet, top: int) -> int:
    """Write a table, and return its width in characters."""
    total = 0
    for index, (column, cells) in enumerate(
        zip(sheet.columns, zip(*sheet.cells, strict=True), strict=True), 1
    ):
        heading = as_text(page.cell(top, index), column.heading)
        heading.font = BOLD
        heading.alignment = Alignment(horizontal="left" if column.decimals is None else "center")
        for row, value in enumerate(cells, top + 1):
            if isinstance(value, str):
                as_text(page.cell(row, index), value)
            elif value is not None:
                page.cell(row, index, value).number_format = f"#,##{0:.{column.decimals}f}"
        longest = max(len(text) for text in (column.heading, *cells) if isinstance(text, str))
        width = min(max(longest + 5, LEAST_WIDTH), MOST_WIDTH)
        page.column_dimensions[get_column_letter(index)].width = width
        total += width
    return total


def _paragraphs(page: Worksheet, sentences: list[str], columns: int, width: int) -> None:
    for row, sentence in enumerate(sentences, 1):
        as_text(page.cell(row, 1), sentence).alignment = Alignment(wrap_text=True, vertical="top")
        page.merge_cells(start_row=row, end_row=row, start_column=1, end_column=columns)
        page.row_dimensions[row].height = LINE_POINTS * math.ceil(
            len(sentence) / width
        )  # Excel cannot fit it
    page.cell(1, 1).font = BOLD
