"""Everything on a month's page, from the history up to that month and nothing later."""

from datetime import date
from functools import cached_property
from itertools import groupby

from dagster_project.report import miles
from dagster_project.report.advice import advice, ships_as_much
from dagster_project.report.breakdowns import Breakdowns
from dagster_project.report.figures import headlines, outcome, span
from dagster_project.report.maps import map_data
from dagster_project.report.triangle import FAR_APART, Triangle
from dagster_project.text import changes, findings, narrative, verdict
from dagster_project.text.county_drops import drop_details, drop_title, still_down
from dagster_project.text.wording import (
    CRITERIA,
    WIDE,
    dollars,
    is_wide,
    month_name,
    percent,
    pounds,
    range_text,
    triple,
)
from dagster_project.warehouse.database import Database, Row, sql_file

__all__ = ["WIDE", "Common", "month_contents"]


class Common:
    """What the pages of one history have in common, so that it is worked out once."""

    def __init__(self, db: Database) -> None:
        self.db, self.breakdowns = db, Breakdowns(db)

    @cached_property
    def alerts(self) -> dict[date, str]:
        """A clause for each month that raised an alert."""
        drops = groupby(self.db.select("county_changes"), key=lambda row: row["month"])
        drifts = self.db.rows("FROM monthly_history WHERE drift IS NOT NULL")
        titles = {month: drop_title(list(rows)) for month, rows in drops}
        return titles | {row["month"]: changes.drift_headline(self.db, row) for row in drifts}


def month_contents(db: Database, history: list[Row], common: Common | None = None) -> Row:
    """`history` holds the rows of monthly_history that end with the page's month."""
    now = history[-1]
    month, by_month = now["month"], {row["month"]: row for row in history}
    around = verdict.circumstances(db, now)
    counties = around.counties
    facilities = db.rows(sql_file("report/facilities"), month=month)
    drops = _standing_drops(db, month)
    plans = {row["plan"]: row for row in db.select("plan_comparisons", month=month)}
    target = triple(plans["target"], "w") if "target" in plans else None
    # Every point of the triangle is a claim about effectiveness, which shipments alone cannot support.
    triangle = None if now["shipments_only"] else Triangle(db, now)
    on_target = bool(target and triangle and triangle.holds(target))
    idle = narrative.idle_criteria(db, month)
    savings = db.one("routing_savings", month=month)
    common = common or Common(db)
    alerts = {when: title for when, title in common.alerts.items() if when <= month}
    return {
        "now": now,
        "history": history,
        "done": narrative.what_was_done(now),
        "says": verdict.finding(now, around),
        "changed": changes.what_changed(db, now),
        "headlines": headlines(history, counties),
        "advice": advice(now, counties, facilities, savings, plans, on_target, drops),
        "worths": miles.worths(now, idle),
        "costs": miles.three_costs(now, savings),
        "guess": around.guess,
        "drift": (
            changes.drift_details(db, now, by_month[now["compared_with"]])
            if now["drift"]
            else drop_details(db, [row for row in drops if row["month"] == month])
        ),
        "drops": {row["county"]: row for row in drops},
        "alerts": alerts,
        "episodes": [list(rows) for _, rows in groupby(history, key=lambda row: row["episode"])],
        "counties": counties,
        "agencies": common.breakdowns.agencies(month),
        "food": common.breakdowns.kinds_of_food(month) if len(counties) > 1 else None,
        "target": target,
        "idle": idle,
        "triangle": triangle,
        "outcome": outcome(now["shipped_share"], now["left_lbs"], now["inequity_lbs"], now["cost_usd"]),
        "plans": {name: plan for name, plan in plans.items() if _is_shown(name, plan, now)},
        "puzzling": _far_apart(plans["actual"], plans["elicited"], now["supply_lbs"]),
        "savings": savings,
        "warnings": db.select("data_warnings", month=month),
        "checks": db.select("validation_results", month=month),
        "charts": {
            "triangle": triangle and triangle.data(),
            "months": [_chart_month(row) | {"alert": row["month"] in alerts} for row in history],
            "target": target,
            "maps": map_data(counties, facilities),
        },
    }


def _standing_drops(db: Database, month: date) -> list[Row]:
    """This month's rows of county_changes, then those of counties that have not recovered."""
    latest = {
        row["county"]: row for row in (*still_down(db, month), *db.select("county_changes", month=month))
    }
    return sorted(
        latest.values(), key=lambda row: (row["month"] != month, row["received_lbs"] - row["usual_lbs"])
    )


def _is_shown(name: str, plan: Row, now: Row) -> bool:
    if name == "elicited":
        return findings.weights_are_a_finding(now)
    return not now["shipments_only"] or ships_as_much(plan, now)


def _far_apart(actual: Row, plan: Row, supply_lbs: float) -> bool:
    gaps = actual["shipped_lbs"] - plan["shipped_lbs"], (actual["inequity_lbs"] - plan["inequity_lbs"]) / 2
    return max(map(abs, gaps)) > FAR_APART * supply_lbs


def _chart_month(row: Row) -> Row:
    """Numbers to draw, and beside them the text to show, so that the browser rounds nothing."""
    month = row["month"]
    outcomes = [
        (row["inequity_share"], percent),
        (None if row["shipments_only"] else row["shipped_share"], percent),
        (row["cost_usd"], dollars),
        (findings.received_lbs(row), pounds),
    ]
    return {
        "at": month.year * 12 + month.month - 1,
        "name": month_name(month),
        "short": f"{month:%b %Y}",
        "episode": row["episode"],
        "region": row["region"],
        "weights": [_chart_weight(row, name) for name in CRITERIA],
        "outcomes": [
            {"mean": None, "text": "unknown"}
            if value is None
            else {"mean": round(value, 4), "text": text(value)}
            for value, text in outcomes
        ],
    }


def _chart_weight(row: Row, name: str) -> Row:
    """The range wherever one can be worked out, and the average only where it is a finding."""
    if row["shipments_only"]:
        return {"mean": None, "low": None, "high": None, "text": "unknown", "range": "unknown"}
    mean, low, high = (row[f"w_{name}{end}"] for end in ("", "_min", "_max"))
    drawn = {"low": round(low, 4), "high": round(high, 4)}
    if findings.weights_are_supported(row) and not is_wide(row, name):
        return drawn | {"mean": round(mean, 4), "text": percent(mean), "range": range_text(row, name)}
    text = span(percent(low), percent(high))
    return drawn | {"mean": None, "text": text, "range": text}
