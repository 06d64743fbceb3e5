"""Where the food was, and who got it."""

from datetime import date

import numpy as np

from dagster_project.run import Run
from dagster_project.steps.expectations import check_months
from dagster_project.steps.progress import Figures, batch_step, step, warn
from dagster_project.steps.validation import Objection, judge, validation
from dagster_project.text.wording import LBS_PER_MEAL, listed, pounds
from dagster_project.warehouse.database import Database, Row, sql_file
from dagster_project.warehouse.stock import stock_in
from solvers.stock import working_lbs

NO_SUPPLY = Objection("skipped", "no_supply", "There was no food to distribute, so nothing to choose.", False)

# By the codes of sql/inventory_warnings.sql.
WARNINGS = {
    "no_opening_count": "There is no stock count for {names} at the start, so their stock starts at 0. "
    "Put a count in inbox/inventory.",
    "after_skipped_month": "The month before was skipped, so {names} open with the last stock known. "
    "Put a count for this month's 1st in inbox/inventory.",
    "after_shipments_alone": "The month before had shipments alone, so {names} open with the last stock "
    "known. Put a count for this month's 1st in inbox/inventory.",
    "mid_month_count": "A mid-month count at {names} was rolled forward with monthly totals, which do not "
    "say what moved after it. Use a count from the month's last day or its 1st.",
    "old_count": "The opening stock of {names} is an old count, without the records that would bring it up "
    "to date. Put a count for this month's 1st in inbox/inventory.",
    "stock_adjusted": "The stock count at {names} is {pounds} away from the records. "
    "Look for waste or donations that were not recorded.",
    "unrecorded_food": "{pounds} more left {names} than is recorded as having been there. "
    "Look for missing donations or transfers, or add a stock count.",
    "climbing_stock": "Stock at {names} has risen for six months with no count. Unrecorded waste looks like "
    "a change of priorities: put a count in inbox/inventory.",
    "stock_of_closed_facility": "The records leave {pounds} at {names}, which network/facilities.csv does "
    "not have open this month, so that food is left out of the supply. Record where it went, as a transfer "
    "or as waste, or change the facility's dates.",
    "facility_not_open": "Food moved at {names}, which network/facilities.csv does not have open this month. "
    "It all counts, as at a branch. Correct the lines, or the facility's from_month and to_month.",
    "returned_direct_food": "Direct food to {names} comes to {pounds} less than 0, and counts as none. "
    "If it corrects an earlier month, date the correction in that month.",
    "returned_food": "Shipments to {names} come to less than 0, so {pounds} counts as food that came back. "
    "If it corrects an earlier month, date the correction in that month.",
    "county_not_joined": "{pounds} went to {names} before their from_month, and counts as sent outside the "
    "service area. Change from_month in network/counties.csv if that is wrong.",
    "county_without_shipments": "Nothing went to {names}, unlike the month before. "
    "Check that no shipments export is missing.",
}


@batch_step(validation, carries_over=True)
def inventory(run: Run, months: list[date]) -> Figures:
    """One row per month and facility: opening stock, supply, what left, closing stock and working stock."""
    db = run.db
    for month in months:
        _balance(run, month)
    balances = db.frame(sql_file("inventory_summary"), months=months)
    checked = check_months(
        run, "inventory", balances, max_unrecorded_share=run.settings.inventory.max_unrecorded_share
    )
    figures = {}
    for month, balance in zip(months, balances.to_dict("records"), strict=True):
        objections = [
            *map(Objection.of, checked.failures[month]),
            *([] if balance["supply"] > 0 else [NO_SUPPLY]),
        ]
        verdict = judge(db, month, "inventory", objections)
        db.update("work.verdicts", verdict, month=month)
        for row in db.rows(sql_file("inventory_warnings"), month=month, **_earlier(db, month)):
            message = WARNINGS[row["code"]].format(names=listed(row["names"]), pounds=pounds(row["pounds"]))
            warn(db, month, "inventory", row["code"], message)
        figures[month] = verdict | {
            "supply_lbs": balance["supply"],
            "unrecorded_lbs": balance["unrecorded_lbs"],
        }
        if verdict["status"] == "blocked":  # later months would open with a stock that nobody trusts
            for table in ("monthly_flows", "inventory"):
                db.execute(f"DELETE FROM {table} WHERE month > $month", month=month)
            break
    checked.store(db, through=max(figures))
    return figures


def _balance(run: Run, month: date) -> None:
    db, required, days = run.db, run.settings.exports.require, run.settings.inventory.working_stock_days
    alone = (
        required is not None
        and "donations" not in required
        and not db.values("SELECT 1 FROM donations WHERE month = $month LIMIT 1", month=month)
    )
    db.execute(sql_file("monthly_flows"), month=month)
    db.execute(
        sql_file("inventory"), month=month, balanced=_earlier(db, month)["balanced"], shipments_only=alone
    )
    if not (alone or days):
        return
    rows = db.select("inventory", month=month)
    # Stock that never goes out is not working. Besides, such a month would be left with no supply to judge.
    if not any(row["shipped_lbs"] or row["waste_lbs"] for row in rows):
        return
    # With shipments alone, what seems to stay at a facility is only a transfer that it had no need of yet.
    allowance = np.inf if alone else stock_in(db, month, days).allowance_lbs or 0.0
    working = working_lbs(np.array([row["closing_lbs"] for row in rows]), allowance)
    facilities = [row["facility"] for row in rows]
    db.execute(sql_file("inventory_working"), month=month, facilities=facilities, pounds=working.tolist())


def _earlier(db: Database, month: date) -> Row:
    """The month analysed before this one, and the last whose stock is known."""
    latest = "max(month) AS previous, max(month) FILTER (NOT shipments_only) AS balanced"
    return db.rows(f"SELECT {latest} FROM inventory WHERE month < $month", month=month)[0]


@step(inventory)
def county_service(run: Run, month: date) -> Row:
    """One row per month and county: pounds received, fair share, meals per person in need, and deviation."""
    run.db.execute(sql_file("county_service"), month=month, lbs_per_meal=LBS_PER_MEAL)
    mpin = [row["mpin"] for row in run.db.select("county_service", month=month)]
    return {"counties": len(mpin), "lowest_mpin": min(mpin), "highest_mpin": max(mpin)}
