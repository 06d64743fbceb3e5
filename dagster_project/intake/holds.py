"""Why a month must not be analysed although its own lines pass: signs that some of them are missing."""

from datetime import date

from dagster_project.intake.inbox import Unread
from dagster_project.intake.ledger import Arrival, Ledger
from dagster_project.warehouse.database import Database, Row, sql_file
from dagster_project.wording import counted, listed

NOT_HELD = {"held_status": None, "held_cause": None, "held_reason": None}


def _held(status: str, cause: str, reason: str) -> Row:
    return {"held_status": status, "held_cause": cause, "held_reason": reason}


def for_unread_file(db: Database, month: date, status: str, files: list[Unread]) -> Row:
    """A file was not read, and the month has a gap of the kind that it could fill."""
    for file in filter(lambda file: file.kind, files):
        if absent := db.values(sql_file("load/absent"), month=month, kind=file.kind):
            reason = f"The {file.kind} have no lines for {listed(absent)}, and a file was not read."
            return _held(status, "unread_file", f"{reason} {file.problem}")
    return {}


def for_overwritten_file(ledger: Ledger, month: date, suppliers: list[Arrival]) -> Row:
    """A file was overwritten by one that holds only the tail of the month, such as next month's export with
    one late line."""
    for old in ledger.replaced(month, suppliers):
        later = [a for a in ledger.arrived_after(old) if a.kind == old.kind and a in suppliers]
        had, spans = old.months[month], [arrival.months[month] for arrival in later]
        lines = sum(span.lines for span in spans)
        shrank = 4 * lines < had.lines and all(arrival.is_stray_in(month) for arrival in later)
        moved_on = had.first_day < had.last_day and all(span.first_day > had.last_day for span in spans)
        if later and old.kind != "inventory" and (shrank or moved_on):
            reason = (
                f"{old.path} was overwritten. It had {counted(had.lines, 'line')} of this month up to "
                f"{had.last_day}, and has lost them: it now has {lines:,}. Export the whole month again, "
                f"or copy .fairshare/archive/{old.checksum} into inbox/{old.kind} under a new name."
            )
            return _held("blocked", "overwritten", reason)
    return {}


def for_opening_counts(db: Database, start: date) -> Row:
    """Months before the start are not validated, but the last count in them opens the first."""
    for row in db.rows(sql_file("load/opening_conflicts"), start=start):
        reason = f"The files {row['files']} give different counts for {row['facility']} on {row['date']}."
        return _held("blocked", "files_agree", f"{reason} Leave only the right file in the inbox.")
    return {}
