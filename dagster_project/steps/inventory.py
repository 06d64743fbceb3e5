"""Where the food was, and who got it."""

from datetime import date

import numpy as np
import pandas as pd

from dagster_project.run import Run
from dagster_project.steps.expectations import check_months
from dagster_project.steps.progress import Figures, batch_step
from dagster_project.steps.stock.balance import balance
from dagster_project.steps.stock.books import Audit, audit
from dagster_project.steps.stock.records import Records, by_month
from dagster_project.steps.stock.warnings import warnings_of
from dagster_project.steps.validation import Objection, validation, verdict_on
from dagster_project.text.wording import LBS_PER_MEAL
from dagster_project.warehouse.database import Row, sql_file
from dagster_project.warehouse.notes import exceptional_months
from dagster_project.warehouse.stock import network_balances, stock_of, total
from solvers.stock import Setting, working_lbs

NO_SUPPLY = Objection("skipped", "no_supply", "There was no food to distribute, so nothing to choose.", False)


@batch_step(validation, carries_over=True)
def inventory(run: Run, months: list[date]) -> Figures:
    """One row per month and facility: opening stock, supply, what left, closing stock and working stock."""
    db, settings = run.db, run.settings
    db.execute(sql_file("monthly_flows"), months=months)
    records, exceptional = Records(db, months), exceptional_months(db)
    calendar = {row["month"]: row for row in db.select("work.calendar")}
    may_lack_donations = "donations" not in (settings.exports.require or ["donations"])
    for month in months:
        alone = may_lack_donations and not records.lines[month]["has_donations"]
        records.balances[month] = balance(records, month, alone)
    audits = audit(db, records, calendar, exceptional)
    for month in months:
        for row in records.balances[month]:
            row["unbalanced"] = audits[month].unbalanced
    _set_working_stock(records, months, exceptional, settings.inventory.working_stock_days)

    summaries = [_summary(records.balances[month], audits[month]) for month in months]
    frame = pd.DataFrame(summaries).astype({"month": "datetime64[s]"})
    checked = check_months(
        run, "inventory", frame, max_unrecorded_share=settings.inventory.max_unrecorded_share
    )
    figures, warnings = {}, []
    for month, summary in zip(months, summaries, strict=True):
        objections = [*map(Objection.of, checked.failures[month]), *[NO_SUPPLY] * (summary["supply"] <= 0)]
        verdict, told = verdict_on(calendar[month], objections)
        if objections:
            db.update("work.verdicts", verdict, month=month)
        told |= warnings_of(records, month) | (audits[month].told if verdict["status"] != "blocked" else {})
        warnings += [{"month": month, "code": code, "message": message} for code, message in told.items()]
        figures[month] = verdict | {
            "supply_lbs": summary["supply"],
            "unrecorded_lbs": summary["unrecorded_lbs"],
        }
        if verdict["status"] == "blocked":  # later months would open with a stock that nobody trusts
            db.execute("DELETE FROM monthly_flows WHERE month > $month", month=month)
            break
    db.insert("inventory", [row for month in figures for row in records.balances[month]])
    db.insert("data_warnings", warnings, step="inventory")
    checked.store(db, through=max(figures))
    return figures


def _set_working_stock(records: Records, months: list[date], exceptional: set[date], days: Setting) -> None:
    """Fills in `working_lbs`. Stock that is not known is all set aside, so that none of it is left over."""
    network = network_balances(records.balances, exceptional)
    for month in months:
        rows = records.balances[month]
        # Stock that never goes out is not working. Besides, such a month would have no supply to judge.
        if month in network and total(rows, "shipped_lbs", "waste_lbs"):
            stock = stock_of(rows, network, days)
            allowance = np.inf if stock.closing_lbs is None else stock.allowance_lbs or 0.0
            working = working_lbs(np.array([row["closing_lbs"] for row in rows]), allowance)
            for row, lbs in zip(rows, working.tolist(), strict=True):
                row["working_lbs"] = lbs


def _summary(rows: list[Row], audited: Audit) -> Row:
    """The month's row for the suite `inventory`. With shipments alone, no food counts as unrecorded."""
    short = [row for row in rows if row["unrecorded_lbs"] > 0 and not row["shipments_only"]]
    supply, unrecorded = total(rows, "supply_lbs"), total(short, "unrecorded_lbs")
    sums = ("donated_lbs", "shipped_lbs", "waste_lbs", "closing_lbs", "working_lbs")
    return {name: total(rows, name) for name in sums} | {
        "month": rows[0]["month"],
        "supply": supply,
        "unrecorded_lbs": unrecorded,
        "unrecorded_share": unrecorded / max(supply, unrecorded, 1e-9),
        "short_facilities": ", ".join(row["facility"] for row in short) or None,
        "held_to_balance": int(audited.held_to_balance),
    }


@batch_step(inventory)
def county_service(run: Run, months: list[date]) -> Figures:
    """One row per month and county: pounds received, fair share, meals per person in need, and deviation."""
    run.db.execute(sql_file("county_service"), months=months, lbs_per_meal=LBS_PER_MEAL)
    served = by_month(run.db.rows("FROM county_service WHERE month IN $months ORDER BY ALL", months=months))
    mpins = {month: [row["mpin"] for row in served[month]] for month in months}
    return {
        month: {"counties": len(mpin), "lowest_mpin": min(mpin), "highest_mpin": max(mpin)}
        for month, mpin in mpins.items()
    }
