"""What a run hands out, in this order: nobody is sent to a report that is not there yet."""

from dagster_project.alerts.delivery import deliver, troubles_of
from dagster_project.alerts.failures import close_failures
from dagster_project.alerts.outbox import reconcile
from dagster_project.report import write_reports
from dagster_project.run import Run
from dagster_project.steps.conclusions import conclude
from dagster_project.warehouse.database import Row
from dagster_project.warehouse.publishing import PublishedFileHeldError, publish, publish_outbox

NOT_YET = {"skipped": "Assets upstream still have months to do. Materialize them first."}


def alerts(run: Run) -> Row:
    """One row per alert: drift, blocked months, late exports, and corrections of alerts already sent."""
    if not conclude(run.db):
        return NOT_YET
    run.done.add("alerts")
    return reconcile(run)


def published_history(run: Run) -> Row:
    """fairshare.duckdb, for any SQL client. It is replaced whole, so that no reader sees half a month."""
    if "alerts" not in run.done and not conclude(run.db):
        return NOT_YET
    try:
        publish(run.db, run.folder)
    except PublishedFileHeldError as error:
        run.troubles.append(str(error))
    run.done.add("published_history")
    states = run.db.rows("SELECT status, count(*) AS months FROM month_status GROUP BY status")
    return {"path": str(run.folder.published)} | {f"months_{row['status']}": row["months"] for row in states}


def reports(run: Run) -> Row:
    """reports/index.html and a page per month, drawn from the published history."""
    if not run.folder.snapshot.exists():
        return NOT_YET
    run.done.add("reports")
    return {"path": str(run.folder.reports), "pages_written": len(write_reports(run.folder, run.say))}


def alert_deliveries(run: Run) -> Row:
    """One row per alert and destination. Alerts that wait go out as one message; a failed one waits again."""
    db, folder = run.db, run.folder
    all_asked_for = not db.values("SELECT month FROM work.calendar WHERE NOT wanted")
    run.finished = all_asked_for and run.done == {"alerts", "published_history", "reports"}
    closed = close_failures(db, folder) if run.finished else 0
    before = db.select("alerts")
    outcomes = deliver(db, folder)
    run.troubles += troubles_of(outcomes)
    if closed or outcomes or db.select("alerts") != before:
        try:
            publish_outbox(db, folder)
        except PublishedFileHeldError as error:
            run.troubles.append(str(error))
    return {label: error or "delivered" for label, error in outcomes.items()}
