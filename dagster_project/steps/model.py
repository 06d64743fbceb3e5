"""The paper's models, month by month."""

from datetime import date
from functools import lru_cache, partial

import pandas as pd

from dagster_project.place_word import worded
from dagster_project.run import Run
from dagster_project.steps.inventory import inventory
from dagster_project.steps.progress import Figures, Solving, batch_step, step, warn
from dagster_project.text.wording import NADIR_COLUMNS, columns, listed
from dagster_project.warehouse.database import Row, sql_file
from dagster_project.warehouse.model_inputs import (
    direct_food,
    model_supply,
    month_model,
    network_in,
    recorded_supply,
)
from dagster_project.warehouse.notes import exceptional_months
from dagster_project.warehouse.stock import Stock, network_balances, stock_of, stored_balances
from solvers.criteria import left_lbs, raw_criteria, scale
from solvers.forced import forced
from solvers.nadirs import nadirs as solve_nadirs
from solvers.policy_map import counted_policy_map
from solvers.values import Network, Plan, Problem

WHY_NO_NADIR = {
    "equity": "there is only one county or area",
    "effectiveness": "the holding costs are 0",
    "efficiency": "every distance is 0",
}
MONTHS_KEPT = 180
"""Each step goes through the months in order, so a cache smaller than a backfill would never be hit."""


@lru_cache(maxsize=MONTHS_KEPT)
def network_of(run: Run, month: date) -> Network:
    """The network of a month whose inventory is done. Months between two changes to it share one reading."""
    changes, known = _networks(run)
    facilities = tuple(row["facility"] for row in run.db.select("inventory", month=month))
    key = sum(change <= month for change in changes), facilities
    if key not in known:
        known[key] = network_in(run.db, month)
    return known[key]


@lru_cache(maxsize=1)
def _networks(run: Run) -> tuple[list[date], dict[object, Network]]:
    """The months in which the network changes, and a place for the networks that this run has read."""
    return list(filter(None, run.db.values(sql_file("load/network_changes")))), {}


@lru_cache(maxsize=MONTHS_KEPT)
def model_of(run: Run, month: date) -> tuple[Problem, Plan]:
    """The month's Model EEE, and what was done. Within a run it does not change."""
    return month_model(run.db, month, network_of(run, month))


@step(inventory)
def nadirs(run: Run, month: date) -> Solving:
    """One row per month: the worst that each criterion could have been. CBC solves efficiency's MILP."""
    db = run.db
    network, options = network_of(run, month), run.settings.model.solver_options
    worst = yield partial(
        solve_nadirs, network, model_supply(db, month), options, direct_food(db, month, network)
    )
    row = dict(zip(NADIR_COLUMNS.values(), worst, strict=True))
    db.insert("nadirs", [row], month=month)
    if idle := [name for name, nadir in worst._asdict().items() if nadir == 0]:
        message = " ".join(
            f"No plan is worse than another in {name}, since {worded(WHY_NO_NADIR[name])}: "
            "its weight says nothing."
            for name in idle
        )
        if not db.select("data_warnings", code="zero_nadir", message=message):
            warn(db, month, "nadirs", "zero_nadir", message)
        db.update("work.verdicts", {"reason": message}, month=month)
    return row


@batch_step(nadirs)
def observed_criteria(run: Run, months: list[date]) -> Figures:
    """One row per month: inequity, holding cost and transport cost of what was done, raw and scaled."""
    db, days = run.db, run.settings.inventory.working_stock_days
    balances = stored_balances(db, months[-1])
    network = network_balances(balances, exceptional_months(db))
    figures = {month: _observed(run, month, stock_of(balances[month], network, days)) for month in months}
    db.insert("observed_criteria", [row | {"month": month} for month, row in figures.items()])
    return figures


def _observed(run: Run, month: date, stock: Stock) -> Row:
    """The month's row of observed_criteria. It warns of any lane that is not listed."""
    db = run.db
    problem, actual = model_of(run, month)
    network, supply = problem.network, recorded_supply(db, month)
    raw = raw_criteria(network, supply, actual, problem.direct)
    unavoidable = forced(problem, run.settings.model.solver_options)
    row = columns("f", scale(raw, problem.nadirs)) | {
        "supply_lbs": float(supply.sum()),
        "shipped_lbs": float(actual.shipments.sum()),
        "left_lbs": max(float(left_lbs(supply, actual).sum()), 0.0),
        "inequity_lbs": raw.equity,
        "holding_usd": raw.effectiveness,
        "cost_usd": raw.efficiency,
        "direct_lbs": float(problem.direct_lbs.sum()),
        "working_lbs": stock.working_lbs,
        "working_days": stock.allowance_days,
        "waste_lbs": stock.waste_lbs,
        "shipments_only": stock.closing_lbs is None and not stock.unbalanced,
        "unbalanced": stock.unbalanced,
        "collapsed": stock.collapsed,
        "allowance_lbs": stock.allowance_lbs,
        "stock_lbs": stock.closing_lbs,
        "stock_days": stock.closing_days,
        "forced_left_lbs": unavoidable.left_lbs,
        "forced_inequity_lbs": unavoidable.inequity_lbs,
    }
    if unlisted := [f"{network.facilities[f]} to {network.counties[c]}" for f, c in problem.extra_lanes]:
        message = f"Food went from {listed(unlisted)}. If that is usual, list it in network/lanes.csv."
        warn(db, month, "observed_criteria", "unlisted_lane", message)
    return row


@step(nadirs)
def policy_map(run: Run, month: date) -> Solving:
    """One row per month and grid weight: the criteria and region of Model EEE's optimum."""
    model = run.settings.model
    found, solves = yield partial(
        counted_policy_map, model_of(run, month)[0], model.step, model.solver_options
    )
    table = columns("w", found.weights.T) | columns("f", found.criteria.T)
    table |= {"shipped_share": found.shipped_share, "policy_id": found.policy_id, "region": found.region}
    run.db.insert("policy_map", pd.DataFrame(table).reset_index(names="weight_id"), month=month)
    sizes = {f"weights_in_region_{region}": int((found.region == region).sum()) for region in (1, 2, 3, 4)}
    return {"weights": len(found.weights), "policies": int(found.policy_id.max()), "solves": solves} | sizes
