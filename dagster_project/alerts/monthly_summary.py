"""The monthly message. It goes through the outbox as an alert does, so that each person gets it once."""

from dagster_project.alerts.causes import Alert
from dagster_project.run import Run
from dagster_project.text.changes import what_changed
from dagster_project.text.narrative import what_it_says, what_was_done
from dagster_project.text.wording import month_name

SUMMARY = "monthly_summary"


def summaries_due(run: Run) -> list[Alert]:
    """That of the latest complete month, unless it or a later one is already behind us."""
    db, settings = run.db, run.settings.alerts
    latest = db.select("current_state") if settings.monthly_summary else []
    past = db.values("SELECT month FROM alerts WHERE kind = $kind AND closed_at IS NOT NULL", kind=SUMMARY)
    return [
        Alert(
            f"summary {now['month']}",
            now["month"],
            SUMMARY,
            f"{month_name(now['month'])} in brief",
            "\n\n".join(
                [
                    what_was_done(now),
                    what_it_says(db, now),
                    what_changed(db, now),
                    f"The report: {settings.report_address(now['month'])}",
                ]
            ),
        )
        for now in latest
        if all(month < now["month"] for month in past)
    ]
