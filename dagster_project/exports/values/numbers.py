"""Numbers as ledgers and spreadsheets write them."""

import math
import re
from typing import NamedTuple

import numpy as np

from dagster_project.exports.cells import Cell, ReadingError, text_of
from dagster_project.exports.options import DecimalMark
from dagster_project.exports.values.format_detection import Ballot
from solvers.values import Floats

_UNIT = r"(?: ?(lbs?|pounds?|#|kgs?|kilos?|kilograms?)\.?)?"
_NUMBER = re.compile(rf"(\(|[-+])? ?([\d.,][\d.,' ]*?)(e[-+]?\d{{1,3}})?{_UNIT} ?(\)|-)?{_UNIT}", re.ASCII)
_DIGITS = {
    ".": re.compile(r"([1-9]\d{0,2}(?:([,' ])\d{3})(?:\2\d{3})*|\d*)(?:\.(\d*))?"),
    ",": re.compile(r"([1-9]\d{0,2}(?:([.' ])\d{3})(?:\2\d{3})*|\d*)(?:,(\d*))?"),
}
_SIGNS = {(None, None): 1, ("+", None): 1, ("-", None): -1, (None, "-"): -1, ("(", ")"): -1}
_POINTED = re.compile(r"-?(?:\d+\.(?:\d\d?|\d{4,})|[1-9]\d{0,2}(?:,\d{3})+\.\d+)", re.ASCII)
_LOOKALIKES = str.maketrans("\u2212\u2013\u2014\u2019", "---'")


class ParsedNumber(NamedTuple):
    """A cell's value under either decimal mark (NaN where it has none), and the unit that it states."""

    point: float = math.nan
    comma: float = math.nan
    unit: str = ""


def read_number(cell: Cell) -> ParsedNumber:
    if isinstance(cell, float):
        return ParsedNumber(cell, cell)
    if not isinstance(cell, str):
        return ParsedNumber()
    if cell.isdecimal() and cell.isascii():
        return ParsedNumber(float(cell), float(cell))
    text = text_of(cell).lower().translate(_LOOKALIKES)
    if text == "-":  # zero in Excel's accounting format
        return ParsedNumber(0.0, 0.0)
    if not (match := _NUMBER.fullmatch(text)):
        return ParsedNumber()
    before, digits, exponent, inner_unit, after, outer_unit = match.groups()
    if (sign := _SIGNS.get((before, after))) is None:
        return ParsedNumber()

    def under(mark: str) -> float:
        parts = _DIGITS[mark].fullmatch(digits)
        if not parts or not (parts[1] or parts[3]) or (exponent and parts[2]):
            return math.nan
        whole = parts[1].replace(parts[2], "") if parts[2] else parts[1]
        return sign * float(f"{whole or 0}.{parts[3] or 0}{exponent or ''}")

    unit = inner_unit or outer_unit or ""
    return ParsedNumber(under("."), under(","), unit and ("kg" if unit.startswith("k") else "lb"))


def read_numbers(ballot: Ballot, mark: DecimalMark, semicolons: bool) -> tuple[Floats, list[str]]:
    """The value and stated unit of each distinct cell. Semicolons between cells suggest decimal commas."""
    cells = ballot.column.values
    # The commonest form is worth a short cut: a large export has half a million different weights.
    point = np.array(
        [float(c.replace(",", "")) if isinstance(c, str) and _POINTED.fullmatch(c) else np.nan for c in cells]
    )
    comma, units = np.full(len(cells), np.nan), [""] * len(cells)
    for index in np.flatnonzero(np.isnan(point)).tolist():
        point[index], comma[index], units[index] = read_number(cells[index])
    values = (
        point if (_decide(ballot, point, comma, semicolons) if mark == "auto" else mark) == "." else comma
    )
    return np.where(np.isfinite(values), values, np.nan), units


def _decide(ballot: Ballot, point: Floats, comma: Floats, semicolons: bool) -> str:
    def where(mask: np.ndarray) -> list[int]:
        return np.flatnonzero(mask).tolist()

    evidence = {
        ".": where(np.isnan(comma) & ~np.isnan(point)),
        ",": where(np.isnan(point) & ~np.isnan(comma)),
    }
    winner = ballot.winner(evidence, "decimal_mark", "decimal marks")
    like_1_comma_234, like_1_point_234 = where(abs(point) > abs(comma)), where(abs(point) < abs(comma))
    if winner is None:
        doubtful = like_1_point_234 or (like_1_comma_234 if semicolons else [])
    elif winner == "," and not semicolons and ballot.rows(like_1_comma_234) > ballot.rows(evidence[","]):
        doubtful = like_1_comma_234  # one slip such as 12,5 must not divide a column by a thousand
    else:
        doubtful = []
    if doubtful:
        advice = ballot.advice('decimal_mark = "."', 'decimal_mark = ","')
        raise ReadingError(
            f"{ballot.example(doubtful)} is ambiguous: its mark may separate thousands or decimals, and the "
            f"column does not show which. To say which is the decimal mark, {advice}."
        )
    return winner or "."
