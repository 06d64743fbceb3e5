"""Files that hold several kinds: by a sheet for each, by a column for each, or by a mark on every line."""

from itertools import islice
from pathlib import Path

from dagster_project.exports.cells import ReadingError, text_of
from dagster_project.exports.combined.by_layout import by_column, by_sheet, columns_named
from dagster_project.exports.combined.by_line import by_line
from dagster_project.exports.combined.shares import Share
from dagster_project.exports.formats.delimited import HEADER_SEARCH_ROWS
from dagster_project.exports.formats.file_type import sheets_of
from dagster_project.exports.kinds import KINDS, Kind
from dagster_project.exports.layout.known_headers import export_layout
from dagster_project.exports.options import ReadingSettings
from dagster_project.exports.values.names import AnyNames


def kinds_held(path: Path, settings: ReadingSettings) -> list[Kind]:
    """The kinds in a file that surely has shipments and receipts or stock. Nothing for any other file."""
    try:
        shares = shares_of(path, settings, guessing=True)
    except Exception:  # reading it as one kind will say what is wrong
        return []
    several = "shipments" in shares and ("donations" in shares or "inventory" in shares)
    return [kind for kind in KINDS if several and kind in shares]


def shares_of(path: Path, settings: ReadingSettings, guessing: bool = False) -> dict[Kind, Share]:
    """How to read each kind that a file holds. When `guessing`, the file may well hold only one."""
    layout = export_layout("shipments", settings.exports.shipments, AnyNames())
    tops = {
        sheet.name: [row for _, row in islice(sheet.rows, HEADER_SEARCH_ROWS)]
        for sheet in sheets_of(path, layout.score)
        if not sheet.hidden
    }
    if len(shares := by_sheet(list(tops))) > 1:
        return shares
    rows = [row for top in tops.values() for row in top]
    merits = [int(layout.score(row)) + len(columns_named(row, settings)) for row in rows]
    at = merits.index(max(merits)) if rows else 0
    header, below = [text_of(cell) for row in rows[at : at + 1] for cell in row], rows[at + 1 :]
    if shares := by_column(header, below, layout, settings, guessing) or by_line(
        path, header, below, layout, settings, guessing
    ):
        return shares
    raise ReadingError(
        "nothing in it tells receipts from shipments. If it holds one kind, move it to that kind's folder. "
        "Else pick each kind's lines under [exports.donations] and [exports.shipments], with pounds = "
        '"its header" or only = { "its header" = ["their value"] }.'
    )
