"""Rows that repeat the weight of a whole order beside its lines, as NetSuite's main lines do."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dagster_project.exports.cells import quoted
from dagster_project.exports.entries.markers import YES, Marker, markers, named
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.raw_table import Mask, RawTable
from dagster_project.exports.warnings.notes import Note, some_lines

_HEADING = r"(order |document |transaction )?(header|head|hdr|summary)|main( ?line)?|order total"
_PAIRS = (("h", "[dl]"), ("order|shipment|invoice|receipt", r"(order )?(line|item|detail)( ?(item|line))?s?"))
"""Values that mark a heading only beside the one that marks its lines."""
_ROUNDING_POUNDS = 0.51
_MOST = 0.8
_FEWEST_ORDERS = 3


class _Orders:
    """What the other lines of each line's order come to, without the `headings`."""

    def __init__(self, lines: pd.DataFrame, orders: NDArray[np.integer], headings: Mask) -> None:
        pounds = np.nan_to_num(lines["pounds"].to_numpy())
        details = ~headings & lines["reason"].isna().to_numpy() & (pounds != 0)
        self.count = np.bincount(orders, details)[orders] - details
        others = np.bincount(orders, pounds * details)[orders] - pounds * details
        self.add_up = (self.count > 0) & (pounds != 0) & (abs(abs(others) - abs(pounds)) < _ROUNDING_POUNDS)


def order_totals(table: RawTable, lines: pd.DataFrame, kind: Kind) -> Mask:
    """The lines that head or total their order. Notes what it finds, and what it only suspects."""
    for column, marked in _marked(table, lines):
        totals = marked & (_Orders(lines, _numbers(table, lines, marked), marked).count > 0)
        if totals.any():
            return _left_out(table, lines, totals, column, kind)
    for column in filter(None, (named(table, lines, field) for field in ("item", "quantity"))):
        blank = column.has("")
        for below in (False, True) if blank.any() else ():
            orders = _Orders(lines, _numbers(table, lines, blank, below), blank)
            totals = blank & orders.add_up
            no_chance = totals.sum() >= _FEWEST_ORDERS or (orders.count[totals] > 1).any()
            if no_chance and totals.sum() >= _MOST * (blank & (orders.count > 0)).sum():
                return _left_out(table, lines, totals, column, kind)
    table.notes.extend(_unmarked(table, lines, kind))
    return np.zeros(len(lines), dtype=bool)


def _marked(table: RawTable, lines: pd.DataFrame) -> Iterator[tuple[Marker, Mask]]:
    for column in markers(table, lines, "heading"):
        yield column, column.has(YES)
    for column in (*markers(table, lines, "type"), *markers(table, lines, "entry")):
        paired = [heading for heading, detail in _PAIRS if column.has(detail).any()]
        yield column, column.has("|".join([_HEADING, *paired]))


def _numbers(
    table: RawTable, lines: pd.DataFrame, headings: Mask, below: bool = False
) -> NDArray[np.integer]:
    """Each line's order. With no order number, a heading's lines are those up to the next."""
    if (order := named(table, lines, "order")) and not order.has("").any():
        return order.cells.codes
    return np.cumsum(headings) - headings * below


def _left_out(table: RawTable, lines: pd.DataFrame, totals: Mask, column: Marker, kind: Kind) -> Mask:
    if lines["pounds"][totals].abs().sum():
        message = (
            f"{some_lines(table, lines[totals])} repeat the total of an order whose own lines are in the "
            f"file, and were left out. To confirm that, write {column.setting('skip', totals)} under "
            f"[exports.{kind}]. If they are real, write count_anyway in place of skip."
        )
        table.notes.append(Note("order_totals_left_out", message))
    return totals


def _unmarked(table: RawTable, lines: pd.DataFrame, kind: Kind) -> Iterator[Note]:
    """Nothing marks them, but nearly every order has a line that equals all its others."""
    if not (order := named(table, lines, "order")):
        return
    orders = _Orders(lines, order.cells.codes, np.zeros(len(lines), dtype=bool))
    long = (orders.count > 1) & (lines["pounds"] * np.sign(lines["pounds"].sum()) > 0).to_numpy()
    totals = long & orders.add_up
    with_total, tried = (len(pd.unique(order.cells.codes[rows])) for rows in (totals, long))
    if with_total >= max(_FEWEST_ORDERS, _MOST * tried) and lines["pounds"][totals].nunique() > 1:
        message = (
            f"{some_lines(table, lines[totals])} each equal the other lines of their {quoted(order.header)} "
            "together, and were counted. If they are the orders' totals, export a column that marks them, "
            f'and write skip = {{ "its header" = ["their value"] }} under [exports.{kind}].'
        )
        yield Note("order_totals", message)


def later_lines(table: RawTable, lines: pd.DataFrame) -> Mask | None:
    """The lines that give their order's weight a second time, or None without order numbers."""
    if not named(table, lines, "order"):
        return None
    keys = ["order_id", "date", "facility", "destination", "pounds", "reason"]
    return (lines.duplicated(keys) & lines["order_id"].notna()).to_numpy()
