"""The alerts that the tables call for, as they stand now. Each ends with the command that explains it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

from dagster_project.exports.kinds import inbox_path
from dagster_project.intake.holds import UNREAD_CAUSES
from dagster_project.months import add_months
from dagster_project.run import Run
from dagster_project.text.changes import drift_headline, drift_opening
from dagster_project.text.county_drops import drop_details, drop_title
from dagster_project.text.county_news import county_news
from dagster_project.text.drift_details import drift_details
from dagster_project.text.wording import month_name, triple
from dagster_project.warehouse.database import Row, sql_file
from dagster_project.warehouse.notes import notes_between

ABANDONED_AFTER_MONTHS = 12
_SEE_STATUS = "To see what each month needs:\nfairshare status"


@dataclass(frozen=True)
class Alert:
    topic: str
    """What it is about. A topic that has an open alert gets no second one."""
    month: date
    kind: str
    """One of `warehouse.alert_kinds.KINDS`."""
    title: str
    message: str
    conclusion: Row = field(default_factory=dict)
    """What, besides its kind, would call for a correction of a finding if it changed."""
    since: date | None = None
    """The first month of the change, if that came before `month`."""


def called_for(run: Run) -> list[Alert]:
    """Every alert that the history gives cause for, whether or not it has been raised."""
    return [alert for cause in _CAUSES for alert in cause(run)]


def _drifts(run: Run) -> Iterator[Alert]:
    """An alert for each month with a drift. It carries the month's county drops too."""
    db = run.db
    history = {row["month"]: row for row in db.rows("FROM monthly_history")}
    for month, now in history.items():
        if not now["drift"]:
            continue
        before, drops = history[now["compared_with"]], db.select("county_changes", month=month)
        title = f"In {month_name(month)}, {drift_headline(db, now)}"
        conclusion = {
            "regions": [before["region"], now["region"]],
            "weights": [*triple(before, "w"), *triple(now, "w")],
            "counties": [row["county"] for row in drops],
            "turn": now["turn"],
        }
        since = now["turn_since"] or month
        message = _message(run, since, month, drift_opening(db, now), drift_details(db, now, before))
        yield Alert(f"drift {month}", month, now["drift"], title, message, conclusion, since)


def _county_drops(run: Run) -> Iterator[Alert]:
    """An alert for each month with falls that no drift alert told of."""
    for month, drops in county_news(run.db).items():
        title, counties = drop_title(drops), [row["county"] for row in drops]
        since = min(row["since"] for row in drops)
        message = _message(run, since, month, f"{title}.", drop_details(run.db, drops), counties)
        conclusion = {"counties": counties}
        yield Alert(f"counties {month}", month, "county_drop", title, message, conclusion, since)


def _message(
    run: Run,
    since: date,
    month: date,
    opening: str,
    details: dict[str, list[str]],
    counties: list[str] | None = None,
) -> str:
    """A finding in full: what happened, the notes on it, the figures, the report and how to add a note."""
    notes = [
        f"Noted for {', '.join(filter(None, [note['county'], month_name(note['month'])]))}: {note['note']}"
        for note in notes_between(run.db, since, month)
        if not counties or note["county"] in (None, *counties)
    ]
    sections = [
        "\n".join([f"{heading}:", *(f"- {line}" for line in lines)]) for heading, lines in details.items()
    ]
    report = f"The report: {run.settings.alerts.report_address(month)}"
    command = f'fairshare note {month:%Y-%m} "what happened"'
    if counties:
        plain = not re.search(r'["$`%!\\]', counties[0])  # which no shell would make anything else of
        invitation = f'If you know why, say so:\n{command} --county "{counties[0] if plain else "NAME"}"'
    else:
        invitation = f"If you know why, say so. For a one-off, such as a storm, add --exceptional:\n{command}"
    return "\n\n".join([opening, *notes, *sections, report, invitation])


def _data_problems(run: Run) -> Iterator[Alert]:
    """An alert for each file that cannot be read, and one for the month that holds up the rest."""
    months = run.db.rows(sql_file("month_causes"))
    stuck = next((row for row in months if row["status"] in ("waiting", "blocked")), None)
    unread = run.db.rows("FROM source_files WHERE problem IS NOT NULL ORDER BY ALL")
    yield from (_unreadable(file, (stuck or months[-1])["month"]) for file in unread)
    if not stuck or (unread and stuck["cause"] in UNREAD_CAUSES):
        return
    if stuck["status"] == "blocked":
        yield _blocked(stuck)
    elif _is_late(run, stuck):
        yield _late(stuck)


def _unreadable(file: Row, month: date) -> Alert:
    path = inbox_path(file["kind"], file["source_file"])
    message = (
        f"{file['problem']}\n\nUntil it is mended or taken out of the inbox, its lines are not counted."
        f"\n\n{_SEE_STATUS}"
    )
    topic = f"file {path} {file['source_checksum']}"
    return Alert(topic, month, "data_problem", f"{path} could not be read", message)


def _blocked(row: Row) -> Alert:
    title = f"{month_name(row['month'])} is blocked by a problem in its data"
    message = (
        f"{title}. It and the months after it get no weights until that is mended.\n\n{row['reason']}"
        "\n\nTo try a mended export before the next run:\nfairshare check"
    )
    return Alert(f"blocked {row['month']}", row["month"], "data_problem", title, message)


def _is_late(run: Run, row: Row) -> bool:
    """Nothing is late in a folder that has no exports yet, or in a study of years long past."""
    last_day = run.settings.alerts.late_after_day
    overdue = last_day > 0 and run.today >= add_months(row["month"], 1) + timedelta(days=last_day)
    latest = run.db.values("SELECT max(month) FROM work.loaded_months")[0]
    is_recent = run.today < add_months(row["month"], 1 + ABANDONED_AFTER_MONTHS)
    return (
        overdue
        and row["cause"] not in (None, "not_ended")
        and latest is not None
        and (is_recent or latest >= row["month"])
    )


def _late(row: Row) -> Alert:
    title = f"The exports for {month_name(row['month'])} are late"
    message = f"{title}.\n\n{row['reason']}\n\n{_SEE_STATUS}"
    return Alert(f"late {row['month']}", row["month"], "late_export", title, message)


_CAUSES: tuple[Callable[[Run], Iterator[Alert]], ...] = (_drifts, _county_drops, _data_problems)
