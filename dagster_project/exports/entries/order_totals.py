"""Rows that repeat the weight of an order or other group beside its lines, as NetSuite's main lines do."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dagster_project.exports.entries.figures import ROUNDING_POUNDS, Codes, Figures, comes_again, groups
from dagster_project.exports.entries.markers import YES, Marker, markers, named
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.raw_table import Mask, RawTable, some_lines
from dagster_project.exports.options import ExportOptions
from dagster_project.exports.warnings.notes import Note

_HEADING = r"(order |document |transaction )?(header|head|hdr|summary)|main( ?line)?|order total"
_PAIRS = (("h", "[dl]"), ("order|shipment|invoice|receipt", r"(order )?(line|item|detail)( ?(item|line))?s?"))
"""Values that mark a heading only beside the one that marks its lines."""
_MOST = 0.8
_FEWEST_ORDERS = 3


class _Orders:
    """What the other lines of each line's order come to, without the `headings`."""

    def __init__(self, lines: pd.DataFrame, orders: NDArray[np.integer], headings: Mask) -> None:
        pounds = np.nan_to_num(lines["pounds"].to_numpy())
        details = ~headings & lines["reason"].isna().to_numpy() & (pounds != 0)
        self.count = np.bincount(orders, details)[orders] - details
        others = np.bincount(orders, pounds * details)[orders] - pounds * details
        self.add_up = (self.count > 0) & (pounds != 0) & (abs(abs(others) - abs(pounds)) < ROUNDING_POUNDS)


def order_totals(
    table: RawTable, lines: pd.DataFrame, kind: Kind, options: ExportOptions | None = None
) -> Mask:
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
    return _by_figures(table, lines, kind, options or ExportOptions())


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


def _left_out(
    table: RawTable, lines: pd.DataFrame, totals: Mask, column: Marker, kind: Kind, group: str = "order"
) -> Mask:
    if lines["pounds"][totals].abs().sum():
        message = (
            f"{some_lines(table, lines[totals])} repeat the total of their {group}, whose own lines are in "
            f"the file, and were left out. To confirm that, write {column.setting('skip', totals)} under "
            f"[exports.{kind}]. If they are real, write count_anyway in place of skip."
        )
        table.notes.append(Note("order_totals_left_out", message))
    return totals


def _by_figures(table: RawTable, lines: pd.DataFrame, kind: Kind, options: ExportOptions) -> Mask:
    """The totals where nearly every order, or a place's day or month, has a line equal to its others."""
    figures, nothing = Figures.of(table, lines), np.zeros(len(lines), dtype=bool)
    forward = figures.pounds * np.sign(figures.pounds.sum()) > 0
    for name, group in _groupings(figures) if len(figures) else ():
        sums, sizes = np.bincount(group, figures.pounds)[group], np.bincount(group)[group]
        long = (sizes > 2) & forward
        totals = long & (abs(sums - 2 * figures.pounds) < ROUNDING_POUNDS)
        if not totals.any() or len(set(figures.pounds[totals])) < 2:
            continue
        if len(set(group[totals])) < max(_FEWEST_ORDERS, _MOST * len(pd.unique(group[long]))):
            continue
        for header, column in table.labels().items():
            codes = column.codes[figures.rows]
            marked = codes == np.bincount(codes[totals]).argmax()
            if ((marked & long) != totals).sum() <= totals.sum() / 10:
                whole = Marker(header, column.within(lines.index.to_numpy()), ~nothing)
                return _left_out(table, lines, figures.of_all(marked & (sizes > 1)), whole, kind, name)
        if options.repeats == "once":
            pairs = (sizes == 2) & comes_again(groups(group, figures.weight))
            return figures.of_all(totals | pairs)
        message = (
            f"{figures.told(totals)} each equal the other lines of their {name} together, and were counted. "
            f'If they are totals, write repeats = "once" under [exports.{kind}]. If not, write repeats = '
            '"count".'
        )
        table.notes.extend([Note("order_totals", message)] * (options.repeats == "auto"))
        break
    return nothing


def _groupings(figures: Figures) -> Iterator[tuple[str, Codes]]:
    """The groups that a row may total, and what to call each."""
    if figures.table.has("order"):
        yield "order", figures.field("order")
    yield "place and day", groups(figures.place, figures.day)
    yield "place and month", groups(figures.place, figures.month)
    if figures.table.has("agency"):
        yield "agency and day", groups(figures.agency, figures.day)


def later_lines(table: RawTable, lines: pd.DataFrame) -> Mask | None:
    """The lines that give their order's weight a second time, or None without order numbers."""
    if not named(table, lines, "order"):
        return None
    keys = ["order_id", "date", "facility", "destination", "pounds", "reason"]
    return (lines.duplicated(keys) & lines["order_id"].notna()).to_numpy()
