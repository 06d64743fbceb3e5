"""Whether a month's totals were checked against the bank's own report, in a few words."""

from datetime import date

from dagster_project.place_word import place
from dagster_project.text.wording import listed, month_name
from dagster_project.warehouse.database import Database


def totals_checked(db: Database, month: date) -> str:
    """One short sentence. For a month without a control total, it names the last earlier one that matched."""
    rows = db.rows(
        "SELECT month, passed, kind, county FROM validation_results JOIN control_totals USING (month) "
        "WHERE suite = 'control_totals' AND (month = $month OR (month < $month AND passed)) "
        "QUALIFY month = max(month) OVER ()",
        month=month,
    )
    if not rows:
        return "Totals not checked against your own report."
    if rows[0]["month"] < month:
        return f"Totals last checked against your own report for {month_name(rows[0]['month'])}."
    if not rows[0]["passed"]:
        return "Totals differ from your own report."
    if whole := sorted({row["kind"] for row in rows if not row["county"]}, reverse=True):
        return f"Totals checked: your own report agrees on {listed(whole)}."
    return f"Totals checked: your own report agrees on {len(rows)} {place(len(rows))}."
