"""Everything on a month's page, from the history up to that month and nothing later."""

from itertools import groupby

from dagster_project.report.advice import SHORT_SHARE, advice
from dagster_project.report.figures import headlines, outcome
from dagster_project.report.maps import map_data
from dagster_project.report.triangle import FAR_APART, Triangle
from dagster_project.text import narrative
from dagster_project.text.wording import CRITERIA, dollars, month_name, percent, triple
from dagster_project.warehouse.database import Database, Row, sql_file

WIDE = 0.30
"""The middle of a range wider than this says little."""


def month_contents(db: Database, history: list[Row]) -> Row:
    """`history` holds the rows of monthly_history that end with the page's month."""
    now = history[-1]
    month, by_month = now["month"], {row["month"]: row for row in history}
    counties = db.rows(sql_file("report/counties"), month=month, short_share=SHORT_SHARE)
    facilities = db.rows(sql_file("report/facilities"), month=month)
    plans = {row["plan"]: row for row in db.select("plan_comparisons", month=month)}
    target = triple(plans["target"], "w") if "target" in plans else None
    triangle = Triangle(db, now)
    idle = narrative.idle_criteria(db, month)
    alerts = {
        row["month"]: narrative.drift_title(row, by_month[row["compared_with"]])
        for row in history
        if row["drift"]
    }
    savings = db.one("routing_savings", month=month)
    return {
        "now": now,
        "history": history,
        "done": narrative.what_was_done(now),
        "says": narrative.what_it_says(db, now),
        "changed": narrative.what_changed(db, now),
        "headlines": headlines(history),
        "advice": advice(now, counties, facilities, savings, plans, bool(target and triangle.holds(target))),
        "drift": narrative.drift_details(db, now, by_month[now["compared_with"]]) if now["drift"] else {},
        "alerts": alerts,
        "episodes": [list(rows) for _, rows in groupby(history, key=lambda row: row["episode"])],
        "target": target,
        "idle": idle,
        "wide": any(now[f"w_{c}_max"] - now[f"w_{c}_min"] > WIDE for c in CRITERIA if c not in idle),
        "triangle": triangle,
        "outcome": outcome(now["shipped_share"], now["left_lbs"], now["inequity_lbs"], now["cost_usd"]),
        "counties": counties,
        "plans": plans,
        "puzzling": _far_apart(plans["actual"], plans["elicited"], now["supply_lbs"]),
        "savings": savings,
        "warnings": db.select("data_warnings", month=month),
        "charts": {
            "triangle": triangle.data(),
            "months": [_chart_month(row) for row in history],
            "target": target,
            "maps": map_data(counties, facilities),
        },
    }


def _far_apart(actual: Row, plan: Row, supply_lbs: float) -> bool:
    gaps = actual["shipped_lbs"] - plan["shipped_lbs"], (actual["inequity_lbs"] - plan["inequity_lbs"]) / 2
    return max(map(abs, gaps)) > FAR_APART * supply_lbs


def _chart_month(row: Row) -> Row:
    """Numbers to draw, and beside them the text to show, so that the browser rounds nothing."""
    month = row["month"]
    weights = [[row[f"w_{name}{end}"] for end in ("", "_min", "_max")] for name in CRITERIA]
    outcomes = [("inequity_share", percent), ("shipped_share", percent), ("cost_usd", dollars)]
    return {
        "at": month.year * 12 + month.month - 1,
        "name": month_name(month),
        "short": f"{month:%b %Y}",
        "episode": row["episode"],
        "region": row["region"],
        "alert": bool(row["drift"]),
        "weights": [
            {"mean": round(mean, 4), "low": round(low, 4), "high": round(high, 4)}
            | {"text": percent(mean), "range": f"{percent(low)} to {percent(high)}"}
            for mean, low, high in weights
        ],
        "outcomes": [{"mean": round(row[column], 4), "text": text(row[column])} for column, text in outcomes],
    }
