"""Brings the `alerts` table into line with what the history calls for.

An alert that nobody received simply follows the tables. One that was sent stays on record, and is corrected.
"""

import json
from collections.abc import Iterable
from dataclasses import asdict

from dagster_project.alerts.causes import Alert, called_for
from dagster_project.alerts.monthly_summary import summaries_due
from dagster_project.months import utc_now
from dagster_project.run import Run
from dagster_project.text.wording import counted, listed, month_name
from dagster_project.warehouse.checksums import fingerprint
from dagster_project.warehouse.database import Database, Row, sql_file

FINDINGS = ("drift", "counties")
"""The topics that state a conclusion about a month, which later figures can overturn."""


def reconcile(run: Run) -> Row:
    db = run.db
    with db.transaction():
        wanted = {alert.topic: alert for alert in [*called_for(run), *summaries_due(run)]}
        upgraded = set(db.values("SELECT month FROM work.upgraded_months"))
        withdrawn = []
        for row in db.rows(sql_file("open_alerts")):
            alert, is_finding = wanted.get(row["topic"]), row["topic"].startswith(FINDINGS)
            if not row["was_sent"]:
                _follow(db, row, alert)
            elif alert and is_finding and row["month"] in upgraded:
                conclusion = json.dumps(alert.conclusion)  # what any later correction is measured from
                db.update("alerts", {"conclusion": conclusion}, alert_id=row["alert_id"])
            elif not _stands(run, row, alert):
                db.update("alerts", {"closed_at": utc_now()}, alert_id=row["alert_id"])
                withdrawn += [row] if is_finding and not row["muted"] and row["month"] not in upgraded else []
        if withdrawn:
            put(db, _correction(db, withdrawn, wanted.values()))
        lost_record = any(db.values("SELECT mute FROM work.restoring"))
        raised = sum(
            put(db, alert, muted=topic.startswith(FINDINGS) and (lost_record or alert.month in upgraded))
            for topic, alert in wanted.items()
        )
        db.delete("work.restoring")
        db.execute("DELETE FROM work.upgraded_months WHERE month IN (SELECT month FROM monthly_history)")
    return {"raised": raised, "withdrawn": len(withdrawn), "on_record": len(db.select("alerts"))}


def put(db: Database, alert: Alert, *, muted: bool = False) -> bool:
    """Add the alert, unless its topic has an open one."""
    earlier = db.select("alerts", topic=alert.topic)
    if any(row["closed_at"] is None for row in earlier):
        return False
    alert_id = f"{alert.month:%Y%m}-{fingerprint(alert.topic, len(earlier))[:8]}"
    db.insert("alerts", [_columns(alert)], alert_id=alert_id, muted=muted, created_at=utc_now())
    return True


def _columns(alert: Alert) -> Row:
    return asdict(alert) | {"conclusion": json.dumps(alert.conclusion)}


def _follow(db: Database, row: Row, alert: Alert | None) -> None:
    if alert:
        db.update("alerts", _columns(alert), alert_id=row["alert_id"])
    else:
        db.delete("alerts", alert_id=row["alert_id"])
        db.delete("alert_deliveries", alert_id=row["alert_id"])


def _stands(run: Run, row: Row, alert: Alert | None) -> bool:
    """Whether what a sent alert said still holds."""
    if row["topic"].startswith("file"):
        return alert is not None
    if not row["topic"].startswith(FINDINGS):
        return alert is not None or bool(row["is_behind_another"])  # it is judged again when its turn comes
    if alert is None:
        return row["month_is_held"]  # a month that is only held up may well come to the same again
    said, now = json.loads(row["conclusion"]), alert.conclusion
    pairs = zip(said.get("weights", []), now.get("weights", []), strict=False)
    moved = max((abs(old - new) for old, new in pairs), default=0)
    same = all(said[key] == now[key] for key in ("kind", "regions", "counties") if key in said and key in now)
    return same and moved < max(run.settings.elicitation.weight_shift, 1e-9)


def _correction(db: Database, withdrawn: list[Row], wanted: Iterable[Alert]) -> Alert:
    replaced = {alert.month for alert in wanted if alert.topic.startswith(FINDINGS)}
    months = listed([month_name(row["month"]) for row in withdrawn])
    title = f"Correction to {counted(len(withdrawn), 'earlier alert')}, about {months}"
    paragraphs = [f"{title}. Exports or settings have changed since; the table restatements has the figures."]
    for row in withdrawn:
        if row["month"] in replaced:
            outcome = "A new alert replaces it."
        elif db.select("monthly_history", month=row["month"]):
            outcome = "It is withdrawn: the figures as they now stand show no such change."
        else:
            outcome = "It is withdrawn: the month is no longer analysed."
        paragraphs.append(f'Alert {row["alert_id"]} said: "{row["title"]}". {outcome}')
    topic = f"correction {' '.join(row['alert_id'] for row in withdrawn)}"
    return Alert(topic, withdrawn[0]["month"], "restatement", title, "\n\n".join(paragraphs))
