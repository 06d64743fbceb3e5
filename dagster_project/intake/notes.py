"""Reads notes.csv, in which people say what happened in a month, and adds lines to it.

Notes are prose, so the exports' reader, which passes over remarks and totals, would lose some.
"""

import csv
import io
import re
from dataclasses import dataclass, field
from datetime import date

from dagster_project.errors import FairshareError, UsageError
from dagster_project.exports.cells import key_of, nearest, quoted, text_of
from dagster_project.exports.formats.delimited import FALLBACK, encoding_of
from dagster_project.exports.values.dates import month_named
from dagster_project.exports.values.names import Names
from dagster_project.folder import Folder, write_whole
from dagster_project.months import today
from dagster_project.place_word import place
from dagster_project.settings import Settings
from dagster_project.warehouse.database import Row

COLUMNS = ("month", "note", "to_month", "county", "exceptional")
_YES, _NO = ("yes", "y", "true", "1", "x", "exceptional"), ("no", "n", "false", "0", "")
_FORMULA_SIGNS = ("=", "+", "-", "@")
_MOST_PROBLEMS = 15


@dataclass
class _File:
    """The file's cells as they are written, so that adding a line alters no other."""

    header: list[str] = field(default_factory=lambda: list(COLUMNS))
    lines: dict[int, list[str]] = field(default_factory=dict)
    delimiter: str = ","
    encoding: str = "utf-8"


def read_notes(folder: Folder, settings: Settings, names: Names) -> list[Row]:
    """The rows of the table `notes`. Raises UsageError with the line, cause and remedy of each problem."""
    file, notes, problems = _opened(folder), [], []
    columns = _columns(file.header)
    for line, cells in file.lines.items():
        try:
            if any(map(text_of, cells[len(columns) :])):
                raise ValueError("it has more cells than the header. Put the note in quotation marks.")
            written = dict.fromkeys(COLUMNS, "") | dict(zip(columns, cells, strict=False))
            notes.append(_note(written, settings, names) | {"source_line": line})
        except ValueError as error:
            problems.append(f"notes.csv, line {line}: {error}")
    if problems:
        raise UsageError("\n".join(problems[:_MOST_PROBLEMS]))
    return notes


def add_note(folder: Folder, settings: Settings, names: Names, written: dict[str, str]) -> Row:
    """Add a line with these cells, unless the file says the same already. Returns the note as it is read."""
    try:
        note = _note(dict.fromkeys(COLUMNS, "") | written, settings, names)
    except ValueError as error:
        raise UsageError(f"The note was not added: {error}") from None
    if any(note.items() <= known.items() for known in read_notes(folder, settings, names)):
        return note
    file = _opened(folder)
    cells = {name: _kept_as_text(text) for name, text in written.items() if text}
    cells |= {name: _kept_as_text(note[name]) for name in ("note", "county") if note[name]}
    file.header += [name for name in COLUMNS if name in cells and name not in _columns(file.header)]
    rows = [file.header, *file.lines.values(), [cells.get(name, "") for name in _columns(file.header)]]
    content = io.StringIO()
    csv.writer(content, delimiter=file.delimiter).writerows(
        (row + [""] * len(file.header))[: len(file.header)] for row in rows
    )
    text = content.getvalue()
    mark = "" if text.isascii() and file.encoding == "utf-8" else "\ufeff"  # Excel goes by it
    try:
        write_whole(folder.notes, (mark + text).encode(file.encoding, errors="replace"))
    except PermissionError as error:
        raise FairshareError(
            f"{folder.notes} cannot be written. If it is open in Excel, close it and try again."
        ) from error
    return note


def _kept_as_text(text: str) -> str:
    return f"'{text}" if text.startswith((*_FORMULA_SIGNS, "'")) else text


def _opened(folder: Folder) -> _File:
    if not (folder.notes.exists() or folder.notes.is_symlink()):
        for other in folder.root.glob("[Nn]otes.csv.*[xts]"):  # Windows hides the ending that it adds
            raise UsageError(f"{other.name} is not read. Save it as CSV, under the name notes.csv.")
        return _File()
    try:
        content = folder.notes.read_bytes()
    except OSError as error:
        raise FairshareError(
            f"notes.csv cannot be opened: {error.strerror}. Check who may read it."
        ) from error
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise UsageError("notes.csv is a workbook. In Excel, choose Save As and then CSV UTF-8.")
    encoding = encoding_of(content[:4096])
    text = content.decode(encoding, FALLBACK).lstrip("\ufeff").rstrip("\x1a")
    delimiter = max(",;\t|", key=next(iter(re.findall(r"(?im)^.*month.*", text)), "").count)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    lines, line = {}, 1
    try:
        for cells in reader:
            if any(map(text_of, cells)) and not cells[0].startswith(("#", "sep=")):
                lines[line] = cells
            line = reader.line_num + 1
    except csv.Error:
        raise UsageError(
            f'notes.csv, line {line}: a quotation mark (") is out of place. Enclose the whole note in a '
            "pair of them, and double any inside it."
        ) from None
    if not lines:
        return _File()
    header = lines.pop(min(lines))
    while not text_of(header[-1]):
        header.pop()
    return _File(header, lines, delimiter, encoding)


def _columns(header: list[str]) -> list[str]:
    """What each header stands for: one of COLUMNS, or "" for a column of the writer's own."""
    known = {key_of(name): name for name in COLUMNS} | {key_of(place()): "county", "notes": "note"}
    known |= {"frommonth": "month", "to": "to_month", "place": "county"}
    columns = [known.get(key_of(cell), "") for cell in header]
    others = [text_of(cell) for cell, name in zip(header, columns, strict=True) if not name]
    for name in COLUMNS:
        if columns.count(name) > 1:
            raise UsageError(f"notes.csv has two columns for {name}. Keep one.")
        if name not in columns and (close := nearest(name, others, 0.75)):
            raise UsageError(
                f"notes.csv has a column {quoted(close)}. Rename it to {name} if it is that, and else to "
                "something less like it."
            )
        if name not in columns and name in ("month", "note"):
            raise UsageError(f"notes.csv has no column {name}. Its first line is {','.join(COLUMNS)}.")
    return columns


def _note(written: dict[str, str], settings: Settings, names: Names) -> Row:
    first, mark = _month(written, "month", settings), text_of(written["exceptional"])
    last = _month(written, "to_month", settings) if text_of(written["to_month"]) else None
    text = "".join(filter(str.isprintable, " ".join(written["note"].split())))
    if not text:
        raise ValueError("the note is blank. Say what happened.")
    if last and last < first:
        raise ValueError(f"to_month, {last:%Y-%m}, is before month, {first:%Y-%m}. Swap them.")
    if mark.lower() not in _YES + _NO:
        raise ValueError(f"exceptional is {quoted(mark)}. Write yes, or leave it blank.")
    return {
        "month": first,
        "note": text[1:] if text.startswith(tuple(f"'{sign}" for sign in (*_FORMULA_SIGNS, "'"))) else text,
        "to_month": last,
        "county": _county(text_of(written["county"]), names),
        "exceptional": mark.lower() in _YES,
    }


def _month(written: dict[str, str], column: str, settings: Settings) -> date:
    text = text_of(written[column])
    found = {month_named(spelling) for spelling in _spellings(text, settings)} - {None}
    if len(found) == 1 and (month := found.pop()):
        return month
    cause = "could be either of two months" if found else "is not a month"
    raise ValueError(
        f"{column} is {quoted(text)}, which {cause}. Write it as YYYY-MM."
        + " If it is a piece of the note, put the note in quotation marks."
        * (column == "to_month" and not found)
        if text
        else "the month is blank. Write it as YYYY-MM."
    )


def _spellings(text: str, settings: Settings) -> list[str]:
    """The months that a cell may mean, without any day, in forms that `month_named` reads."""
    text = re.sub(r"[ T]\d\d?:\d\d.*", "", text)
    if turned := re.fullmatch(r"(\d\d)-([A-Za-z]{3})", text):
        # Excel saves 2024-03 as Mar-24, and on the next save as 24-Mar.
        year = 2000 + int(turned[1])
        in_use = settings.start_month.year <= year <= today(settings.timezone).year + 1
        return [f"{turned[2]} {year}"] if in_use else []
    if day := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](?:20)?(\d\d)", text):
        by_order = {"mdy": f"20{day[3]}-{day[1]}", "dmy": f"20{day[3]}-{day[2]}"}
        order: str = settings.exports.date_order
        if order not in by_order:  # Excel writes a month as its 1st, and pads a day that comes first
            order = "mdy" if int(day[2]) == 1 else "dmy" if day[1] == "01" else ""
        return [by_order[order]] if order else list(by_order.values())
    if day := re.fullmatch(r"(\d{4}[-/.]\d\d?)[-/.]\d\d?|\d\d?[- ]([A-Za-z]+[- ]\d+)", text):
        return [day[1] or day[2]]
    if re.fullmatch(r"\d{5}", text):  # Excel's number of a day
        return [f"{date.fromordinal(date(1899, 12, 30).toordinal() + int(text)):%Y-%m}"]
    return [re.sub(r"^([A-Za-z]+\.?) \d\d?,? (?=\d{4})", r"\1 ", text)]


def _county(text: str, names: Names) -> str | None:
    if not text:
        return None
    found = [match.name for match in names.candidates(text) if match.type == "county"]
    if len(found) > 1:
        raise ValueError(f"{quoted(text)} could be {' or '.join(map(quoted, found))}. Write the full name.")
    if not found:
        close = nearest(text, names.counties, 0.6)
        raise ValueError(
            f"{quoted(text)} is not in network/counties.csv"
            f"{f' (the nearest name is {quoted(close)})' if close else ''}. Name one {place()} that is, "
            "or none for the whole food bank."
        )
    return found[0]
