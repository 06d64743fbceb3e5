"""Reads notes.csv, in which people say what happened in a month, and adds lines to it."""

from functools import partial

from dagster_project.errors import UsageError
from dagster_project.exports.cells import quoted, text_of
from dagster_project.exports.values.names import Names
from dagster_project.folder import Folder
from dagster_project.network.typed_file import TypedFile, county_in, month_in
from dagster_project.settings import Settings
from dagster_project.warehouse.database import Row

_COLUMNS = ("month", "note", "to_month", "county", "exceptional")
_HEADERS = {"notes": "note", "frommonth": "month", "to": "to_month"}
_YES, _NO = ("yes", "y", "true", "1", "x", "exceptional"), ("no", "n", "false", "0", "")


def read_notes(folder: Folder, settings: Settings, names: Names) -> list[Row]:
    """The rows of the table `notes`. Raises UsageError with the line, cause and remedy of each problem."""
    return _opened(folder).read(partial(_note, settings=settings, names=names))


def add_note(folder: Folder, settings: Settings, names: Names, cells: dict[str, str]) -> Row:
    """Write a line with these cells, in place of any with the same words, month and county.

    Returns the note as it will be read.
    """
    try:
        note = _note(cells, settings, names)
    except ValueError as error:
        raise UsageError(f"The note was not added: {error}") from None
    same = [
        old["source_line"]
        for old in read_notes(folder, settings, names)
        if all(old[name] == note[name] for name in ("month", "note", "county"))
    ]
    _opened(folder).add(cells | {"note": note["note"], "county": note["county"] or ""}, replacing=same)
    return note


def unread_notes(folder: Folder) -> list[str]:
    """A sentence for each workbook that seems meant as notes.csv. It may not be, so no run stops."""
    return [
        f"{path.name} is not read. If it has notes on months, save it as CSV, under the name notes.csv."
        for path in sorted(folder.root.glob("[Nn]otes.xls*"))
    ]


def _opened(folder: Folder) -> TypedFile:
    return TypedFile(folder.notes, _COLUMNS, _COLUMNS[:2], _HEADERS)


def _note(cells: dict[str, str], settings: Settings, names: Names) -> Row:
    """One line. Raises ValueError with the cause and remedy."""
    first, mark = month_in(cells["month"], "month", settings), text_of(cells["exceptional"])
    try:
        last = month_in(cells["to_month"], "to_month", settings) if text_of(cells["to_month"]) else None
    except ValueError as error:
        raise ValueError(f"{error} If it is part of the note, put the note in quotation marks.") from None
    text = "".join(filter(str.isprintable, " ".join(cells["note"].split())))
    if not text:
        raise ValueError("the note is blank. Say what happened.")
    if last and last < first:
        raise ValueError(f"to_month, {last:%Y-%m}, is before month, {first:%Y-%m}. Swap them.")
    if mark.lower() not in _YES + _NO:
        raise ValueError(f"exceptional is {quoted(mark)}. Write yes, or leave it blank.")
    return {
        "month": first,
        "note": text,
        "to_month": last,
        "county": county_in(text_of(cells["county"]), names),
        "exceptional": mark.lower() in _YES,
    }
