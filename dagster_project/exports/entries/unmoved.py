"""Lines that a status, flag or type marks as no movement of this kind. They count, with a warning."""

from collections.abc import Iterator

import pandas as pd

from dagster_project.exports.cells import quoted
from dagster_project.exports.entries.documents import BILLED, MOVED
from dagster_project.exports.entries.markers import NO, YES, Marker, markers
from dagster_project.exports.entries.reversals import SAP_MOVEMENTS
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.raw_table import Mask, RawTable
from dagster_project.exports.warnings.notes import Note

_NOT_MOVED = (
    r".*(cancel|void|delet|reject|declin|draft|pending(?! (bill|pay|invoic))|no.?show).*|new|entered|on hold"
)
_NOT_YET = (
    r"back.?order(ed)?|(un|not )(shipped|delivered|fulfilled|posted|received|picked up)|scheduled|planned|"
    r"submitted|requested|ordered|released|allocated|reserved|picking|picked|packed|in progress|failed|"
    r"refused|expired|reversed|returned|quote|v|vd|x|cx|cxl|canc?"
)
"""Statuses that say so only beside others, since some systems have no later one."""
_OTHER_ENTRIES: dict[Kind, str] = {
    "donations": r"(sale|ship|distribut).*|.*(transfer|adj|consumption|output).*",
    "shipments": r"(purchase|receipt|donation).*|.*(transfer|adj|consumption|output).*",
    "transfers": r"(sale|purchase|donation).*|.*(adj|consumption|output).*",
}
_NO_MOVEMENT = (
    r"estimate|quot(e|ation)|opportunity|pro.?forma.*|(vendor )?return (authori[sz]ation|order)|rma|rtnauth|"
    r"void(ed)?|cancel+(ed|ation)|journal( entry)?|(assembly )?(un)?build( assembly)?|work ?order|"
    r"(inventory |stock |positive |negative )?(adjust(ment)?|adjmt\.?|count|worksheet|revaluation)|invadjst|"
    r"(opening|beginning|closing|ending) balance|bin transfer|g/l account|charge \(item\)"
)
_OTHER_DOCUMENTS: dict[Kind, str] = {
    "donations": r"sales?( .*)?|shipment|distribution|item fulfil+ment|(inventory|stock) transfer",
    "shipments": r"(inventory |stock |warehouse )?transfer( order| shipment| receipt| in| out)?|item receipt|"
    r"purchase (order|receipt|invoice)",
    "transfers": r"sales?( .*)?|distribution|donation|purchase( .*)?",
}
_KIT, _COMPONENT = r"kit(/package)?|bundle|(item )?group|assembly|parent", r"(kit )?(component|member)|child"


def unwanted_lines(table: RawTable, lines: pd.DataFrame, kind: Kind) -> Iterator[Note]:
    """`lines` are the good ones, with reversals below 0."""
    told = lines["pounds"].isna().to_numpy().copy()
    for column, rows, values in _marked(table, lines, kind):
        if (rows & ~told).any():
            told |= rows
            pounds = lines["pounds"][rows]
            message = (
                f"{len(pounds):,} of the lines, with {pounds.abs().sum():,.0f} lb, have "
                f"{values or column.values(rows)} as their {quoted(column.header)}, and were counted as "
                f"{kind}. To drop them, write {column.setting('skip', rows, values)} under [exports.{kind}]. "
                "If they belong, write count_anyway in place of skip."
            )
            yield Note("unwanted_lines", message)


def _marked(table: RawTable, lines: pd.DataFrame, kind: Kind) -> Iterator[tuple[Marker, Mask, str]]:
    for column, rows, values in _called_off(table, lines):
        # A cancellation that is itself a negative line has done its work.
        if lines["pounds"][rows].sum() > 0.005 or (lines["pounds"] < 0).all():
            yield column, rows, values
    if kind == "inventory":
        return
    for column in markers(table, lines, "entry"):
        yield column, column.has(f"{_OTHER_ENTRIES[kind]}|{_NO_MOVEMENT}|{_OTHER_DOCUMENTS[kind]}"), ""
    for column in (*markers(table, lines, "type"), *markers(table, lines, "movement")):
        pattern = f"{_NO_MOVEMENT}|{_OTHER_DOCUMENTS[kind]}"
        # A column called Type may hold the food's source, so "Purchase" needs a document beside it.
        if kind == "shipments" and (column.has(f"{MOVED}|{BILLED}|sales?")).any():
            pattern += "|purchase|receipt|donation|bill|goods receipt"
        if column.has(_COMPONENT).any():
            pattern += f"|{_KIT}"
        yield column, column.has(pattern), ""
    for column in markers(table, lines, "movement"):
        own = column.has(rf"({'|'.join(SAP_MOVEMENTS[kind])})\b.*")
        if own.any():
            yield column, column.has(r"\d{3}\b.*") & ~own, ""


def _called_off(table: RawTable, lines: pd.DataFrame) -> Iterator[tuple[Marker, Mask, str]]:
    for column in markers(table, lines, "status"):
        rows, not_yet = column.has(_NOT_MOVED), column.has(_NOT_YET)
        if not column.has("paid( in full)?").any():  # an open invoice is only unpaid
            rows |= column.has("open")
        yield column, rows | not_yet if (column.present & ~not_yet & ~rows).any() else rows, ""
    for column in markers(table, lines, "void"):
        yield column, column.has(f"{YES}|void(ed)?|cancel+ed|deleted"), ""
    for column in markers(table, lines, "void date"):
        yield column, column.has(r"(?!.*(1753|0001|1899|1900|0000)).*\d\d.*"), quoted("*")
    for column in markers(table, lines, "done"):
        if not (undone := column.has(rf"{NO}|0[.,]0+")).all():
            yield column, undone, ""
    for column in markers(table, lines, "memo"):
        yield column, column.has(r"void(ed)?(:.*)?"), quoted("VOID*")
