"""The manager's report: reports/index.html and a page per month."""

import json
import zlib
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path

from dagster_project.folder import Folder, write_whole
from dagster_project.months import parse_month
from dagster_project.report.pages import DESIGN, SIGNATURE, Pages, page_name
from dagster_project.warehouse.database import sql_file
from dagster_project.warehouse.history import open_history


def write_reports(folder: Folder) -> list[Path]:
    """Write the pages that changed, from the published history, and return them."""
    shelf = _Shelf(folder)
    with open_history(folder) as db:
        pages = Pages(db)
        complete = dict(db.execute(sql_file("report/fingerprints")).fetchall())
        for month, contents in complete.items():
            shelf.keep(page_name(month), partial(pages.month, month), f"{DESIGN} {contents}")
        for month in _months_with_our_page(folder.reports, but=set(complete)):
            shelf.put(page_name(month), pages.withdrawn(month))
        shelf.put("index.html", pages.index())
    shelf.save()
    return shelf.written


class _Shelf:
    """The reports folder, with a note of what each page was drawn from and of the bytes that it then had."""

    def __init__(self, folder: Folder) -> None:
        self.reports, self.notes_file = folder.reports, folder.private / "reports.json"
        self.written: list[Path] = []
        self.notes: dict[str, str] = {}
        self.old_notes: dict[str, str] = {}
        with suppress(ValueError, TypeError):  # without the notes, every page is drawn and compared
            self.old_notes = dict(json.loads(_read(self.notes_file)))

    def keep(self, name: str, draw: Callable[[], bytes], source: str) -> None:
        """Draw a page only if its source or its file is not as noted."""
        content = _read(self.reports / name)
        self.notes[name] = f"{source} {zlib.crc32(content)}"
        if self.notes[name] != self.old_notes.get(name):
            self.put(name, content := draw())
            self.notes[name] = f"{source} {zlib.crc32(content)}"

    def put(self, name: str, content: bytes) -> None:
        if _read(path := self.reports / name) != content:
            write_whole(path, content)
            self.written.append(path)

    def save(self) -> None:
        if self.notes != self.old_notes:
            write_whole(self.notes_file, json.dumps(self.notes, indent=0).encode())


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return b""


def _months_with_our_page(reports: Path, but: set[date]) -> list[date]:
    months = []
    for path in sorted(reports.glob("????-??.html")):
        with suppress(ValueError, OSError):  # no month's name, or no file that we could have written
            month = parse_month(path.stem)
            if month not in but and SIGNATURE.encode() in path.read_bytes():
                months.append(month)
    return months
