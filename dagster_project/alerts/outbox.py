"""Brings the `alerts` table into line with what the history calls for.

An alert that nobody received simply follows the tables. One that was sent stays on record, and is corrected.
"""

import json
from collections.abc import Iterable
from dataclasses import asdict
from datetime import date

from dagster_project.alerts.causes import Alert, called_for
from dagster_project.alerts.monthly_summary import summaries_due
from dagster_project.months import utc_now
from dagster_project.run import Run
from dagster_project.text.wording import counted, listed, month_name
from dagster_project.warehouse.alert_kinds import KINDS, Life, is_finding
from dagster_project.warehouse.checksums import fingerprint
from dagster_project.warehouse.database import Database, Row, sql_file
from dagster_project.warehouse.notes import exceptional_months
from dagster_project.warehouse.upgrading import end_quiet, quiet_months


def reconcile(run: Run) -> Row:
    """Raise, update and close alerts. Returns how many were raised, were withdrawn and are on record."""
    db = run.db
    with db.transaction():
        wanted = {alert.topic: alert for alert in [*called_for(run), *summaries_due(run)]}
        quiet = quiet_months(db) | exceptional_months(db)
        on_record = [
            row for row in db.rows(sql_file("open_alerts")) if KINDS.get(row["kind"]) is not Life.EVENT
        ]
        closed = [row for row in on_record if not _keep_up(run, row, wanted.get(row["topic"]), quiet)]
        withdrawn = [r for r in closed if is_finding(r["kind"]) and not (r["muted"] or r["month"] in quiet)]
        if withdrawn:
            put(db, _correction(db, withdrawn, wanted.values()))
        lost_record = any(db.values("SELECT mute FROM work.restoring"))
        still_open = {row["topic"] for row in on_record if row not in closed}
        raised = sum(
            put(db, alert, muted=is_finding(alert.kind) and (lost_record or alert.month in quiet))
            for topic, alert in wanted.items()
            if topic not in still_open
        )
        db.delete("work.restoring")
        end_quiet(db)
    (count,) = db.values("SELECT count(*) FROM alerts")
    return {"raised": raised, "withdrawn": len(withdrawn), "on_record": count}


def put(db: Database, alert: Alert, *, muted: bool = False) -> bool:
    """Add the alert, unless its topic has an open one. Returns whether it was added."""
    earlier = db.select("alerts", topic=alert.topic)
    if any(row["closed_at"] is None for row in earlier):
        return False
    alert_id = f"{alert.month:%Y%m}-{fingerprint(alert.topic, len(earlier))[:8]}"
    db.insert("alerts", [_columns(alert)], alert_id=alert_id, muted=muted, created_at=utc_now())
    return True


def _columns(alert: Alert) -> Row:
    conclusion = alert.conclusion | ({"kind": alert.kind} if is_finding(alert.kind) else {})
    return asdict(alert) | {"conclusion": json.dumps(conclusion)}


def _keep_up(run: Run, row: Row, alert: Alert | None, quiet: set[date]) -> bool:
    """Bring an open alert into line with the one that is now called for. False if it had to be closed."""
    db, key = run.db, {"alert_id": row["alert_id"]}
    changes: Row = {}
    if not row["was_sent"] and alert:
        changes = _columns(alert)
    elif not row["was_sent"]:
        db.delete("alerts", **key)
        db.delete("alert_deliveries", **key)
    elif not (alert and row["month"] in quiet) and not _stands(run, row, alert):
        db.update("alerts", {"closed_at": utc_now()}, **key)
        return False
    elif alert and is_finding(alert.kind):
        changes = {"since": alert.since, "title_now": alert.title, "message_now": alert.message}
        if row["month"] in quiet:  # any later correction is measured from here
            changes["conclusion"] = _columns(alert)["conclusion"]
    if any(row[name] != value for name, value in changes.items()):
        db.update("alerts", changes, **key)
    return True


def _stands(run: Run, row: Row, alert: Alert | None) -> bool:
    """Whether what a sent alert said still holds."""
    if not is_finding(row["kind"]):
        return alert is not None or bool(row["is_behind_another"])  # it is judged again when its turn comes
    if alert is None:
        return row["month_is_held"]  # a month that is only held up may well come to the same again
    said, now = (json.loads(each["conclusion"]) for each in (row, _columns(alert)))
    pairs = zip(said.get("weights", []), now.get("weights", []), strict=False)
    moved = max((abs(old - new) for old, new in pairs), default=0)
    same = all(said[key] == now[key] for key in said.keys() & now.keys() - {"weights"})
    return same and moved < max(run.settings.elicitation.weight_shift, 1e-9)


def _correction(db: Database, withdrawn: list[Row], wanted: Iterable[Alert]) -> Alert:
    """One alert that says what has become of each sent finding that no longer holds."""
    replaced = {alert.month for alert in wanted if is_finding(alert.kind)}
    months = listed([month_name(row["month"]) for row in withdrawn])
    title = f"Correction to {counted(len(withdrawn), 'earlier alert')}, about {months}"
    paragraphs = [f"{title}. Exports or settings have changed since."]
    for row in withdrawn:
        if row["month"] in replaced:
            outcome = "A new alert replaces it."
        elif db.select("monthly_history", month=row["month"]):
            outcome = "It is withdrawn: the figures as they now stand show no such change."
        else:
            outcome = "It is withdrawn: the month is no longer analysed."
        paragraphs.append(f'Alert {row["alert_id"]} said: "{row["title"]}". {outcome}')
    paragraphs.append('To see the figures before and after:\nfairshare sql "FROM restatements"')
    topic = f"correction {' '.join(row['alert_id'] for row in withdrawn)}"
    return Alert(topic, withdrawn[0]["month"], "restatement", title, "\n\n".join(paragraphs))
