"""Weights such as 19,651, whose comma may be a decimal mark although no other weight shows it."""

import re

from dagster_project.exports.cells import ReadingError, text_of
from dagster_project.exports.layout.raw_table import RawTable
from dagster_project.exports.values.format_detection import Ballot
from dagster_project.exports.values.numbers import read_number
from dagster_project.exports.warnings.notes import Note

_DECIMAL_COMMA = re.compile(r"-?[\d.]+,(\d\d?|\d{4})|\d\d\.\d\d\.\d{4}\b.*")
_DECIMAL_POINT = re.compile(r"-?\$?[\d,]+\.\d\d?")


def check_commas(table: RawTable, ballot: Ballot) -> None:
    """Refuse the file if its other columns are written the European way, and warn if nothing tells."""
    if table.delimiter in ("", ",", ";"):
        return
    either, plain = [], False
    for index, cell in enumerate(ballot.column.values):
        point, comma, _ = read_number(cell)
        if abs(point) > abs(comma):
            either.append(index)
        elif point == comma:
            plain = plain or point != 0
        elif abs(point) >= 0 or abs(comma) >= 0:
            return  # this weight shows the mark
    if not either:
        return
    texts = [text_of(cell) for part in table.parts for cells in part.sample.values() for cell in cells]
    advice = ballot.advice('decimal_mark = "."', 'decimal_mark = ","')
    if any(map(_DECIMAL_POINT.fullmatch, texts)):
        return
    if any(map(_DECIMAL_COMMA.fullmatch, texts)):
        raise ReadingError(
            f"{ballot.example(either)} is ambiguous: its comma may separate thousands, but other columns are "
            f"written as where it marks decimals. To say which is the decimal mark, {advice}."
        )
    if not plain:
        message = (
            f"Every weight looks like {ballot.example(either)}, and its comma was taken to separate "
            f"thousands. To say which is the decimal mark, {advice}."
        )
        table.notes.append(Note("decimal_mark", message))
