"""Sends what the outbox holds: one message for each destination, and each alert once."""

from bisect import bisect_left
from collections.abc import Callable, Iterator

from dagster_project.alerts.destinations import UNANSWERED, Destination, destinations
from dagster_project.alerts.monthly_summary import SUMMARY
from dagster_project.folder import Folder
from dagster_project.months import utc_now
from dagster_project.text.wording import counted
from dagster_project.warehouse.database import Database, Row, sql_file

RULE = "\n\n----------\n\n"
THE_REST = "There is no room here for all of it. `fairshare alerts --full` shows the rest."


def deliver(db: Database, folder: Folder) -> dict[str, str | None]:
    """Each destination tried, with why it failed."""
    targets = {target.label: target for target in destinations(folder)}
    outcomes: dict[str, str | None] = {}
    for label, target in targets.items():
        if not db.select("work.destinations", destination=label):
            with db.transaction():
                db.execute(sql_file("inherit_deliveries"), destination=label, url=target.url_label)
                db.execute(
                    sql_file("new_destination"), destination=label, url=target.url_label, now=utc_now()
                )
        owed = db.rows(sql_file("alerts_owed"), destination=label)
        summaries = [[row] for row in owed if row["kind"] == SUMMARY]
        for alerts in filter(None, [[row for row in owed if row["kind"] != SUMMARY], *summaries]):
            outcomes[label] = _attempt(db, folder, target, alerts) or outcomes.get(label)
    if targets:
        db.execute(sql_file("mark_delivered"), destinations=list(targets))
    return outcomes


def _attempt(db: Database, folder: Folder, target: Destination, alerts: list[Row]) -> str | None:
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
    """A title, and the fullest body that fits."""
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
    """Ever shorter. A digest lists all of its alerts, and leaves out the oldest ones' details first."""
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
