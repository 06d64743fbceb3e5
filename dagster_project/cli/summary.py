"""How things stand, in a manager's words."""

from collections import Counter

from dagster_project.folder import Folder
from dagster_project.text.findings import miles_text, region_in_words, weights_in_words
from dagster_project.text.narrative import idle_criteria, what_changed, what_it_says, what_was_done
from dagster_project.text.wording import counted, listed, month_name
from dagster_project.warehouse.database import Database, sql_file


def summary(db: Database, folder: Folder) -> list[str]:
    months = db.select("month_status")
    counts = Counter(row["status"] for row in months)
    lines = [f"Months: {listed([f'{count} {status}' for status, count in counts.items()]) or 'none yet'}."]
    for now in db.select("current_state"):
        lines += ["", what_was_done(now), what_it_says(db, now), what_changed(db, now)]
        weights = weights_in_words(now, idle_criteria(db, now["month"]))
        lines += ["", *filter(None, [miles_text(now)]), f"{region_in_words(now)}. Weights: {weights}."]
    notes = []
    stuck = next((row for row in months if row["status"] in ("waiting", "blocked")), None)
    if stuck and stuck["status"] == "waiting":
        notes.append(f"{month_name(stuck['month'])} is waiting. {stuck['reason']}")
    if warnings := len(db.select("data_warnings")):
        notes.append(
            f'{counted(warnings, "data warning")}: see the report, or `fairshare sql "FROM data_warnings"`.'
        )
    if unsent := db.rows(sql_file("unsent_alerts")):
        why = (
            "delivery failed"
            if any(row["errors"] for row in unsent)
            else "no destination is set under [alerts]"
        )
        notes.append(f"{counted(len(unsent), 'alert')} not delivered ({why}): `fairshare alerts` lists them.")
    return [*lines, "", *notes, f"Report: {folder.reports / 'index.html'}", f"Tables: {folder.published}"]


def problems(db: Database) -> list[str]:
    """What the analyst has to mend."""
    blocked = [
        f"{row['month']:%Y-%m} is blocked. {row['reason']}"
        for row in db.select("month_status", status="blocked")
    ]
    unread = db.values("SELECT problem FROM source_files WHERE problem IS NOT NULL ORDER BY ALL")
    return blocked + [problem for problem in unread if not any(problem in line for line in blocked)]
