"""The monthly message. It goes through the outbox as an alert does, so that each person gets it once."""

from dagster_project.alerts.causes import Alert
from dagster_project.run import Run
from dagster_project.text.changes import changes
from dagster_project.text.narrative import what_was_done
from dagster_project.text.shortfalls import shortest
from dagster_project.text.verdict import circumstances, finding
from dagster_project.text.wording import month_name
from dagster_project.warehouse.database import Database, Row

SUMMARY = "monthly_summary"


def summaries_due(run: Run) -> list[Alert]:
    """The latest complete month's message, in a list of one.

    The list is empty if the message is not asked for, or if one for that month or a later one was closed.
    """
    db, settings = run.db, run.settings.alerts
    latest = db.select("current_state") if settings.monthly_summary else []
    past = db.values("SELECT month FROM alerts WHERE kind = $kind AND closed_at IS NOT NULL", kind=SUMMARY)
    return [
        Alert(
            f"summary {now['month']}",
            now["month"],
            SUMMARY,
            f"{month_name(now['month'])} in brief",
            "\n\n".join([*_paragraphs(db, now), f"The report: {settings.report_address(now['month'])}"]),
        )
        for now in latest
        if all(month < now["month"] for month in past)
    ]


def _paragraphs(db: Database, now: Row) -> list[str]:
    around = circumstances(db, now)
    found = finding(now, around)
    paragraphs = [what_was_done(now), str(found), shortest(around.counties), " ".join(changes(db, now))]
    return [paragraph for paragraph in paragraphs if paragraph]
