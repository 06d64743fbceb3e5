"""Weights that are not their line's own: a unit's, a group's total, a running total, or another measure."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagster_project.exports.cells import ReadingError, key_of, quoted, text_of
from dagster_project.exports.entries.figures import (
    NEARLY_ALL,
    ROUNDING_POUNDS,
    Codes,
    Figures,
    comes_again,
    distinct_in,
    groups,
    is_serial,
)
from dagster_project.exports.entries.running_totals import climbing, steps_of, undo_running
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.raw_table import Mask, RawTable
from dagster_project.exports.options import ExportOptions
from dagster_project.exports.warnings.notes import Note
from dagster_project.place_word import place
from solvers.values import Floats

_FEWEST_ITEMS, _FEWEST_GROUPS, _FEWEST_LINES = 5, 3, 4
_POUNDS_A_MEAL = 1.2
_NO_WEIGHT = re.compile(r"meal|cases|household|individual|people|dollar|value|cost|price")


class BetterColumn(NamedTuple):
    """The column that the figures prove to hold the lines' own weights, and what shows it."""

    header: str
    why: str

    def note(self, table: RawTable, lines: pd.DataFrame, kind: Kind) -> Note:
        """The warning that this column was read, given the lines as they were read at first."""
        first = quoted(table.parts[0].columns["pounds"])
        message = (
            f"{first}, which adds up to {lines['pounds'].abs().sum():,.0f} lb, is {self.why} of "
            f"{quoted(self.header)}. So the weights were read from there. To confirm that, write "
            f"pounds = {quoted(self.header)} under [exports.{kind}]. To read {first}, write weight_of = "
            '"line".'
        )
        return Note("weight_column", message)


def better_column(table: RawTable, lines: pd.DataFrame, options: ExportOptions) -> BetterColumn | None:
    """The column whose sums, over a group or so far, the weights are. None if there is none."""
    if options.weight_of != "auto" or options.multiply_by:
        return None
    figures = Figures.of(table, lines)
    sample = figures.first
    if len(sample) < _FEWEST_LINES:
        return None
    for header, amounts in sample.amounts("quantity"):
        if steps_of(sample, amounts):
            return BetterColumn(header, "the running total")
    if comes_again(sample.weight).mean() > 0.25 and (len(sample) == len(figures) or _constant_in(sample)):
        for header, amounts in figures.amounts("quantity"):
            if _adds_up(figures, amounts):
                return BetterColumn(header, "a whole group's total")
    return None


def _adds_up(figures: Figures, amounts: Floats) -> bool:
    """Whether nearly every weight is the sum of some amounts over the lines that share it."""
    for within in (figures.weight, *(codes for _, codes in _groupings(figures))):
        group = groups(figures.weight, within)
        sizes, sums = np.bincount(group)[group], np.bincount(group, amounts)[group]
        fits = abs(abs(sums) - abs(figures.pounds)) <= ROUNDING_POUNDS * np.sqrt(sizes)
        several = fits & (sizes > 1) & (abs(figures.pounds) > 2 * sizes)
        if fits.mean() >= NEARLY_ALL and several.sum() >= max(_FEWEST_LINES, len(figures) / 4):
            return True
    return False


def _groupings(figures: Figures) -> Iterator[tuple[str, Codes]]:
    """The groups whose total a report might put on each line, the widest first, and what to call each."""
    table = figures.table
    county = figures.field("county") if table.has("county") else figures.field("facility", "origin")
    places = {place() if table.has("county") else "facility": county, "agency": figures.agency}
    for name, codes in (*places.items(), ("category", figures.field("category"))):
        yield name, codes
        yield f"{name} and month", groups(codes, figures.month)
    yield "day", figures.day
    for name, codes in places.items():
        yield f"{name} and day", groups(codes, figures.day)
    for header, column in figures.columns("order"):
        if is_serial(column.values) and not re.search("item|product|sku|lot", key_of(header)):
            yield quoted(header), groups(column.codes, figures.place, figures.day)


def _constant(
    figures: Figures, group: Codes, varying: Codes, fewest: int, weight: Codes | None = None
) -> Mask:
    """The lines of the groups that vary, if nearly each has one weight of its own. Else none."""
    varied = distinct_in(group, varying) > 1
    constant = varied & (distinct_in(group, figures.weight if weight is None else weight) == 1)
    lines = constant[group]
    enough = constant.sum() >= max(fewest, NEARLY_ALL * varied.sum())
    return lines & bool(enough and len(set(abs(figures.pounds[lines]))) > 1)


def _constant_in(figures: Figures) -> tuple[str, Codes] | None:
    """The grouping in which most lines repeat their group's one weight, and what to call it."""
    if comes_again(figures.weight).mean() <= 0.25:
        return None
    for name, group in _groupings(figures):
        lines = _constant(figures, group, figures.whole_row, _FEWEST_GROUPS)
        pounds = figures.pounds[lines]
        # Standing orders are round, and a total that was shared out evenly has long decimals.
        innocent = (pounds % 10 == 0).all() or (pounds.round(3) != pounds).any()
        if lines.mean() > 0.5 and not innocent:
            return name, group
    return None


def own_weights(table: RawTable, lines: pd.DataFrame, kind: Kind, options: ExportOptions) -> pd.DataFrame:
    """The lines with their own weights, as `weight_of` asks. Without that setting, notes what it doubts."""
    figures = Figures.of(table, lines)
    if options.weight_of == "running":
        return undo_running(figures, kind)
    if options.weight_of == "group":
        _, group = _constant_in(figures) or ("", groups(figures.place, figures.month))
        shares = np.bincount(same := groups(group, figures.weight))[same]
        pounds = lines["pounds"].to_numpy().copy()
        pounds[figures.usable] /= shares
        return lines.assign(pounds=pounds)
    sample = figures.first
    if len(sample) > 1:
        doubts = _doubts(figures, sample, kind, options)
        table.notes.extend(filter(None, [next(doubts, None)]))
    return lines


def _doubts(figures: Figures, sample: Figures, kind: Kind, options: ExportOptions) -> Iterator[Note]:
    """The likeliest first."""
    columns, section = figures.table.parts[0].columns, f"under [exports.{kind}]"
    header, total = quoted(columns["pounds"]), abs(figures.pounds).sum()
    if not options.multiply_by and _is_a_units(sample):
        quantity = quoted(columns["quantity"])
        message = (
            f"{header} seems to be the weight of one unit: an item has the same whatever its {quantity}. "
            f"If so, write multiply_by = {quantity} {section} in fairshare.toml."
        )
        if not options.pounds:
            raise ReadingError(f"{message} If not, write pounds = {header} there.")
        yield Note("unit_weight", message)
    repeats = any(note.code == "repeated_lines" for note in figures.table.notes)
    if options.weight_of != "auto" or kind == "inventory" or repeats:
        return
    confirm = 'If not, write weight_of = "line".'
    by_order = (
        "order" in columns
        and _constant(sample, sample.field("order"), sample.whole_row, _FEWEST_GROUPS).any()
    )
    if found := (quoted(columns["order"]), None) if by_order else _constant_in(sample):
        group = figures.field("order") if by_order else dict(_groupings(figures)).get(found[0], figures.line)
        excess = abs(figures.pounds[comes_again(groups(group, figures.weight))]).sum()
        message = (
            f"{header} is the same on all lines of each {found[0]}. If it is their total, {excess:,.0f} of "
            f"{total:,.0f} lb are too much: name the line's own weight with `pounds`, or count each total "
            f'once with weight_of = "{"order" if by_order else "group"}" {section}. {confirm}'
        )
        yield Note("order_weight" if by_order else "group_weight", message)
    if climbing(sample):
        own = abs(undo_running(figures, kind, must=False)["pounds"]).sum()
        message = (
            f"{header} only ever climbs from one date to the next. If it is a running total, the lines hold "
            f'{own:,.0f} lb and not {total:,.0f}: write weight_of = "running" {section}. {confirm}'
        )
        yield Note("running_weight", message)
    for other, amounts in sample.amounts("quantity") if not options.pounds else ():
        counts_else = _NO_WEIGHT.search(key_of(other))
        factor = 1 if counts_else else _POUNDS_A_MEAL
        fits = abs(factor * sample.pounds - amounts) <= 1.2
        if fits.mean() >= NEARLY_ALL and len(set(sample.pounds[abs(sample.pounds) > 50])) >= _FEWEST_LINES:
            sign = (
                f"equals {quoted(other)}"
                if counts_else
                else f"is {quoted(other)} over 1.2, as meals would be"
            )
            message = (
                f"{header} {sign}, so its {total:,.0f} may be no pounds. Name the column of weights "
                f"{section}, such as pounds = {header if counts_else else quoted(other)}."
            )
            yield Note("other_measure", message)


def _is_a_units(figures: Figures) -> bool:
    """Whether each item has one weight whatever its quantity. A return's differ only in their sign."""
    if not {"item", "quantity"} <= figures.table.parts[0].columns.keys():
        return False
    column = figures.table.columns["quantity"]
    codes, used = pd.factorize(column.codes[figures.rows])
    sizes = np.array([text_of(column.values[code]).strip("-()") for code in used], dtype=object)
    weight = pd.factorize(abs(figures.pounds))[0]
    return bool(
        _constant(figures, figures.field("item"), pd.factorize(sizes)[0][codes], _FEWEST_ITEMS, weight).any()
    )
