"""How things stand, in a manager's words."""

from collections import Counter

from dagster_project.folder import Folder
from dagster_project.text.changes import changes
from dagster_project.text.findings import (
    is_one_county,
    month_is_even,
    region_in_words,
    weights_are_a_finding,
    weights_in_words,
    weights_region_in_words,
)
from dagster_project.text.narrative import idle_criteria, what_was_done
from dagster_project.text.shortfalls import shortest
from dagster_project.text.verdict import circumstances, finding
from dagster_project.text.wording import counted, listed, month_name, percent, pounds
from dagster_project.warehouse.database import Database, Row, sql_file


def summary(db: Database, folder: Folder, *, in_full: bool = False) -> list[str]:
    """The lines that end a run: the months, the latest finding, what waits, and the report's path.

    `in_full` is for `status`. It adds the figures behind the finding, every change and the weights' ranges.
    """
    months = db.select("month_status")
    counts = Counter(row["status"] for row in months)
    lines = [f"Months: {listed([f'{count} {status}' for status, count in counts.items()]) or 'none yet'}."]
    for now in db.select("current_state"):
        lines += ["", *filter(None, _in_full(db, now) if in_full else _in_brief(db, now))]
    lines.append("")
    stuck = next((row for row in months if row["status"] in ("waiting", "blocked")), None)
    if stuck and stuck["status"] == "waiting":
        lines.append(f"{month_name(stuck['month'])} is waiting. {stuck['reason']}")
    if warnings := len(db.select("data_warnings")):
        lines.append(
            f'{counted(warnings, "data warning")}: see the report, or `fairshare sql "FROM data_warnings"`.'
        )
    if unsent := db.rows(sql_file("unsent_alerts")):
        failed = any(row["errors"] for row in unsent)
        why = "delivery failed" if failed else "no destination is set under [alerts]"
        lines.append(f"{counted(len(unsent), 'alert')} not delivered ({why}): `fairshare alerts` lists them.")
    return [*lines, f"Report: {folder.reports / 'index.html'}", *[f"Tables: {folder.published}"] * in_full]


def _in_brief(db: Database, now: Row) -> list[str]:
    beyond = f", with {percent(now['inequity_share'])} of the food beyond fair shares" * (
        not is_one_county(now)
    )
    around = circumstances(db, now)
    found = finding(now, around)
    # A finding's sentences hold no names, so a full stop and a space always end one.
    support = found.support.replace(". ", ".\n").splitlines()
    return [
        f"{month_name(now['month'])}: {pounds(now['shipped_lbs'])} shipped{beyond}.",
        found.headline,
        *support[: 2 if weights_are_a_finding(now) else 3],
        shortest(around.counties, still=True) * month_is_even(now),  # an even whole can hide a small county
        changes(db, now)[0],
    ]


def _in_full(db: Database, now: Row) -> list[str]:
    around = circumstances(db, now)
    found, region = finding(now, around), weights_region_in_words(now)
    weights = weights_in_words(now, idle_criteria(db, now["month"]))
    return [
        what_was_done(now),
        str(found),
        found.detail,
        shortest(around.counties),
        *changes(db, now),
        f"What was done: {region_in_words(now)}.",
        f"Weights: {weights}{f', mostly in {region}' * bool(region)}.",
    ]


def problems(db: Database) -> list[str]:
    """A line for each thing that the analyst has to mend: blocked months, and files that cannot be read."""
    blocked = [
        f"{row['month']:%Y-%m} is blocked. {row['reason']}"
        for row in db.select("month_status", status="blocked")
    ]
    unread = db.values("SELECT problem FROM source_files WHERE problem IS NOT NULL ORDER BY ALL")
    return blocked + [problem for problem in unread if not any(problem in line for line in blocked)]
