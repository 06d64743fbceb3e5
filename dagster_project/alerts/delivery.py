"""Sends what the outbox holds: one message for each destination, and each alert once."""

import json
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta

from dagster_project.alerts.destinations import UNANSWERED, Destination, destinations
from dagster_project.alerts.monthly_summary import SUMMARY
from dagster_project.folder import Folder, write_whole
from dagster_project.months import utc_now
from dagster_project.text.wording import counted
from dagster_project.warehouse.database import Database, Row, sql_file

RULE = "\n\n----------\n\n"
THE_REST = "There is no room here for all of it. `fairshare alerts --full` shows the rest."
_DOUBT_SHOWN_DAYS = 60


def deliver(db: Database, folder: Folder) -> dict[str, str | None]:
    """Send what is owed. Returns each destination that was tried, with why it failed or None."""
    targets = {target.label: target for target in destinations(folder)}
    outcomes: dict[str, str | None] = {}
    if targets:
        _note_destinations(db, folder, targets)
    for label, target in targets.items():
        owed = db.rows(sql_file("alerts_owed"), destination=label)
        summaries = [[row] for row in owed if row["kind"] == SUMMARY]
        for alerts in filter(None, [[row for row in owed if row["kind"] != SUMMARY], *summaries]):
            outcomes[label] = _attempt(db, folder, target, alerts) or outcomes.get(label)
    if targets:
        db.execute(sql_file("mark_delivered"), destinations=list(targets))
    return outcomes


def troubles_of(outcomes: dict[str, str | None]) -> list[str]:
    """A sentence for each destination that `deliver` did not surely reach."""
    return [
        f"Alerts were perhaps delivered to {label}: {error}."
        if error == UNANSWERED
        else f"Alerts were not delivered to {label}: {error}. The next run tries again."
        for label, error in outcomes.items()
        if error
    ]


def perhaps_delivered(db: Database) -> list[str]:
    """For `status`: a sentence for each recent alert that went out and was never confirmed."""
    since = utc_now() - timedelta(days=_DOUBT_SHOWN_DAYS)
    return [
        f"Perhaps delivered: alert {row['alert_id']} ({row['title']}) went out to {row['destination']}, "
        "which did not answer. It may have arrived, so it is not sent again. See `fairshare alerts --full`."
        for row in db.rows(sql_file("unconfirmed_alerts"), since=since)
    ]


def _note_destinations(db: Database, folder: Folder, targets: dict[str, Destination]) -> None:
    """Record since when each destination is owed alerts. A file has a copy, which outlives the database."""
    file, kept = folder.private / "destinations.json", {}
    with suppress(OSError, ValueError, TypeError, AttributeError):
        kept = {label: datetime.fromisoformat(at) for label, at in json.loads(file.read_bytes()).items()}
    with db.transaction():
        known = _known_since(db) | kept
        for label, target in targets.items():
            if label != target.url_label:
                _inherit_deliveries(db, label, target.url_label)
            known.setdefault(label, known.get(target.url_label, utc_now()))
        if known != _known_since(db):
            db.rewrite(
                "work.destinations", [{"destination": d, "known_since": at} for d, at in known.items()]
            )
    if known != kept:
        with suppress(OSError):
            write_whole(file, json.dumps(known, default=str).encode())


def _inherit_deliveries(db: Database, label: str, url_label: str) -> None:
    """Earlier releases tracked a URL whole, with settings and recipients. What reached it reached each."""
    for row in db.rows(sql_file("inherit_deliveries"), destination=label, url=url_label):
        db.delete("alert_deliveries", alert_id=row["alert_id"], destination=label)
        db.insert("alert_deliveries", [row])


def _known_since(db: Database) -> dict[str, datetime]:
    return {row["destination"]: row["known_since"] for row in db.select("work.destinations")}


def _attempt(db: Database, folder: Folder, target: Destination, alerts: list[Row]) -> str | None:
    """Send these alerts as one message, and record the outcome. Returns why it failed, or None."""
    label = target.label
    keys = [{"alert_id": alert["alert_id"], "destination": label} for alert in alerts]
    with db.transaction():  # with neither an error nor a time, the row says "cut off while sending"
        for key in keys:
            attempts = 1 + sum(row["attempts"] for row in db.select("alert_deliveries", **key))
            db.update("alerts", {"delivered_at": None}, alert_id=key["alert_id"])
            db.delete("alert_deliveries", **key)
            db.insert("alert_deliveries", [key], attempts=attempts)
    name = next(iter(db.values("SELECT name FROM model_settings")), "fairshare")
    page = folder.reports / "index.html" if alerts[0]["kind"] == SUMMARY else None  # it has next month's plan
    error = target.send(*message_of(name, folder, alerts, target.style.fits), page)
    outcome = {"error": error, "delivered_at": utc_now() if error in (None, UNANSWERED) else None}
    with db.transaction():
        for key in keys:
            db.update("alert_deliveries", outcome, **key)
    return error


def message_of(
    name: str, folder: Folder, alerts: list[Row], fits: Callable[[str], bool] = lambda _body: True
) -> tuple[str, str]:
    """The title of one message for these alerts, and the fullest body that fits."""
    title = alerts[0]["title"]
    if len(alerts) > 1:
        title = f"{counted(len(alerts), 'alert')}. {title}, and more"
    bodies = _bodies(folder, alerts)
    body = next(bodies)
    if not fits(body):
        shorter = [*bodies, "See the report."]
        body = shorter[bisect_left(shorter, True, hi=len(shorter) - 1, key=fits)]
    return f"{name}: {title}", body


def _bodies(folder: Folder, alerts: list[Row]) -> Iterator[str]:
    """Ever shorter bodies. A digest lists all its alerts, and leaves out the oldest ones' details first."""
    if alerts[0]["kind"] == SUMMARY:
        text = alerts[0]["message"]
        yield text
    else:
        parts = [f"{alert['message']}\n\n(Alert {alert['alert_id']}, {alert['kind']})" for alert in alerts]
        text = "\n".join(f"- {alert['title']} ({alert['alert_id']})" for alert in alerts)
        listing = [text] if len(alerts) > 1 else []
        yield RULE.join([*listing, *parts]) + f"\nData folder: {folder.root}"
        for first in range(1, len(parts) + len(listing)):
            yield RULE.join([*listing, *parts[first:], THE_REST])
        text = text if listing else parts[0]
    lines = text.splitlines()
    for count in range(len(lines) - 1, 0, -1):
        yield "\n".join([*lines[:count], "", THE_REST])
    yield alerts[-1]["title"]
