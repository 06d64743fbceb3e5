"""Lines that are in a file twice. Identical lines are often real, so only their company can show it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagster_project.exports.cells import key_of, quoted
from dagster_project.exports.entries.figures import (
    NEARLY_ALL,
    Codes,
    Figures,
    comes_again,
    distinct_in,
    groups,
    is_serial,
)
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.raw_table import Mask, RawTable
from dagster_project.exports.options import ExportOptions
from dagster_project.exports.warnings.notes import Note
from dagster_project.place_word import place

LINE_NUMBER = re.compile(r"(order|document|doc)?(line|seq|sequence)(no|num|nbr|number|id)?")
_OF_A_LINE = re.compile(
    r"(.*(entry|line|row|record|detail|unique))?(no|num|nbr|number|id|key)|.*[gu]uid|entry"
)
_OF_SEVERAL_LINES = re.compile(
    r"order|doc|invoice|receipt|shipment|delivery|trans|ticket|lot|batch|pallet|load|bol|^[ps]o|^num$|item|"
    r"sku|"
    r"product|donor|vendor|agency|customer|route|truck|ref"
)
_FEWEST_NUMBERS = 8
_MOST_COPIES = 3
"""A short list that comes more often than this is a standard box, and no export made again."""
_FEWEST_WEIGHTS, _MANY_WEIGHTS = 3, 8
"""Standing orders repeat a few round weights, so a repeat shows only among several different ones."""


class _Repeat(NamedTuple):
    lines: Mask
    why: str
    proven: bool


def repeated_lines(table: RawTable, lines: pd.DataFrame, kind: Kind, options: ExportOptions) -> Mask:
    """The lines to leave out as repeats. Notes those, and the ones that it only suspects."""
    left_out = np.zeros(len(lines), dtype=bool)
    figures = Figures.of(table, lines)
    for finder in (_in_blocks, _by_number, _all_twice) if options.repeats != "count" else ():
        for repeat in finder(figures) if len(figures) else ():
            if not repeat.lines.any():
                continue
            if options.repeats == "auto":
                table.notes.append(_told(figures, repeat, kind))
            if repeat.proven or options.repeats == "once":
                left_out |= figures.of_all(repeat.lines)
            figures = figures.where(~repeat.lines)
            break
    return left_out


def _told(figures: Figures, repeat: _Repeat, kind: Kind) -> Note:
    said = f"{figures.told(repeat.lines)} {repeat.why}"
    once = f'write repeats = "once" under [exports.{kind}]. If they are real, write repeats = "count".'
    if repeat.proven:
        return Note("repeats_left_out", f"{said}, and were left out. To confirm that, {once}")
    return Note("repeated_lines", f"{said}, and were counted. To leave them out, {once}")


def _in_blocks(figures: Figures) -> Iterator[_Repeat]:
    """Runs of three lines or more that came before in the same order, as when an export is appended twice."""
    if not (figures.twinned[:-2] & figures.twinned[1:-1] & figures.twinned[2:]).any():
        return
    line = figures.line
    starts = comes_again(groups(line[:-2], line[1:-1], line[2:]))
    again = np.convolve(starts, np.ones(3)) > 0
    if not again.any():
        return
    block = (np.cumsum(np.diff(again, prepend=False) & again) - 1)[again]
    weights, days, places, orders = (
        distinct_in(block, codes[again])
        for codes in (figures.weight, figures.day, figures.place, figures.field("order"))
    )

    def share_of(chosen: np.ndarray) -> np.ndarray:
        return np.bincount(block, chosen[again]) / np.bincount(block)

    twinned = np.bincount(figures.day, np.bincount(line)[line] > 1)[figures.day]
    whole_days = share_of(twinned == np.bincount(figures.day)[figures.day]) >= 0.5
    exact = share_of(comes_again(figures.whole_row)) >= NEARLY_ALL
    far_flung = (weights >= _MANY_WEIGHTS) & (places > 1) & (days > 1)
    telling = (weights >= _FEWEST_WEIGHTS) & (
        (orders > 1) | (whole_days & ((days > 1) | (places > 2))) | far_flung
    )
    telling &= (weights >= _MANY_WEIGHTS) | (share_of(np.bincount(line)[line]) <= _MOST_COPIES)
    # A run that stays within one order may be that order's second pallet.
    in_an_order = exact & (weights >= _MANY_WEIGHTS) & figures.table.has("order")
    for blocks, proven in ((telling & exact, True), (telling | in_an_order, False)):
        found = again.copy()
        found[again] = blocks[block]
        yield _Repeat(found, "repeat a run of earlier lines in the same order", proven)


def _identifiers(figures: Figures) -> Iterator[tuple[str, Codes, Mask, bool]]:
    """Each column of serial numbers: its header, groups, filled lines, and whether it numbers lines."""
    table = figures.table
    for header, column in figures.columns("order"):
        key = key_of(header)
        if LINE_NUMBER.fullmatch(key) and table.has("order"):
            both = f"{quoted(table.parts[0].columns.get('order', 'order'))} and {quoted(header)}"
            yield both, groups(figures.field("order"), column.codes), ~column.blank(), True
        elif (of_a_line := bool(_OF_A_LINE.fullmatch(key))) or is_serial(column.values):
            is_unique = len(column.values) - ("" in column.values) >= len(table.lines)
            number = np.arange(len(figures)) if is_unique else groups(column.codes)
            yield quoted(header), number, ~column.blank(), of_a_line


def _by_number(figures: Figures) -> Iterator[_Repeat]:
    """Lines with the number of an earlier one, in a column where one number otherwise means one line."""
    if not figures.twinned.any():
        return
    found = []
    for header, number, numbered, of_a_line in _identifiers(figures):
        if not (comes_again(number) & numbered).any():
            if numbered.all() and of_a_line:
                return  # every line is its own
            continue
        if (comes_again(number) & numbered & ~figures.twinned).sum() > 0.02 * len(number):
            continue
        of_several = not of_a_line and bool(_OF_SEVERAL_LINES.search(key_of(header)))
        line = groups(number, figures.whole_row if of_several else groups(figures.day, figures.weight))
        numbers, different = (len(pd.unique(codes[numbered])) for codes in (number, line))
        if numbers >= max(2 if of_a_line else _FEWEST_NUMBERS, 0.98 * different):
            again = comes_again(
                groups(line, figures.agency if of_several else figures.field("county", "zip"))
            )
            again &= numbered
            proven = of_a_line or (not of_several and len(set(number[again])) >= _FEWEST_WEIGHTS)
            why = (
                f"have the {header}, day and weight of an earlier line, though that otherwise means one line"
            )
            found.append(_Repeat(again, why, proven))
    yield from sorted(found, key=lambda repeat: not repeat.proven)


def _all_twice(figures: Figures) -> Iterator[_Repeat]:
    """The days, months or agencies whose every line has a twin, as after a sort or a faulty join."""
    periods = (figures.month, figures.day, figures.agency)
    if all((np.bincount(period, ~figures.twinned) > 0)[period].all() for period in periods):
        return
    row = figures.line
    copies, found = np.bincount(row)[row], np.zeros(len(row), dtype=bool)
    for period in periods:
        fewest = np.full(period.max() + 1, len(row))
        np.minimum.at(fewest, period, copies)
        doubled = (
            (fewest > 1) & (fewest <= _MOST_COPIES) & (distinct_in(period, figures.weight) > _FEWEST_WEIGHTS)
        )[period]
        if doubled.any():
            found |= doubled & (pd.Series(row).groupby(row).cumcount().to_numpy() >= copies // fewest[period])
    yield _Repeat(found, "are twins of others, as is every line of their day or place", False)


def in_two_places(table: RawTable, lines: pd.DataFrame, kind: Kind, options: ExportOptions) -> pd.DataFrame:
    """Note the orders or entries whose whole weight stands under several counties, or share it among them."""
    if kind != "shipments" or options.two_places == "count":
        return lines
    figures = Figures.of(table, lines)
    for header, number, numbered, _ in _identifiers(figures) if figures.twinned.any() else ():
        if not (np.bincount(number, ~figures.twinned) == 0)[number[comes_again(number)]].any():
            continue
        line = groups(number, figures.day, figures.weight)
        twinned = numbered & (np.bincount(line)[line] > 1)
        whole = twinned & (np.bincount(number, ~twinned) == 0)[number]
        if not whole.any() or _is_no_document(header) or distinct_in(number, figures.day).mean() > 1.1:
            continue
        where = figures.of_all(whole)
        counties = pd.factorize(lines["destination"][where])[0]
        own, document = groups(line[whole]), groups(number[whole])
        shares = distinct_in(own, counties)[own]
        shares[(np.bincount(document, shares < 2) > 0)[document]] = 1
        if (shares > 1).any():
            return _shared(figures, where, shares, header, options)
    return lines


def _is_no_document(header: str) -> bool:
    """Whether a column numbers goods or vehicles, which rightly go to several places on one day."""
    return bool(re.search("lot|batch|item|sku|product|donor|vendor|route|truck|load|program", key_of(header)))


def _shared(
    figures: Figures, where: Mask, shares: Codes, header: str, options: ExportOptions
) -> pd.DataFrame:
    lines, pounds = figures.lines, figures.lines["pounds"].to_numpy().copy()
    pounds[where] /= shares
    if options.two_places == "split":
        return lines.assign(pounds=pounds)
    excess = np.nansum(abs(lines["pounds"].to_numpy() - pounds))
    message = (
        f"{figures.told((pounds != lines['pounds'].to_numpy())[figures.usable])} give one {header} the same "
        f"weight in more than one {place()}. If the food went out once, {excess:,.0f} lb too much was "
        'counted: write two_places = "split" under [exports.shipments] to share it evenly. If not, write '
        'two_places = "count".'
    )
    figures.table.notes.append(Note("two_places", message))
    return lines
