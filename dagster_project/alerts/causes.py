"""The alerts that the tables call for, as they stand now."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

from dagster_project.months import add_months
from dagster_project.run import Run
from dagster_project.text.changes import drift_details, drift_headline
from dagster_project.text.county_drops import drop_details, drop_title
from dagster_project.text.county_news import county_news
from dagster_project.text.wording import month_name, triple
from dagster_project.warehouse.database import Row, sql_file

LATE_CAUSES = ("no_exports", "missing_exports", "stops_early", "unread_file")
"""The commonest causes of a late month. Any wait counts, but for a month that has not ended."""
ABANDONED_AFTER_MONTHS = 12


@dataclass(frozen=True)
class Alert:
    topic: str
    """What it is about. A topic that has an open alert gets no second one."""
    month: date
    kind: str
    title: str
    message: str
    conclusion: Row = field(default_factory=dict)


def called_for(run: Run) -> list[Alert]:
    months = run.db.rows(sql_file("month_causes"))
    stuck = next((row for row in months if row["status"] in ("waiting", "blocked")), None)
    alerts = [_drift(run, row) for row in run.db.rows("FROM monthly_history WHERE drift IS NOT NULL")]
    alerts += _county_drops(run)
    alerts += [
        _unreadable(file, (stuck or months[-1])["month"])
        for file in run.db.rows("FROM source_files WHERE problem IS NOT NULL ORDER BY ALL")
    ]
    if stuck and stuck["status"] == "blocked" and stuck["cause"] != "unread_file":
        alerts.append(_blocked(stuck))
    if stuck and stuck["status"] == "waiting" and _is_late(run, stuck):
        alerts.append(_late(stuck))
    return alerts


def _drift(run: Run, now: Row) -> Alert:
    """It carries the month's county drops too."""
    db, month = run.db, now["month"]
    before, drops = (
        db.one("monthly_history", month=now["compared_with"]),
        db.select("county_changes", month=month),
    )
    title = f"In {month_name(month)}, {drift_headline(db, now)}"
    opening = f"{title}. {drop_title(drops)}." if drops else f"{title}."
    conclusion = {
        "kind": now["drift"],
        "regions": [before["region"], now["region"]],
        "weights": [*triple(before, "w"), *triple(now, "w")],
        "counties": [row["county"] for row in drops],
    }
    message = _message(run, month, opening, drift_details(db, now, before))
    return Alert(f"drift {month}", month, now["drift"], title, message, conclusion)


def _county_drops(run: Run) -> Iterator[Alert]:
    for month, drops in county_news(run.db).items():
        title = drop_title(drops)
        message = _message(run, month, f"{title}.", drop_details(run.db, drops))
        conclusion = {"kind": "county_drop", "counties": [row["county"] for row in drops]}
        yield Alert(f"counties {month}", month, "county_drop", title, message, conclusion)


def _message(run: Run, month: date, opening: str, details: dict[str, list[str]]) -> str:
    sections = [
        "\n".join([f"{heading}:", *(f"- {line}" for line in lines)]) for heading, lines in details.items()
    ]
    return "\n\n".join([opening, *sections, f"The report: {run.settings.alerts.report_address(month)}"])


def _unreadable(file: Row, month: date) -> Alert:
    path = "/".join(filter(None, ["inbox", file["kind"], file["source_file"]]))
    title = f"{path} could not be read"
    message = f"{file['problem']}\n\nUntil it is mended or taken out of the inbox, its lines are not counted."
    return Alert(f"file {path} {file['source_checksum']}", month, "data_problem", title, message)


def _blocked(row: Row) -> Alert:
    title = f"{month_name(row['month'])} is blocked by a problem in its data"
    message = f"{title}. It and the months after it get no weights until that is mended.\n\n{row['reason']}"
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
    return Alert(f"late {row['month']}", row["month"], "late_export", title, f"{title}.\n\n{row['reason']}")
