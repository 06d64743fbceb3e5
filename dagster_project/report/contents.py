"""Everything on a month's page, from the history up to that month and nothing later."""

from itertools import groupby

from dagster_project.report import breakdowns, miles
from dagster_project.report.advice import advice, ships_as_much
from dagster_project.report.common import Common
from dagster_project.report.figures import headlines, outcome, span
from dagster_project.report.maps import map_data
from dagster_project.report.triangle import FAR_APART, Triangle
from dagster_project.text import changes, findings, narrative, verdict
from dagster_project.text.county_drops import drop_details, still_down
from dagster_project.text.wording import (
    CRITERIA,
    WIDE,
    dollars,
    month_name,
    percent,
    pounds,
    range_text,
    triple,
)
from dagster_project.warehouse.database import Database, Row

__all__ = ["WIDE", "month_contents"]


def month_contents(db: Database, history: list[Row], common: Common | None = None) -> Row:
    """`history` holds the rows of monthly_history that end with the page's month."""
    now = history[-1]
    month, by_month = now["month"], {row["month"]: row for row in history}
    common = common or Common(db)
    counties, facilities = common.counties[month], common.facilities[month]
    around = verdict.circumstances(db, now, counties)
    drops = _standing(common.drops[month], still_down(db, month))
    plans = {row["plan"]: row for row in common.plans[month]}
    target = triple(plans["target"], "w") if "target" in plans else None
    # Every point of the triangle is a claim about effectiveness, which shipments alone cannot support.
    triangle = None if now["shipments_only"] else Triangle(db, now)
    on_target = bool(target and triangle and triangle.holds(target))
    idle = narrative.idle_criteria(db, month)
    savings = common.savings[month][0]
    price = common.settings["cost_per_lb_mile"]
    alerts = {when: title for when, title in common.alerts.items() if when <= month}
    return {
        "now": now,
        "history": history,
        "done": narrative.what_was_done(now),
        "says": verdict.finding(now, around),
        "changed": changes.what_changed(db, now),
        "headlines": headlines(history, counties),
        "advice": advice(now, counties, facilities, savings, plans, on_target, drops),
        "worths": miles.worths(now, idle, around.same_cost_usd, price),
        "costs": miles.three_costs(now, savings, price),
        "guess": around.guess,
        "drift": (
            changes.drift_details(db, now, by_month[now["compared_with"]])
            if now["drift"]
            else drop_details(db, common.drops[month])
        ),
        "drops": {row["county"]: row for row in drops},
        "alerts": alerts,
        "episodes": [list(rows) for _, rows in groupby(history, key=lambda row: row["episode"])],
        "counties": counties,
        "agencies": breakdowns.agencies(common.agencies[month]),
        "food": breakdowns.kinds_of_food(common.kinds[month]) if len(counties) > 1 else None,
        "target": target,
        "idle": idle,
        "triangle": triangle,
        "outcome": outcome(now["shipped_share"], now["left_lbs"], now["inequity_lbs"], now["cost_usd"]),
        "plans": {name: plan for name, plan in plans.items() if _is_shown(name, plan, now)},
        "puzzling": _far_apart(plans["actual"], plans["elicited"], now["supply_lbs"]),
        "savings": savings,
        "warnings": common.warnings[month],
        "checks": common.checks[month],
        "charts": {
            "triangle": triangle and triangle.data(),
            "months": [_chart_month(row) | {"alert": row["month"] in alerts} for row in history],
            "target": target,
            "maps": map_data(counties, facilities),
        },
    }


def _standing(new: list[Row], older: list[Row]) -> list[Row]:
    """Each county's latest drop: this month's first, and then the largest."""
    latest = {row["county"]: row for row in (*older, *new)}
    return sorted(latest.values(), key=lambda row: (row not in new, row["received_lbs"] - row["usual_lbs"]))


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
    if findings.weights_are_a_finding(row):
        return drawn | {"mean": round(mean, 4), "text": percent(mean), "range": range_text(row, name)}
    text = span(percent(low), percent(high))
    return drawn | {"mean": None, "text": text, "range": text}
