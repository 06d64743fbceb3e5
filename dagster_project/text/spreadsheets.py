"""Keeps users' text text in a workbook."""

from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell


def as_text(cell: Cell, text: str) -> Cell:
    """Left alone, =1+1 would be stored as a formula and #N/A as an error."""
    cell.value = ILLEGAL_CHARACTERS_RE.sub("\ufffd", text)
    cell.data_type = "s"
    cell.quotePrefix = True  # and it stays text when someone edits the cell
    return cell
