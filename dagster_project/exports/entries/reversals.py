"""Lines that take food back, though their weight has the same sign as the rest."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from dagster_project.exports.cells import quoted
from dagster_project.exports.entries.markers import YES, Marker, markers, named
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.raw_table import Mask, RawTable, some_lines
from dagster_project.exports.values.selections import ANY_NEGATIVE, NEGATIVE_NUMBER
from dagster_project.exports.warnings.notes import Note

_NEGATIVE = r"[-\u2212\u2013(] ?[\d.,' ]*[1-9].*|[\d.,' ]*[1-9][\d.,' ]*-|-"
_POSITIVE = r"\+? ?[\d.,' ]*[1-9][\d.,' ]*[a-z]*|\+"
_UNDONE = r"(\w+ )?reversal|(undo|reverse)( \w+)?"
_RETURNS: dict[Kind, str] = {
    "shipments": rf"{_UNDONE}|(posted )?(sales |agency |customer |a/?r )?(returns?( receipt| delivery)?|"
    r"credit( memo| note)?)|ret|rtn|custcred|(cash )?refund",
    "donations": rf"{_UNDONE}|(purchase|vendor|donor|goods) (return( shipment)?|credit( memo)?)|bill credit|"
    r"vendcred|return to (vendor|donor)",
    "transfers": _UNDONE,
}
SAP_MOVEMENTS: dict[Kind, tuple[str, str]] = {
    "shipments": ("601|201|261", "602|202|262|65[1357]"),
    "donations": ("10[15]|5[01]1|123|162", "10[26]|5[01]2|122|161"),
    "transfers": ("30[13]|31[13]|351|64[137]", "30[24]|31[24]|352|64[248]"),
}
"""SAP's movement types for each kind, and those that take them back."""
_CREDIT_NUMBERS = "cm|cn|crm|scm|rma|ret|rtn"
"""How the numbers of credit memos and returns start."""
_FEW_LINES = 3
_NEARLY_HALF = 0.4


def reversals(table: RawTable, lines: pd.DataFrame, kind: Kind, by_quantity: bool) -> Mask:
    """The lines with pounds above 0 that another column shows to be returns or undone lines."""
    forward = (lines["pounds"] > 0).to_numpy()
    turned = np.zeros(len(lines), dtype=bool)
    signs = [*markers(table, lines, "sign"), named(table, lines, "quantity") if by_quantity else None]
    for column in filter(None, signs):
        rows = _against_the_rest(column, forward, kind)
        turned |= rows
        if rows.any() and lines["pounds"][rows].sum() > _NEARLY_HALF * lines["pounds"][forward].sum():
            message = (
                f"{some_lines(table, lines[rows])} have the opposite sign to the others in "
                f"{quoted(column.header)}, and were taken off. That is about half of the food. If the file "
                f"has both sides of each entry, drop one with `skip` under [exports.{kind}]."
            )
            table.notes.append(Note("reversed_lines", message))
    for column, marked in _returns(table, lines, kind):
        if (rows := marked & forward & ~turned).any() and (forward & ~marked).any():
            # Beside returns that are signed already, one that is not undoes a return.
            if (marked & ~forward & (lines["pounds"] < 0).to_numpy()).any() or (marked & turned).any():
                continue
            turned |= rows
            message = (
                f"{some_lines(table, lines[rows])} have {column.values(rows)} as their "
                f"{quoted(column.header)}, and were taken off as returns. To confirm that, write "
                f"{column.setting('reverse', rows)} under [exports.{kind}]. If no food came back, write skip "
                "in place of reverse."
            )
            table.notes.append(Note("reversed_lines", message))
        elif rows.any():
            table.notes.append(_in_doubt(table, lines, column, rows, kind))
    for column, rows, values in _suspects(table, lines, kind):
        if rows.any() and not (rows & (turned | (lines["pounds"] < 0).to_numpy())).any():
            table.notes.append(_in_doubt(table, lines, column, rows, kind, values))
    return turned


def _against_the_rest(column: Marker, forward: Mask, kind: Kind) -> Mask:
    """A ledger gives all outflows negative quantities, and there a positive one is the return."""
    negative = column.has(_NEGATIVE) & forward
    if not re.fullmatch("sign|\\W+", column.header, re.I):
        negative &= ~column.has("-")  # zero, in Excel's accounting format
    if not negative.any():
        return negative
    positive = column.has(_POSITIVE) & forward
    if kind in ("shipments", "transfers") and negative.sum() > positive.sum():
        return positive
    return negative if positive.any() or negative.sum() <= _FEW_LINES else positive


def _returns(table: RawTable, lines: pd.DataFrame, kind: Kind) -> Iterator[tuple[Marker, Mask]]:
    if kind in _RETURNS:
        for column in (*markers(table, lines, "entry"), *markers(table, lines, "type")):
            yield column, column.has(_RETURNS[kind])
        for column in markers(table, lines, "movement"):
            yield column, column.has(rf"{_RETURNS[kind]}|({SAP_MOVEMENTS[kind][1]})\b.*")


def _suspects(table: RawTable, lines: pd.DataFrame, kind: Kind) -> Iterator[tuple[Marker, Mask, str]]:
    """Marks that leave open whether a line undoes another, was undone, or is another kind of entry.

    With each come the patterns that pick its lines, where its values are too many to list.
    """
    weighed = (lines["pounds"].abs() > 0).to_numpy()
    for column in markers(table, lines, "reversal"):
        yield column, column.has(YES) & weighed, ""
    for column in markers(table, lines, "money"):
        if (rows := column.has(NEGATIVE_NUMBER) & weighed).sum() < weighed.sum() / 2:
            yield column, rows, quoted(ANY_NEGATIVE)
    for column in filter(None, [named(table, lines, "order")]):
        if (rows := column.has(rf"({_CREDIT_NUMBERS})\W*\d.*") & weighed).sum() < weighed.sum() / 2:
            starts = {re.split(r"[\W\d]", text)[0].upper() for text in column.texts(rows)}
            yield column, rows, ", ".join(quoted(f"{start}*") for start in sorted(starts))
    inward, outward = "in(bound|coming)?|i|s|d|dr|debit", "out(bound|going)?|o|h|c|cr|credit"
    for column in markers(table, lines, "direction") if kind != "inventory" else ():
        sides = [column.has(pattern) & weighed for pattern in (inward, outward)]
        if all(side.any() for side in sides):
            books = not re.search("dir|in.?out", column.header, re.I)  # either may be the debit
            yield column, min(sides, key=np.sum) if books else sides[kind == "donations"], ""


def _in_doubt(
    table: RawTable, lines: pd.DataFrame, column: Marker, rows: Mask, kind: Kind, values: str = ""
) -> Note:
    message = (
        f"{some_lines(table, lines[rows])} have {column.values(rows)} as their {quoted(column.header)}, and "
        f"were added to the {kind}. If they take food back, write {column.setting('reverse', rows, values)} "
        f"under [exports.{kind}]. In place of reverse, skip drops them and count_anyway confirms them."
    )
    return Note("may_be_reversals", message)
