"""Keeps users' text text in a workbook."""

import re

from openpyxl.cell.cell import Cell

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
"""The characters that XML 1.0 forbids. openpyxl looks only for the control characters among them."""


def as_text(cell: Cell, text: str) -> Cell:
    """The cell, holding this text with a replacement mark for each character that a workbook cannot hold.

    Left alone, =1+1 would be stored as a formula and #N/A as an error.
    """
    cell.value = _NOT_XML.sub("\ufffd", text)
    cell.data_type = "s"
    cell.quotePrefix = True  # and it stays text when someone edits the cell
    return cell
