"""An export's bytes to typed lines."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from dagster_project.errors import UnreadableFileError
from dagster_project.exports.cells import ReadingError, listing, nearest, quoted
from dagster_project.exports.combined import shares_of
from dagster_project.exports.combined.shares import EXPECTED, Share
from dagster_project.exports.details import DETAILS, LABELS
from dagster_project.exports.entries.counting import movements
from dagster_project.exports.entries.own_weight import better_column
from dagster_project.exports.formats.file_type import check_size
from dagster_project.exports.kinds import Kind
from dagster_project.exports.layout.absent_columns import table_of
from dagster_project.exports.layout.columns import Layout
from dagster_project.exports.layout.gathering import CUT_OFF
from dagster_project.exports.layout.known_headers import EXTRA, export_layout
from dagster_project.exports.layout.raw_table import Part, RawTable
from dagster_project.exports.layout.repeated_sheets import without_repeats
from dagster_project.exports.layout.unread import unread_columns
from dagster_project.exports.lines import no_lines, typed_lines
from dagster_project.exports.options import ExportOptions, ReadingSettings
from dagster_project.exports.values.destinations import holds_zip_codes
from dagster_project.exports.values.labels import texts_of
from dagster_project.exports.values.names import Names
from dagster_project.exports.warnings.cut_short import cut_short
from dagster_project.exports.warnings.doubts import doubts
from dagster_project.exports.warnings.notes import Note
from dagster_project.exports.warnings.places import beyond_the_network, unplaced

__all__ = ["Export", "Note", "explained", "read_export", "refuse_oversize"]


@dataclass(frozen=True)
class Export:
    """What a file holds of one kind."""

    lines: pd.DataFrame
    """A row per line that counts or is rejected: source_sheet, source_line, date, facility, destination,
    destination_type, pounds, reason, direct, the LABELS, order_id. A name that is not known is "", as
    is the facility of a direct line that has none. A good line's reason is null, as are labels it lacks."""
    notes: list[Note]
    columns: dict[str, str]
    """The header chosen for each field. A field that needs no column is left out."""
    skipped: int
    rows: int = 0
    """The rows of data in the longest sheet, with those dropped or rejected, without titles and totals."""
    headers: list[str] = field(default_factory=list)
    """All the headers of the first sheet read."""
    fiscal_year_starts: int | None = None
    """The month in which its fiscal years start, where the file shows what the settings do not."""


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
    """Raise UnreadableFileError for a file that is past the limit on size."""
    with explained(name):
        check_size(path)


def read_export(
    path: Path,
    name: str,
    kind: Kind,
    settings: ReadingSettings,
    names: Names,
    extra: Sequence[str] = (),
    combined: bool = False,
) -> Export:
    """Read the file at `path`, which messages call `name`. Raises nothing but UnreadableFileError.

    For each header in `extra`, the lines get a column "extra HEADER" with its text. Of a `combined` file,
    which holds several kinds, only the lines of this kind come back, and there may be none.
    """
    with explained(name):
        if not combined:
            return _read(path, name, kind, settings, names, extra)
        if not (share := shares_of(path, settings).get(kind)):
            return Export(no_lines(EXTRA + header for header in extra), [], {}, 0)
        export = _read(path, name, kind, settings.with_options(kind, **share.options), names, extra, share)
        return replace(export, notes=[*share.notes, *export.notes], skipped=0)


def _read(
    path: Path,
    name: str,
    kind: Kind,
    settings: ReadingSettings,
    names: Names,
    extra: Sequence[str],
    share: Share | None = None,
) -> Export:
    options = settings.exports.of(kind)
    wanted = list(dict.fromkeys([*extra, *(share.flows if share else ())]))
    layout = replace(export_layout(kind, options, names, wanted), unread=unread_columns(path))
    table = table_of(path, name, kind, layout, options, names)
    lines, skipped, rows = typed_lines(table, kind, settings, names)
    if share:
        lines = share.of(table, lines, kind)
    if not options.sheet:
        lines = without_repeats(lines, table, kind)
    if len(lines) and lines["date"].isna().all():
        raise ReadingError(
            f"no line has a date. At {table.place(lines.index[0])}, {lines['reason'].iloc[0]} "
            f'If the wrong column was read, write date = "its header" under [exports.{kind}].'
        )
    if kind != "inventory" and (better := better_column(table, lines, options)):
        settled = settings.with_options(kind, pounds=[better.header], weight_of="line")
        export = _read(path, name, kind, settled, names, extra, share)
        return replace(export, notes=[better.note(table, lines, kind), *export.notes])
    table.notes.extend([*_shape_notes(table, lines), *cut_short(table, lines)])
    if kind == "transfers":
        lines = _between_facilities(lines, table)
    lines = movements(table, lines, name, kind, options)
    table.notes.extend(doubts(table, lines, kind, options, names))
    if kind == "shipments":
        lines = beyond_the_network(table, lines, names)
        table.notes.extend([*unplaced(table, lines), *_missing_details(table, options)])
    part = table.part_of(lines.index[0]) if len(lines) else table.parts[0]
    for column in (EXTRA + header for header in extra):
        lines[column] = texts_of(table.columns[column])[lines.index]
    notes = [note for note in dict.fromkeys(table.notes) if not (share and note.code in EXPECTED)]
    columns, lines = _columns(table, part, layout, names), lines.reset_index(drop=True)
    return Export(lines, notes, columns, skipped, rows, part.header, table.fiscal_year_starts)


def _columns(table: RawTable, part: Part, layout: Layout, names: Names) -> dict[str, str]:
    shown = [f.name for f in layout.fields if f.required or f.name in ("state", "zip", *LABELS)]
    columns = {name: part.columns[name] for name in shown if name in part.columns}
    if "county" in columns and holds_zip_codes(table, part, names):
        columns["zip"] = columns.pop("county")
    if "agency number" in part.columns:
        columns.setdefault("agency", part.columns["agency number"])
    return columns


def _missing_details(table: RawTable, options: ExportOptions) -> Iterator[Note]:
    """A header in the settings that the file lacks, though it has columns that are not read."""
    for part in table.parts:
        unused = set(part.header) - set(part.columns.values())
        for name in DETAILS:
            if (named := getattr(options, name, None)) and name not in part.columns and unused:
                close = nearest(named[0], unused, 0.8)
                message = (
                    f"There is no column {listing(named)}, which `{name}` names under [exports.shipments]. "
                    f"{f'Did you mean {quoted(close)}?' if close else 'Export that column too.'}"
                )
                yield Note("column_missing", message)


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
