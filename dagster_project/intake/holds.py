"""Why a month must not be analysed although its own lines pass: signs that some of them are missing."""

from datetime import date

from dagster_project.exports.kinds import is_combined
from dagster_project.intake.inbox import Unread
from dagster_project.intake.ledger import Arrival, Ledger, Span
from dagster_project.text.wording import listed, pounds
from dagster_project.warehouse.database import Database, Row, sql_file

LIKELY_EXPORTS = (".csv", ".tsv", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods")
UNREAD_CAUSES = ("unread_file", "unread_exports")
NOT_HELD = {"held_status": None, "held_cause": None, "held_reason": None}


def _held(status: str, cause: str, reason: str) -> Row:
    return {"held_status": status, "held_cause": cause, "held_reason": reason}


def _likely_exports(files: list[Unread]) -> list[Unread]:
    return [f for f in files if f.kind and (f.unopened or f.name.lower().endswith(LIKELY_EXPORTS))]


def of_new_months(ledger: Ledger, files: list[Unread]) -> list[Unread]:
    """The files that may hold a new month: all but those of a name that other files have gone on from."""

    def last_month(file: Unread, named: bool) -> date:
        arrivals = [a for a in ledger.arrivals if a.kind == file.kind and (a.name == file.name) == named]
        return max(
            (a.main_month if not named else max(a.months) for a in arrivals if a.months), default=date.min
        )

    return [file for file in files if not date.min < last_month(file, True) < last_month(file, False)]


def for_missing_kind(db: Database, month: date, files: list[Unread]) -> Row:
    """A file was not read, and the month has no donations or no shipments, which the file may hold."""
    for file in (file for file in _likely_exports(files) if file.kind in ("donations", "shipments")):
        had = db.values(f"SELECT DISTINCT month FROM {file.kind}")
        if month not in had and (had or not is_combined(file.name) or file.kind == "shipments"):
            reason = f"The month has no {file.kind} yet, and a file was not read. {file.problem}"
            return _held("waiting", "unread_exports", reason)
    return {}


def for_unopened_file(files: list[Unread]) -> Row:
    """A file could not even be opened, so that nothing says which months it is of."""
    for file in (file for file in _likely_exports(files) if file.unopened):
        return _held(
            "waiting", "unread_file", f"Some of its lines may be in a file that was not read. {file.problem}"
        )
    return {}


def for_unread_file(db: Database, month: date, status: str, files: list[Unread]) -> Row:
    """A file was not read, and the month has a gap of the kind that it could fill."""
    for file in _likely_exports(files):
        has_lines = db.select("work.loaded_months", month=month)
        if has_lines and (absent := db.values(sql_file("load/absent"), month=month, kind=file.kind)):
            reason = f"The {file.kind} have no lines for {listed(absent)}, and a file was not read."
            return _held(status, "unread_file", f"{reason} {file.problem}")
    return {}


def for_overwritten_file(ledger: Ledger, month: date, suppliers: list[Arrival]) -> Row:
    """A file was overwritten by one that holds only the tail of the month, such as next month's export with
    one late line."""
    for old in ledger.replaced(month, suppliers):
        later = [a for a in ledger.arrived_after(old) if a.kind == old.kind and a in suppliers]
        if later and old.kind != "inventory" and _only_the_tail(old.months[month], later, month):
            had, has = old.months[month], sum(arrival.months[month].pounds for arrival in later)
            reason = (
                f"{old.path} was overwritten. It had {pounds(had.pounds)} of this month to {had.last_day}, "
                f"and now has only {pounds(has)} of late lines. Export the whole month again or, if both are "
                f"real, copy .fairshare/archive/{old.checksum} into inbox/{old.kind} under a new name."
            )
            return _held("blocked", "overwritten", reason)
    return {}


def _only_the_tail(had: Span, later: list[Arrival], month: date) -> bool:
    spans = [arrival.months[month] for arrival in later]
    first, last = min(span.first_day for span in spans), max(span.last_day for span in spans)
    shrank = 2 * sum(span.pounds for span in spans) < had.pounds
    carries_on = had.first_day < had.last_day < first
    if shrank:
        return carries_on or all(arrival.is_stray_in(month) for arrival in later)
    return carries_on and first.day > 7 and first < last  # a week's lines, where one day would be totals


def for_opening_counts(db: Database, start: date) -> Row:
    """Months before the start are not validated, but the last count in them opens the first."""
    for row in db.rows(sql_file("load/opening_conflicts"), start=start):
        reason = f"The files {row['files']} give different counts for {row['facility']} on {row['date']}."
        return _held("blocked", "files_agree", f"{reason} Leave only the right file in the inbox.")
    return {}
