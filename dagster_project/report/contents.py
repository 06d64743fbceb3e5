"""Everything on a month's page, from the history up to that month and nothing later."""

from datetime import date

from dagster_project.report import breakdowns, miles
from dagster_project.report.advice import advice, ships_as_much
from dagster_project.report.common import Common
from dagster_project.report.data_advice import cannot_be_true, first_and_rest
from dagster_project.report.figures import headlines, outcome
from dagster_project.report.fiscal_year import year_so_far
from dagster_project.report.maps import map_data
from dagster_project.report.timeline import Timeline
from dagster_project.report.triangle import FAR_APART, Triangle
from dagster_project.text import changes, findings, narrative, verdict
from dagster_project.text.books import unbalanced_text
from dagster_project.text.control_totals import totals_checked
from dagster_project.text.county_drops import falls_in_force
from dagster_project.text.wording import CRITERIA, NADIR_COLUMNS, triple
from dagster_project.warehouse.database import Database, Row


def month_contents(db: Database, history: list[Row], common: Common | None = None) -> Row:
    """The values that month.html prints. `history` is monthly_history up to the page's month."""
    now = history[-1]
    month = now["month"]
    common = common or Common(db)
    counties, facilities = common.counties[month], common.facilities[month]
    around = verdict.circumstances(db, now, counties)
    drops = falls_in_force(db, month)
    notes = [note for note in common.notes if note["month"] <= month]
    plans = {row["plan"]: row for row in common.plans[month]}
    target = triple(plans["target"], "w") if "target" in plans else None
    # Every point of the triangle is a claim about leftovers.
    triangle = Triangle(db, now) if findings.stock_is_known(now) else None
    on_target = bool(target and triangle and triangle.holds(target))
    idle = [name for name in CRITERIA if common.nadirs[month][0][NADIR_COLUMNS[name]] == 0]
    savings = common.savings[month][0]
    alerts = [alert for alert in common.stored_alerts if alert.month <= month]
    timeline = Timeline(history, {alert.month: alert.title for alert in alerts}, notes)
    year = year_so_far(common.fiscal_months, month, common.goal)
    cards = advice(now, counties, facilities, savings, plans, on_target, drops, notes)
    impossible = cannot_be_true(common.warnings[month])
    books = unbalanced_text(db, month) if now["unbalanced"] else ""
    return {
        "now": now,
        "history": history,
        "done": narrative.what_was_done(now),
        "says": verdict.finding(now, around),
        "changed": changes.what_changed(db, now, history),
        "headlines": headlines(history, counties, year),
        "advice": first_and_rest(cards, bool(impossible), books),
        "largest": _with_most_of_the_need(counties),
        "timeline": timeline,
        "priorities": timeline.priorities(idle, target),
        "year": year,
        "worths": miles.worths(now, idle),
        "costs": miles.three_costs(now, savings, common.settings["cost_per_lb_mile"]),
        "guess": around.guess,
        "drops": {row["county"]: row for row in drops},
        "alerts": alerts,
        "notes": notes,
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
        "impossible": impossible,
        "totals": totals_checked(db, month),
        "checks": common.checks[month],
        "charts": {
            "triangle": triangle and triangle.data(),
            "path": _path(history, {alert.month for alert in alerts}) if triangle else [],
            "target": target,
            "maps": map_data(counties, facilities, common.network) if len(counties) > 1 else None,
        },
    }


def _with_most_of_the_need(counties: list[Row]) -> Row | None:
    """The one among several counties that has over half of the people in need, with its `part` of them."""
    largest = max(counties, key=lambda row: row["people_in_need"])
    part = largest["people_in_need"] / sum(row["people_in_need"] for row in counties)
    return largest | {"part": part} if part > 0.5 and len(counties) > 1 else None


def _is_shown(name: str, plan: Row, now: Row) -> bool:
    if name == "elicited" and not findings.weights_are_a_finding(now):
        return False
    return findings.stock_is_known(now) or ships_as_much(plan, now)


def _far_apart(actual: Row, plan: Row, supply_lbs: float) -> bool:
    gaps = actual["shipped_lbs"] - plan["shipped_lbs"], (actual["inequity_lbs"] - plan["inequity_lbs"]) / 2
    return max(map(abs, gaps)) > FAR_APART * supply_lbs


def _path(history: list[Row], alerted: set[date]) -> list[Row]:
    """The mean weights that the triangle joins up, in the months when they are a finding."""
    return [
        {
            "name": f"{row['month']:%b %Y}",
            "weights": [round(weight, 4) for weight in triple(row, "w")],
            "alert": row["month"] in alerted,
            "current": row is history[-1],
        }
        for row in history
        if findings.weights_are_a_finding(row) and findings.stock_is_known(row)
    ]
