"""Lines that a status, flag or type marks as no movement of this kind. They count, with a warning."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from dagster_project.exports.cells import key_of, quoted, text_of
from dagster_project.exports.entries.documents import BILLED, MOVED
from dagster_project.exports.entries.markers import NO, YES, Marker, markers
from dagster_project.exports.entries.reversals import SAP_MOVEMENTS
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.raw_table import Mask, RawTable
from dagster_project.exports.options import ExportOptions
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
    "donations": r"(sale|ship|distribut|issue).*|shp|.*(transfer|xfe?r|trf|adj|consumption|output).*",
    "shipments": r"(purchase|receipt|donation).*|rcv|rcpt|.*(transfer|xfe?r|trf|adj|consumption|output).*",
    "transfers": r"(sale|purchase|donation).*|.*(adj|consumption|output).*",
}
_NO_MOVEMENT = (
    r"estimate|quot(e|ation)|opportunity|pro.?forma.*|(vendor )?return (authori[sz]ation|order)|rma|rtnauth|"
    r"void(ed)?|cancel+(ed|ation)|journal( entry)?|(assembly )?(un)?build( assembly)?|work ?order|"
    r"(inventory |stock |positive |negative )?(adjust(ment)?|adjmt\.?|count|worksheet|revaluation)|invadjst|"
    r"adj|write.?off|scrap|disposal|spoilage|"
    r"(opening|beginning|closing|ending) balance|bin transfer|g/l account|charge \(item\)"
)
_OTHER_DOCUMENTS: dict[Kind, str] = {
    "donations": r"sales?( .*)?|shipment|distribution|item fulfil+ment|(inventory|stock) transfer",
    "shipments": r"(inventory |stock |warehouse )?transfer( order| shipment| receipt| in| out)?|item receipt|"
    r"purchase (order|receipt|invoice)|xfe?r|trf",
    "transfers": r"sales?( .*)?|distribution|donation|purchase( .*)?",
}
LEDGER_CODES: dict[Kind, str] = {"donations": "0|12", "shipments": "1", "transfers": "4"}
"""Each kind's numbers in an Item Ledger Entry Type. Ceres adds 12, a donation, to Business Central's."""
_CODE = r"\d{1,3}|[a-z]{1,2}\d{0,2}|(?-i:[A-Z]{3})"
_SAP_CODE = rf"({'|'.join(pattern for both in SAP_MOVEMENTS.values() for pattern in both)})\b.*"
_KIT, _COMPONENT = r"kit(/package)?|bundle|(item )?group|assembly|parent", r"(kit )?(component|member)|child"


def unwanted_lines(
    table: RawTable, lines: pd.DataFrame, kind: Kind, options: ExportOptions | None = None
) -> Iterator[Note]:
    """A warning for each mark that some lines have. `lines` are the good ones, with reversals below 0."""
    told = np.zeros(len(lines), dtype=bool)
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
    yield from _coded(table, lines, kind, told, options or ExportOptions())


def _coded(
    table: RawTable, lines: pd.DataFrame, kind: Kind, told: Mask, options: ExportOptions
) -> Iterator[Note]:
    """Types or states that are given as codes, of which only the bank knows the meaning."""
    roles = ("entry", "status", "movement", "type") if kind != "inventory" else ()
    for role, column in [(each, found) for each in roles for found in markers(table, lines, each)]:
        key, coded = key_of(column.header), column.has(_CODE)
        of_goods = role == "type" and not re.match("doc|record|voucher|activity", key)
        known = _ledger_codes(column, kind) is not None or column.has(_SAP_CODE).any()
        if of_goods or known or options.settles(column.header) or (coded & told).any():
            continue
        if len(column.texts(coded)) < 2 or coded.sum() < column.has(".+").sum():
            continue
        texts = np.array([text_of(cell) for cell in column.cells.values])[column.cells.codes[coded]]
        pounds = lines["pounds"][coded].abs().groupby(texts).sum().sort_values(ascending=False)
        lesser = coded & ~column.has(re.escape(pounds.index[0]))
        shown = "; ".join(f"{quoted(code)} {total:,.0f} lb" for code, total in pounds.head(10).items())
        message = (
            f"{quoted(column.header)} holds codes, and all were counted as {kind}: {shown}. If some are "
            f"other entries or moved no food, drop those under [exports.{kind}], as in "
            f"{column.setting('skip', lesser)}. If all belong, write count_anyway in place of skip."
        )
        yield Note("coded_lines", message)


def _ledger_codes(column: Marker, kind: Kind) -> Mask | None:
    """In Business Central's numbers for entry types, the lines of another kind. None for any other column."""
    if key_of(column.header) != "itemledgerentrytype" or kind not in LEDGER_CODES:
        return None
    own, numbered = column.has(LEDGER_CODES[kind]), column.has(r"\d\d?")
    return numbered & ~own if own.any() else None


def _marked(table: RawTable, lines: pd.DataFrame, kind: Kind) -> Iterator[tuple[Marker, Mask, str]]:
    for column, rows, values in _called_off(table, lines):
        # A cancellation that is itself a negative line has done its work.
        if lines["pounds"][rows].sum() > 0.005 or (lines["pounds"] < 0).all():
            yield column, rows, values
    if kind == "inventory":
        return
    for column in markers(table, lines, "entry"):
        if (others := _ledger_codes(column, kind)) is not None:
            yield column, others, ""
        yield column, column.has(f"{_OTHER_ENTRIES[kind]}|{_NO_MOVEMENT}|{_OTHER_DOCUMENTS[kind]}"), ""
    for column in (*markers(table, lines, "type"), *markers(table, lines, "movement")):
        pattern = f"{_NO_MOVEMENT}|{_OTHER_DOCUMENTS[kind]}"
        # A column called Type may hold the food's source, so "Purchase" needs a document beside it.
        if kind == "shipments" and (column.has(f"{MOVED}|{BILLED}|sales?")).any():
            pattern += "|purchase|receipt|donation|bill|goods receipt|rcv|rcpt"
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
