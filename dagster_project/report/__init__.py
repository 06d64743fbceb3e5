"""The manager's report: reports/index.html, a page per month, and next month's workbook."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.months import parse_month
from dagster_project.network.outlines import outlines_checksum
from dagster_project.place_word import place, places
from dagster_project.report.fingerprints import fingerprints
from dagster_project.report.outlook import look_ahead
from dagster_project.report.pages import DESIGN, SIGNATURE, Pages, page_name
from dagster_project.report.shelf import Shelf
from dagster_project.settings import load_settings
from dagster_project.warehouse.checksums import fingerprint
from dagster_project.warehouse.database import sql_file
from dagster_project.warehouse.history import open_history


def write_reports(folder: Folder, say: Callable[[str], None] | None = None) -> list[Path]:
    """Write the pages that changed, from the published history, and return them.

    `say` is told if next month's plan or its workbook could not be made. The pages are written regardless.
    """
    shelf, goal = Shelf(folder), None
    with suppress(FairshareError):  # planning reads them too, and says what is wrong
        goal = load_settings(folder).target.mpin
    design = fingerprint(DESIGN, goal, place(), places(), outlines_checksum(folder.network))
    with open_history(folder) as db:
        pages = Pages(db, goal, folder.network)
        db.execute(sql_file("report/hold_views"))
        complete = fingerprints(db)
        for month, contents in complete.items():
            shelf.keep(page_name(month), partial(pages.month, month), f"{design} {contents}")
        for month in _months_with_our_page(folder.reports, but=set(complete)):
            shelf.put(page_name(month), pages.withdrawn(month))
        outlook = look_ahead(db, folder, shelf) if complete else None
        shelf.put("index.html", pages.index(outlook))
    shelf.save()
    if say and outlook and outlook.trouble:
        say(outlook.trouble)
    return shelf.written


def _months_with_our_page(reports: Path, but: set[date]) -> list[date]:
    months = []
    for path in sorted(reports.glob("????-??.html")):
        with suppress(ValueError, OSError):  # no month's name, or no file that we could have written
            month = parse_month(path.stem)
            if month not in but and SIGNATURE.encode() in path.read_bytes():
                months.append(month)
    return months
