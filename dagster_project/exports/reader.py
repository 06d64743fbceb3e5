"""An export's bytes to typed lines."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from dagster_project.errors import UnreadableFileError
from dagster_project.exports.cells import Cell, ReadingError, key_of, nearest, quoted, text_of
from dagster_project.exports.formats.file_type import check_size
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.gathering import CUT_OFF
from dagster_project.exports.layout.known_headers import SKIP, export_layout
from dagster_project.exports.layout.printed_reports import fill_down
from dagster_project.exports.layout.raw_table import Mask, RawTable
from dagster_project.exports.layout.repeated_sheets import without_repeats
from dagster_project.exports.layout.sheets import read_table
from dagster_project.exports.layout.totals import data_rows
from dagster_project.exports.options import ExportOptions, ReadingSettings
from dagster_project.exports.values.fields import dates_of, multiply, places_of, pounds_of
from dagster_project.exports.values.names import Names
from dagster_project.exports.warnings.doubts import doubts
from dagster_project.exports.warnings.notes import Note
from dagster_project.exports.warnings.signs import signed_pounds

__all__ = ["Export", "Note", "explained", "read_export", "refuse_oversize"]

_FIELDS = ("date", "facility", "county", "origin", "destination", "pounds")


@dataclass(frozen=True)
class Export:
    lines: pd.DataFrame
    """A row per line that counts or is rejected: source_sheet, source_line, date, facility, destination,
    destination_type, pounds, reason. A name that is not known is "", and a good line's reason is null."""
    notes: list[Note]
    columns: dict[str, str]
    """The header chosen for each field. A field that needs no column is left out."""
    skipped: int


@contextmanager
def explained(name: str, as_error: type[Exception] = UnreadableFileError) -> Iterator[None]:
    """Name the file in whatever goes wrong while it is read."""
    try:
        yield
    except ReadingError as error:
        joint = ", " if re.match(r'(line \d+|sheet ".*", row \d+):', str(error)) else " cannot be read: "
        raise as_error(f"{name}{joint}{error}") from error
    except OSError as error:
        raise as_error(
            f"{name} cannot be opened: {error.strerror or error}. Close any program that holds it."
        ) from error
    except Exception as error:  # no file, however odd, may take a run down
        raise as_error(
            f"{name} cannot be read ({type(error).__name__}: {error}). Export it again as CSV or XLSX."
        ) from error


def refuse_oversize(path: Path, name: str) -> None:
    with explained(name):
        check_size(path)


def read_export(path: Path, name: str, kind: Kind, settings: ReadingSettings, names: Names) -> Export:
    """Read the file at `path`, which messages call `name`. Raises nothing but UnreadableFileError."""
    options = settings.exports.of(kind)
    with explained(name):
        layout = export_layout(kind, options, names)
        table = read_table(path, layout, options.sheet)
        lines, skipped = _lines(table, kind, options, names)
        if not options.sheet:
            lines = without_repeats(lines, table, kind)
        if len(lines) and lines["date"].isna().all():
            raise ReadingError(
                f"no line has a date. At {table.place(lines.index[0])}, {lines['reason'].iloc[0]} "
                f'If the wrong column was read, write date = "its header" under [exports.{kind}].'
            )
        table.notes.extend([*_shape_notes(table, lines), *doubts(table, lines, kind, options, names)])
        if kind == "transfers":
            lines = _between_facilities(lines, table)
        lines = lines.assign(pounds=signed_pounds(lines, table, name, kind, options))
        part = table.part_of(lines.index[0]) if len(lines) else table.parts[0]
        columns = {
            f.name: part.columns[f.name] for f in layout.fields if f.required and f.name in part.columns
        }
        return Export(lines.reset_index(drop=True), list(dict.fromkeys(table.notes)), columns, skipped)


def _lines(table: RawTable, kind: Kind, options: ExportOptions, names: Names) -> tuple[pd.DataFrame, int]:
    """The lines of data, indexed by their rows in the table, and how many more `skip` dropped."""
    fields = {"transfers": ["origin", "destination"], "shipments": ["facility", "county"]}.get(
        kind, ["facility"]
    )
    fill_down(table, options.fill_down, ["date", *fields])
    date, pounds = dates_of(table, kind, options), pounds_of(table, kind, options)
    places, types = zip(*(places_of(table, field, names) for field in fields), strict=True)
    skipped = _skipped(table, kind, options)
    with_column = [
        place for field, place in zip(fields, places, strict=True) if field in table.parts[0].columns
    ]
    data = data_rows(table, date, with_column, pounds, skipped)
    if options.multiply_by:
        multiply(pounds, table, kind, options)
    reasons = np.full(len(table.lines), None, dtype=object)
    for field in (date, *places, pounds):
        also = ~field.known & data & pd.notna(reasons)
        reasons[also] += " Also " + field.reasons[also]
        reasons = np.where(pd.isna(reasons), field.reasons, reasons)
    reasons[list(table.faults)] = list(table.faults.values())
    pounds.values[list(table.faults)] = np.nan
    # A ledger's comment lines lack a date or place and move no food. But a count of zero says something.
    data &= (pounds.values != 0) | pd.isna(reasons) | (~places[0].blank & (kind == "inventory"))
    sheets = np.array([part.sheet for part in table.parts], dtype=object)
    kept = np.flatnonzero(data & ~skipped)
    columns = {
        "source_sheet": sheets.repeat([part.rows.stop - part.rows.start for part in table.parts]),
        "source_line": table.lines,
        "date": date.values,
        "facility": places[0].values,
        "destination": places[1].values if len(places) > 1 else np.full(len(reasons), "", dtype=object),
        "destination_type": types[1] if len(places) > 1 else np.full(len(reasons), "", dtype=object),
        "pounds": pounds.values,
        "reason": reasons,
    }
    lines = pd.DataFrame(
        {
            name: pd.Series(values[kept], kept, dtype="str" if values.dtype == object else None)
            for name, values in columns.items()
        }
    )
    return lines, int((data & skipped).sum())


def _skipped(table: RawTable, kind: Kind, options: ExportOptions) -> Mask:
    skipped = np.zeros(len(table.lines), dtype=bool)
    for header, values in options.skip.items():
        column = table.columns[SKIP + header]
        unwanted = {_skip_key(value) for value in values}
        matching = np.isin(column.codes, [i for i, c in enumerate(column.values) if _skip_key(c) in unwanted])
        for part in table.parts:
            unused = set(part.header) - {part.columns.get(field) for field in _FIELDS}
            if SKIP + header in part.columns:
                skipped[part.rows] |= matching[part.rows]
            elif close := nearest(header, unused - options.skip.keys(), 0.8):
                raise ReadingError(
                    f"it has no column {quoted(header)}, which `skip` names under [exports.{kind}]. "
                    f"Did you mean {quoted(close)}?"
                )
            elif unused:
                message = (
                    f"There is no column {quoted(header)}, which `skip` names, so no line was dropped. "
                    "Export that column too if the file has lines that should not count."
                )
                table.notes.append(Note("skip_column_missing", message))
    skipped[list(table.faults)] = False
    return skipped


def _skip_key(cell: Cell) -> str:
    """A value as `skip` compares it. A sign or a decimal mark matters, unlike a name's punctuation."""
    text = text_of(cell)
    return text if re.fullmatch(r"-[\d.]+|\d*\.\d*[1-9]\d*", text) else key_of(text)


def _between_facilities(lines: pd.DataFrame, table: RawTable) -> pd.DataFrame:
    internal = (lines["facility"] == lines["destination"]) & lines["reason"].isna()
    if internal.any():
        message = (
            f"{internal.sum():,} of the lines, the first at {table.place(internal.idxmax())}, move food "
            "within one facility and were left out. If those are two places, check the lines and [aliases]."
        )
        table.notes.append(Note("same_facility", message))
    return lines[~internal]


def _shape_notes(table: RawTable, lines: pd.DataFrame) -> Iterator[Note]:
    for row in lines.index[lines["reason"] == CUT_OFF]:
        message = (
            f"The file ends in the middle of {table.place(row)}, so later lines may be missing. "
            "Export or copy it again."
        )
        yield Note("cut_off", message)
    short = lines.index[lines["reason"].isna()].intersection(table.short)
    if len(short):
        message = (
            f"{len(short):,} of the lines, the first at {table.place(short[0])}, have fewer cells than the "
            "header. The missing cells were taken to be the last ones: check that line's pounds."
        )
        yield Note("short_lines", message)
