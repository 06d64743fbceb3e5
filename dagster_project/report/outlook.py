"""Next month's plan and its workbook. Whatever goes wrong here, the rest of the report is written."""

import logging
from typing import NamedTuple

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.planning.next_month import NextMonth, next_month, write_next_month
from dagster_project.report.shelf import Shelf
from dagster_project.settings import load_settings
from dagster_project.warehouse.checksums import code_checksum, fingerprint
from dagster_project.warehouse.database import Database, Row
from solvers.values import SolverError

WORKBOOK = "next-month.xlsx"


class Outlook(NamedTuple):
    plan: NextMonth | None
    workbook: str = ""
    """Its name in the reports folder."""
    trouble: str = ""

    @property
    def largest_changes_first(self) -> list[Row]:
        """The plan's counties. Under a limit on change, "usual" is the recent level that it starts from."""
        rows = [
            row | {"usual_lbs": recent, "difference_lbs": row["target_lbs"] - recent}
            if (recent := row.get("recent_lbs")) is not None
            else row
            for row in (self.plan.counties if self.plan else [])
        ]
        return sorted(rows, key=lambda row: -abs(row["difference_lbs"]))


def look_ahead(db: Database, folder: Folder, shelf: Shelf) -> Outlook:
    """Plan next month, write its workbook if that changed, and return both, or else what went wrong."""
    try:
        plan = next_month(db, load_settings(folder))
    except Exception as error:
        return Outlook(None, trouble=f"Next month could not be planned. {_reason(error)}")
    source = fingerprint(repr(plan), code_checksum("dagster_project/planning"))
    if shelf.has(WORKBOOK, source):
        return Outlook(plan, WORKBOOK)
    try:
        path = write_next_month(folder.reports / WORKBOOK, plan)
    except Exception as error:
        return Outlook(plan, trouble=f"{WORKBOOK} could not be written. {_reason(error)}")
    held = f"{WORKBOOK} could not be replaced, so it is out of date. Close it, then run `fairshare report`."
    if path is None:
        return Outlook(plan, trouble=held)
    shelf.note(path.name, source)
    return Outlook(plan, path.name, "" if path.name == WORKBOOK else held)


def _reason(error: Exception) -> str:
    if isinstance(error, FairshareError | SolverError | OSError):
        return str(error)
    logging.getLogger(__name__).debug("Planning failed", exc_info=error)
    return f"`fairshare plan --next` shows more of this fault ({type(error).__name__}: {error})."
