"""Decide which lines are movements of food, and in which direction."""

from functools import partial

import numpy as np
import pandas as pd

from dagster_project.exports.cells import ReadingError
from dagster_project.exports.entries.documents import repeated_documents
from dagster_project.exports.entries.measures import other_measures
from dagster_project.exports.entries.order_totals import later_lines, order_totals
from dagster_project.exports.entries.own_weight import own_weights
from dagster_project.exports.entries.repeats import in_two_places, repeated_lines
from dagster_project.exports.entries.reversals import reversals
from dagster_project.exports.entries.unmoved import unwanted_lines
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.raw_table import Mask, RawTable
from dagster_project.exports.options import ExportOptions
from dagster_project.exports.values.selections import selected
from dagster_project.exports.warnings.signs import is_negated, signed_pounds


def movements(
    table: RawTable, lines: pd.DataFrame, name: str, kind: Kind, options: ExportOptions
) -> pd.DataFrame:
    """The lines without those that repeat others, with pounds that are below 0 for returns alone."""
    confirmed, backward = (selected(table, s, kind, options) for s in ("count_anyway", "reverse"))
    settled = confirmed | backward
    if options.weight_of == "order":
        lines = _once_an_order(table, lines, kind)
    for repeats, of_counts_too in (
        (partial(other_measures, options=options), True),
        (partial(repeated_documents), False),
        (partial(repeated_lines, options=options), True),
        (partial(order_totals, options=options), False),
    ):
        judged = _without(lines, settled[lines.index])
        if (of_counts_too or kind != "inventory") and (found := repeats(table, judged, kind)).any():
            lines = lines.drop(judged.index[found])
    lines = in_two_places(table, own_weights(table, lines, kind, options), kind, options)
    table.memo.clear()  # it is large, and refers back to the table, which would stay in memory
    judged = _without(lines, settled[lines.index] | lines["reason"].notna().to_numpy())
    if is_negated(table, options):
        judged = judged.assign(pounds=-judged["pounds"])
    turned = reversals(table, judged, kind, by_quantity=not options.multiply_by)
    backward[judged.index[turned]] = True
    judged = judged.assign(pounds=np.where(turned, -judged["pounds"], judged["pounds"]))
    table.notes.extend(
        unwanted_lines(table, _without(judged, (judged["pounds"] == 0).to_numpy()), kind, options)
    )
    pounds = signed_pounds(lines, table, name, kind, options)
    return lines.assign(pounds=np.where(backward[lines.index], 0.0 - pounds.abs(), pounds))


def _without(lines: pd.DataFrame, rows: Mask) -> pd.DataFrame:
    return lines[~rows] if rows.any() else lines


def _once_an_order(table: RawTable, lines: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    if (later := later_lines(table, lines)) is None:
        raise ReadingError(
            f'it has no column of order numbers, which weight_of = "order" under [exports.{kind}] needs. '
            'Export one, with a header such as "Order No".'
        )
    # An order's first line does not tell the category of the others.
    mixed = lines.groupby("order_id")["category"].transform("nunique") > 1
    return lines.assign(category=lines["category"].where(~mixed, None))[~later]
