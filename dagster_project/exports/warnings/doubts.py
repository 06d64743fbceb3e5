"""Signs that a file which can be read does not mean what it seems to."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from dagster_project.exports.cells import key_of, listing, quoted, text_of
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.known_headers import WEIGHT_WORD, names_a_county
from dagster_project.exports.layout.raw_table import Part, RawTable, some_lines
from dagster_project.exports.layout.suggestions import days_in, likely_dates
from dagster_project.exports.options import ExportOptions
from dagster_project.exports.values.names import Names
from dagster_project.exports.warnings.notes import Note

_NOT_A_LINES_WEIGHT = re.compile(
    r"unit|uom|\bper\b|/|each|case|pack|pallet|item|product|tare|av(g|erage)|ordered|request|original|budget|"
    r"goal|ytd|prior|last|cost|price|fee|rate|value|%|percent|capacity",
    re.IGNORECASE,
)
_OF_A_COUNT = re.compile(r"as.?(of|at)|snapshot", re.IGNORECASE)
_STRAY_MONTHS = 9
_WEEKLY_COUNTS = 5


def doubts(
    table: RawTable, lines: pd.DataFrame, kind: Kind, options: ExportOptions, names: Names
) -> Iterator[Note]:
    """The warnings about columns, blanks and dates. `lines` are indexed by their rows in the table."""
    for part in table.parts:
        yield from _implied_columns(part, kind, names)
        yield from _other_columns(part, kind, options)
    yield from _blank_labels(table, lines, kind, options)
    good = lines.loc[lines["reason"].isna() & (lines["pounds"] != 0), ["date", "facility", "pounds"]]
    if len(good):
        if options.hidden_rows == "warn" and any(part.hidden_rows for part in table.parts):
            yield from _hidden_rows(table, good, kind)
        yield from _odd_dates(table, good)
        if kind == "inventory" and not options.date:
            yield from _dated_by_entry(table, good)


def _implied_columns(part: Part, kind: Kind, names: Names) -> Iterator[Note]:
    needs = {
        "date": True,
        "facility": kind != "transfers" and names.is_facility(part.sheet) and len(names.facilities) > 1,
        "county": kind == "shipments" and len(names.counties) != 1,
    }
    for field in (field for field, needed in needs.items() if needed and field not in part.columns):
        message = (
            f"It has no {field} column, so the name of the sheet or file was taken for one. If it has such a "
            f'column, write {field} = "its header" under [exports.{kind}].'
        )
        yield Note("dated_by_sheet", message) if field == "date" else Note("placed_by_sheet", message)


def _other_columns(part: Part, kind: Kind, options: ExportOptions) -> Iterator[Note]:
    county = next(filter(names_a_county, part.header), None)
    has_donor = any(re.search("donor|vendor|source|supplier", header, re.I) for header in part.header)
    if county and kind in ("donations", "inventory") and not has_donor:
        message = (
            f"It has a column {quoted(county)}, as shipments do, but was read as {kind}. "
            "If it holds shipments, withdraw it with `fairshare forget` and put it in inbox/shipments."
        )
        yield Note("wrong_folder", message)
    chosen = part.columns["pounds"]
    others = [
        header
        for header in part.header
        if header != chosen
        and not (len(chosen.split()) > 2 and key_of(header).startswith(key_of(chosen)))  # a part of it
        and re.search(WEIGHT_WORD, header, re.I)
        and not _NOT_A_LINES_WEIGHT.search(header)
    ]
    if others and not options.pounds and not re.match("total|ext|pounds$", key_of(chosen)):
        message = (
            f"The pounds were read from {quoted(chosen)}, and not from {listing(others, 5)}. To confirm or "
            f"change that, write pounds = {quoted(chosen)} under [exports.{kind}]."
        )
        yield Note("other_weight", message)


def _blank_labels(table: RawTable, lines: pd.DataFrame, kind: Kind, options: ExportOptions) -> Iterator[Note]:
    """A pivot table or a printed report gives a value only on the first line that has it."""
    rejected = lines.index[lines["reason"].notna()]
    blank = [
        field
        for field in ("date", "facility", "origin", "destination", "county")
        if len(rejected) and field in table.parts[0].columns and field not in options.fill_down
        if table.columns[field].where(lambda cell: not text_of(cell))[rejected].sum() > max(2, len(lines) / 4)
    ]
    if blank:
        message = (
            f"Many lines have no {' or '.join(blank)}. If a blank means the same as above, write "
            f"fill_down = [{listing([*options.fill_down, *blank])}] under [exports.{kind}]."
        )
        yield Note("blank_labels", message)


def _hidden_rows(table: RawTable, good: pd.DataFrame, kind: Kind) -> Iterator[Note]:
    if len(hidden := good[table.hidden()[good.index]]):
        message = (
            f"{some_lines(table, hidden)} are in hidden or filtered rows, and were counted. The rows that "
            f"Excel shows have {abs(good['pounds'].sum() - hidden['pounds'].sum()):,.0f} lb. Write "
            f'hidden_rows = "skip" or "count" under [exports.{kind}] to say which is meant.'
        )
        yield Note("hidden_rows", message)


def _odd_dates(table: RawTable, good: pd.DataFrame) -> Iterator[Note]:
    months = good["date"].to_numpy().astype("datetime64[M]")
    distinct, counts = np.unique(months, return_counts=True)
    runs = np.concatenate([[0], np.cumsum(np.diff(distinct).astype(int) > _STRAY_MONTHS)])
    few = np.bincount(runs, counts) <= len(good) / 20
    if (stray := np.isin(months, distinct[few[runs]])).any() and not stray.all():
        first = int(stray.argmax())
        message = (
            f"{stray.sum():,} of the lines, the first at {table.place(good.index[first])}, are dated far "
            f"from the rest, as on {good['date'].iloc[first]:%Y-%m-%d}. Check the year."
        )
        yield Note("stray_date", message, months[~stray][max(first - 1, 0)].item())
    days = pd.DatetimeIndex(good["date"].unique())
    monthly = len(days) == len(distinct) and key_of(table.parts[0].columns.get("date", "")) in (
        "month",
        "period",
    )
    years_back = days.year % 100 - days.day
    if monthly and days.year.nunique() == 1 and days.day.min() > 15 and 0 < years_back.max() <= 10:
        message = (
            f"The month {days[years_back.argmax()]:%Y-%m-%d} may be Excel's reading of "
            f'"{days[years_back.argmax()]:%b-%d}" as a day. If so, write the months as YYYY-MM.'
        )
        yield Note("month_as_day", message)


def _dated_by_entry(table: RawTable, good: pd.DataFrame) -> Iterator[Note]:
    """A ledger's open entries add up to the stock, but each bears the day on which its food came in."""
    header = table.parts[0].columns.get("date", "")
    entered = bool(re.match("post|trans|txn|entry|document|order|invoice", key_of(header)))
    sample = table.parts[0].sample
    single = [h for h in likely_dates([*filter(_OF_A_COUNT.search, sample)], sample, True) if h != header]
    single = [h for h in single if days_in(sample[h]) == 1 and (entered or _OF_A_COUNT.search(h))]
    days = good.groupby(["facility", good["date"].dt.to_period("M")])["date"].nunique().max()
    if single and days_in(sample.get(header, ())) > 1 and (days > 1 or _OF_A_COUNT.search(single[0])):
        remedy = f"If they are one count, write date = {quoted(single[0])} under [exports.inventory]."
    elif entered and days > _WEEKLY_COUNTS:
        remedy = (
            "If together they are one count, add a column with the day of that count. Name the right column "
            'under [exports.inventory]: date = "its header".'
        )
    else:
        return
    message = (
        f"{quoted(header)} has {good['date'].nunique()} different days, and each day's lines were taken for "
        f"a facility's whole stock. {remedy}"
    )
    yield Note("dated_by_entry", message)
