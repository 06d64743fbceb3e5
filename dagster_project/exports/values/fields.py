"""An export's columns as typed values, each with the reason where a row has none."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from dagster_project.exports.cells import (
    UNCALCULATED,
    Cell,
    ReadingError,
    is_error,
    key_of,
    listing,
    quoted,
    text_of,
)
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.known_headers import unit_in
from dagster_project.exports.layout.raw_table import Column, Mask, Part, RawTable
from dagster_project.exports.options import ExportOptions
from dagster_project.exports.personal import WITHHELD, may_quote, quoted_figure
from dagster_project.exports.values.dates import counted_from_1904, means_blank, read_dates
from dagster_project.exports.values.format_detection import Ballot
from dagster_project.exports.values.names import Match, Names
from dagster_project.exports.values.numbers import read_numbers
from dagster_project.exports.values.time_zones import local_days, says_utc, split_clock
from dagster_project.exports.warnings.commas import check_commas
from dagster_project.exports.warnings.notes import Note

POUNDS_PER_KILOGRAM = 1 / 0.45359237
NO_WEIGHT = 'no weight: the cell is blank. Fill it in, or write blank_weight = "zero" if no food moved.'
_MOST_POUNDS = 1e11
_MOST_UNKNOWN_NAMES = 2_000


@dataclass(frozen=True)
class Typed:
    """One field of every row."""

    cells: Column
    values: NDArray
    reasons: NDArray[np.object_]
    known: Mask
    blank: Mask


def _typed(cells: Column, values: NDArray, reasons: Sequence[str | None]) -> Typed:
    known = np.array([reason is None for reason in reasons], dtype=bool)
    blank = np.array(
        [bool(r) and not text_of(c) for c, r in zip(cells.values, reasons, strict=True)], dtype=bool
    )
    codes = cells.codes
    return Typed(cells, values[codes], np.array(reasons, dtype=object)[codes], known[codes], blank[codes])


def dates_of(table: RawTable, kind: Kind, options: ExportOptions, timezone: str | None = None) -> Typed:
    """Each row's day. A time that states its zone is moved to `timezone` first."""
    cells = table.columns["date"]
    if table.from_1904:
        cells = Column([counted_from_1904(cell) for cell in cells.values], cells.codes)
    cells, clock = split_clock(cells, all(says_utc(part.columns.get("date", "")) for part in table.parts))
    days, notes = read_dates(Ballot(cells, table.place, f"exports.{kind}"), options.date_order)
    table.notes.extend(notes)
    reasons = [None if day else _no_date(cell) for cell, day in zip(cells.values, days, strict=True)]
    numbered = {day: np.datetime64(day or "NaT", "s") for day in set(days)}
    typed = _typed(cells, np.array([numbered[day] for day in days], dtype="datetime64[s]"), reasons)
    return replace(typed, values=local_days(typed.values, clock, timezone)) if clock and timezone else typed


def error_reason(what: str, cell: Cell) -> str:
    held = "a formula that was never calculated" if cell == UNCALCULATED else f"the error {text_of(cell)}"
    return f"error cell: the {what} is {held}. Mend it in Excel, and save the file again."


def _no_date(cell: Cell) -> str:
    if is_error(cell):
        return error_reason("date", cell)
    if text_of(cell).startswith("###"):
        return "unreadable date: Excel wrote ### for it. Widen the column and save the file again."
    if re.fullmatch(r"\d\d?-[A-Za-z]{3}", text_of(cell)):
        return (
            f"unreadable date: {quoted(cell)} may be a day without its year, or a month such as Jul-17 that "
            "Excel saved as 17-Jul. Use the export as it first came, or write four-digit years."
        )
    if means_blank(cell):
        what = f"{quoted_figure(cell)} stands for a blank" if text_of(cell) else "the cell is blank"
        return f"no date: {what}. Fill it in, or drop such lines with `skip`."
    return (
        f"unreadable date: {quoted_figure(cell)} is not a date from 1980 to 2099, with its year, in the "
        "column's order of day and month. Write it as YYYY-MM-DD, or set `date_order`."
    )


def pounds_of(table: RawTable, kind: Kind, options: ExportOptions) -> Typed:
    """The weights in pounds, with the signs that the file gives them."""
    cells = table.columns["pounds"]
    ballot = Ballot(cells, table.place, f"exports.{kind}")
    values, units = read_numbers(ballot, options.decimal_mark, table.delimiter == ";")
    if options.decimal_mark == "auto":
        check_commas(table, ballot)
    values[abs(values) >= _MOST_POUNDS] = np.nan
    reasons = [_no_weight(c) if bad else None for c, bad in zip(cells.values, np.isnan(values), strict=True)]
    pounds = _typed(cells, values, reasons)
    stated = np.array(units, dtype="U2")[cells.codes]
    for part in table.parts:
        if field := _unit_field(table, part, options):
            _apply_units(table.columns[field], part, pounds, stated)
        column_unit = _unit(part, kind, options, table.notes)
        kilograms = np.where(stated[part.rows] == "", column_unit, stated[part.rows]) == "kg"
        pounds.values[part.rows][kilograms] *= POUNDS_PER_KILOGRAM
    return pounds


def _unit_field(table: RawTable, part: Part, options: ExportOptions) -> str | None:
    """The column that gives the unit of each weight. A plain "Unit" is usually that of the quantity."""
    header = part.columns["pounds"]

    def is_words(field: str) -> bool:  # "Weight/Unit" holds numbers
        numbers = table.columns[field].where(lambda cell: re.search(r"\d", text_of(cell)))
        return field in part.columns and not numbers[part.rows].any()

    if is_words("weight unit"):
        return "weight unit"
    if not is_words("unit") or options.multiply_by or unit_in(header):
        return None
    if re.search("qty|quantity", header, re.IGNORECASE):
        return "unit"
    follows = (header, part.columns["unit"]) in pairwise(part.header)
    weighs = table.columns["unit"].where(lambda cell: not text_of(cell) or unit_in(text_of(cell)))
    return "unit" if follows and weighs[part.rows].all() else None


def _apply_units(units: Column, part: Part, pounds: Typed, stated: NDArray[np.str_]) -> None:
    for code in np.unique(units.codes[part.rows]):
        text = text_of(units.values[code])
        rows = part.rows.start + np.flatnonzero((units.codes[part.rows] == code) & (stated[part.rows] == ""))
        if unit := "lb" if text == "#" else unit_in(text):
            stated[rows] = unit
        elif text:
            pounds.known[rows], pounds.values[rows] = False, np.nan
            pounds.reasons[rows] = (
                f"unknown unit: the line is in {quoted(text)}, not in pounds or kilograms. Name a column of "
                "weights with `pounds`, or drop such lines with `skip`."
            )


def multiply(pounds: Typed, table: RawTable, kind: Kind, options: ExportOptions) -> None:
    """Turn the weight of one unit into that of its line, as `multiply_by` asks."""
    cells = table.columns["multiply_by"]
    ballot = Ballot(cells, table.place, f"exports.{kind}")
    factors = read_numbers(ballot, options.decimal_mark, table.delimiter == ";")[0][cells.codes]
    for part in table.parts:
        if "multiply_by" in part.columns:
            pounds.values[part.rows] = abs(pounds.values[part.rows]) * factors[part.rows]
        elif key_of(part.columns["pounds"]) != "pounds":
            raise ReadingError(
                f"it has no column {listing(options.multiply_by)}, which `multiply_by` names under "
                f'[exports.{kind}]. Export that column too, or call a column of whole weights "pounds".'
            )
    unusable = pounds.known & np.isnan(pounds.values)
    pounds.known[unusable] = False
    pounds.reasons[unusable] = "no weight: the quantity that `multiply_by` names is no number. Fill it in."


def _no_weight(cell: Cell) -> str:
    if is_error(cell):
        return error_reason("weight", cell)
    if text_of(cell).upper() in ("", "NULL"):
        return NO_WEIGHT
    return (
        f"unreadable weight: {quoted_figure(cell)} is not a number of pounds with the column's decimal "
        "mark. Correct it, or set `decimal_mark`."
    )


def is_plain(part: Part, options: ExportOptions) -> bool:
    """Whether a sheet has its own `pounds` column in place of the one that the settings describe."""
    return bool(options.pounds) and key_of(part.columns["pounds"]) not in map(key_of, options.pounds)


def _unit(part: Part, kind: Kind, options: ExportOptions, notes: list[Note]) -> str:
    header = part.columns["pounds"]
    stated = unit_in(header)
    if is_plain(part, options):
        return "lb"
    if stated in (None, options.unit):
        return options.unit
    if stated == "kg":
        message = (
            f"The column {quoted(header)} was converted from kilograms, as its header says. "
            f'To confirm that, write unit = "kg" under [exports.{kind}].'
        )
    else:
        message = (
            f'The column {quoted(header)} was converted from kilograms because of unit = "kg", though its '
            "header says pounds. Remove the setting or rename the column."
        )
    notes.append(Note("unit", message))
    return "kg"


def places_of(table: RawTable, field: str, names: Names) -> tuple[Typed, NDArray[np.object_]]:
    """The facility or county of each row by its name alone, and its type."""
    cells, header = table.columns[field], table.parts[0].columns.get(field, field)
    matches: list[Match] = []
    unknown = 0
    for cell in cells.values:
        match = names.destination(cell) if field == "county" else names.facility(cell)
        if is_error(cell) and not names.is_facility(cell):
            match = Match(reason=error_reason(field, cell))
        elif match.reason and text_of(cell) and not may_quote(cell, header):
            match = Match(
                reason=f"unknown facility: {quoted(header)} holds {WITHHELD}, which is not in the network. "
                "If it is a warehouse, add it to [aliases] or facilities.csv."
            )
        matches.append(match)
        unknown += match.reason is not None
        check_unknown(unknown, field, header)
    typed = _typed(cells, np.array([m.name for m in matches], dtype=object), [m.reason for m in matches])
    return typed, np.array([match.type for match in matches], dtype=object)[cells.codes]


def check_unknown(count: int, field: str, header: str) -> None:
    if count > _MOST_UNKNOWN_NAMES:
        raise ReadingError(
            f"the column {quoted(header)} has over {_MOST_UNKNOWN_NAMES:,} different names that are not in "
            f'the network. Name the right column: {field} = "its header".'
        )
