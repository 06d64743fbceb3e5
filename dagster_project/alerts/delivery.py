"""Sends what the outbox holds: one message for each destination, and each alert once."""

from dagster_project.alerts.destinations import Destination, destinations
from dagster_project.folder import Folder
from dagster_project.months import utc_now
from dagster_project.text.wording import counted
from dagster_project.warehouse.database import Database, Row, sql_file


def deliver(db: Database, folder: Folder) -> dict[str, str | None]:
    """Each destination tried, with why it failed."""
    targets, outcomes = destinations(folder), {}
    for target in targets:
        if not db.select("work.destinations", destination=target.label):
            db.insert("work.destinations", [{"destination": target.label, "known_since": utc_now()}])
        if alerts := db.rows(sql_file("alerts_owed"), destination=target.label):
            outcomes[target.label] = _attempt(db, folder, target, alerts)
    if targets:
        db.execute(sql_file("mark_delivered"), destinations=[target.label for target in targets])
    return outcomes


def _attempt(db: Database, folder: Folder, target: Destination, alerts: list[Row]) -> str | None:
    keys = [{"alert_id": alert["alert_id"], "destination": target.label} for alert in alerts]
    with db.transaction():  # with neither an error nor a time, the row says "cut off while sending"
        for key in keys:
            attempts = 1 + sum(row["attempts"] for row in db.select("alert_deliveries", **key))
            db.update("alerts", {"delivered_at": None}, alert_id=key["alert_id"])
            db.delete("alert_deliveries", **key)
            db.insert("alert_deliveries", [key], attempts=attempts)
    name = next(iter(db.values("SELECT name FROM model_settings")), "fairshare")
    error = target.send(*message_of(name, folder, alerts))
    with db.transaction():
        for key in keys:
            db.update(
                "alert_deliveries", {"error": error, "delivered_at": None if error else utc_now()}, **key
            )
    return error


def message_of(name: str, folder: Folder, alerts: list[Row]) -> tuple[str, str]:
    """A title and a body. A digest lists its alerts first, since some services cut text short."""
    parts = [f"{alert['message']}\n\n(Alert {alert['alert_id']}, {alert['kind']})" for alert in alerts]
    title = alerts[0]["title"]
    if len(alerts) > 1:
        title = f"{counted(len(alerts), 'alert')}. {title}, and more"
        parts.insert(0, "\n".join(f"- {alert['title']} ({alert['alert_id']})" for alert in alerts))
    return f"{name}: {title}", "\n\n----------\n\n".join(parts) + f"\nData folder: {folder.root}"
