"""A table's rows as typed lines."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dagster_project.exports.details import LABELS
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.printed_reports import fill_down
from dagster_project.exports.layout.raw_table import Mask, RawTable
from dagster_project.exports.layout.totals import data_rows
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.values import facilities
from dagster_project.exports.values.date_parts import join_date_parts
from dagster_project.exports.values.destinations import destinations_of
from dagster_project.exports.values.fields import NO_WEIGHT, Typed, dates_of, multiply, places_of, pounds_of
from dagster_project.exports.values.labels import label_of, orders_of
from dagster_project.exports.values.names import NO_COUNTY, NO_PLACE, Names
from dagster_project.exports.values.selections import not_wanted, selected
from dagster_project.exports.warnings.notes import Note
from dagster_project.place_word import place

_PLACES = {"transfers": ["origin", "destination"], "shipments": ["facility", "county"]}


def typed_lines(
    table: RawTable, kind: Kind, settings: ReadingSettings, names: Names
) -> tuple[pd.DataFrame, int, int]:
    """The lines, indexed by their rows in the table; how many `skip` dropped; and `Export.rows`."""
    options, size = settings.exports.of(kind), len(table.lines)
    fields = _PLACES.get(kind, ["facility"])
    fill_down(table, options.fill_down, ["date", *fields])
    join_date_parts(table, kind, settings)
    date, pounds = dates_of(table, kind, options, settings.timezone), pounds_of(table, kind, options)
    places, types = zip(
        *(destinations_of(table, names) if f == "county" else places_of(table, f, names) for f in fields),
        strict=True,
    )
    nothing = np.full(size, "", dtype=object)
    destination, destination_type = (places[1].values, types[1]) if len(places) > 1 else (nothing, nothing)
    skipped, direct = (selected(table, setting, kind, options) for setting in ("skip", "direct"))
    skipped |= not_wanted(table, kind, options)
    if options.hidden_rows == "skip":
        skipped |= table.hidden()
    facilities.excuse_direct(places[0], direct)
    by_lane = facilities.infer(table, places[0], date, destination, names)
    with_column = [p for field, p in zip(fields, places, strict=True) if field in table.parts[0].columns]
    data = data_rows(table, date, with_column, pounds, skipped)
    rows = max(int(data[part.rows].sum()) for part in table.parts)
    if options.multiply_by:
        multiply(pounds, table, kind, options)
    if options.blank_weight == "zero":
        _count_as_zero(pounds)
    if kind == "shipments" and settings.destinations.blank == "outside":
        _put_outside(places[1], destination_type, pounds)
    reasons, good = _reasons(table, [date, *places, pounds], data)
    pounds.values[list(table.faults)] = np.nan
    # A ledger's comment lines lack a date or place and move no food. But a count of zero says something.
    data &= (pounds.values != 0) | good | (~places[0].blank & (kind == "inventory"))
    data, dropped = data & ~skipped, int((data & skipped).sum())
    # Most large files keep every row, and then nothing is copied.
    kept, index = (slice(None), pd.RangeIndex(size)) if data.all() else (data, pd.Index(np.flatnonzero(data)))
    if by_lane[kept].any():
        table.notes.append(_placed_by_lane(kind))
    sheets = np.array([part.sheet for part in table.parts], dtype=object)
    columns = {
        "source_sheet": sheets.repeat([part.rows.stop - part.rows.start for part in table.parts]),
        "source_line": table.lines,
        "date": date.values,
        "facility": places[0].values,
        "destination": destination,
        "destination_type": destination_type,
        "pounds": pounds.values,
        "reason": reasons,
        "direct": direct,
    }
    lines = pd.DataFrame(
        {
            name: pd.Series(values[kept], index, dtype="str" if values.dtype == object else None, copy=False)
            for name, values in columns.items()
        },
        copy=False,
    )
    for name, texts in (
        {name: label_of(table, name) for name in LABELS} | {"order_id": orders_of(table)}
    ).items():
        texts[list(table.faults)] = None  # a shifted line may have a person's name there
        lines[name] = pd.Series(texts[kept], index, dtype=object, copy=False)
    return lines, dropped, rows


def no_lines(extra: Iterable[str] = ()) -> pd.DataFrame:
    """The lines of a file that has none, with some `extra` columns of text."""
    types = {"source_sheet": "str", "source_line": "int64", "date": "datetime64[s]"}
    types |= dict.fromkeys(("facility", "destination", "destination_type"), "str")
    types |= {"pounds": "float64", "reason": "str", "direct": "bool"}
    types |= dict.fromkeys((*LABELS, "order_id", *extra), "object")
    return pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in types.items()})


def _count_as_zero(pounds: Typed) -> None:
    """Give blank weights a 0. This comes after lines are told from headings, which have no weight either."""
    rows = np.flatnonzero(~pounds.known)
    rows = rows[pounds.reasons[rows] == NO_WEIGHT]
    pounds.values[rows], pounds.known[rows], pounds.reasons[rows] = 0, True, None


def _put_outside(county: Typed, types: NDArray[np.object_], pounds: Typed) -> None:
    """This comes after totals are told from lines, since a total has no county either."""
    rows = np.flatnonzero(~county.known & (pounds.values != 0))
    rows = rows[county.reasons[rows] == NO_COUNTY]
    county.values[rows], types[rows] = NO_PLACE, "outside"
    county.known[rows], county.reasons[rows] = True, None


def _reasons(table: RawTable, fields: Sequence[Typed], data: Mask) -> tuple[NDArray[np.object_], Mask]:
    """Why each row is rejected, and the rows that are not."""
    reasons, good = np.full(len(data), None, dtype=object), np.ones(len(data), dtype=bool)
    for field in fields:
        first, also = ~field.known & good, ~field.known & ~good & data
        reasons[first] = field.reasons[first]
        reasons[also] += " Also " + field.reasons[also]
        good &= field.known
    reasons[list(table.faults)], good[list(table.faults)] = list(table.faults.values()), False
    return reasons, good


def _placed_by_lane(kind: Kind) -> Note:
    message = (
        f"It has no facility column, so each line was given the one facility that serves its {place()} in "
        f'lanes.csv. If it has such a column, write facility = "its header" under [exports.{kind}].'
    )
    return Note("placed_by_lane", message)
