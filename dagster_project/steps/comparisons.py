"""What was done, beside what could have been."""

from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from dagster_project.planning.figures import plan_figures
from dagster_project.run import Run
from dagster_project.steps.elicitation import elicited_weights
from dagster_project.steps.model import model_of, nadirs
from dagster_project.steps.progress import Solving, step
from dagster_project.text.wording import columns, triple
from dagster_project.warehouse.database import sql_file
from dagster_project.warehouse.model_inputs import recorded_supply, stored_policy_map
from dagster_project.warehouse.stock import stock_in
from solvers import trade_offs as traded
from solvers.plans import optimal_plans
from solvers.values import Plan, Problem, Triple

# The weights by which the paper shows Regions 2 and 3, in its Figure 7.
TYPICAL = {2: Triple(0.43, 0.37, 0.20), 3: Triple(0.10, 0.46, 0.44)}


@step(elicited_weights)
def plan_comparisons(run: Run, month: date) -> Solving:
    """One row per month and plan: what was done, and the best plans for the elicited weights, the target, and
    Regions 2 and 3."""
    db = run.db
    problem, actual = model_of(run, month)
    named = {"elicited": triple(db.one("elicited_weights", month=month), "w")}
    if run.settings.target.weights:
        named["target"] = run.settings.target.weights
    policies = stored_policy_map(db, month)
    for region, typical in TYPICAL.items():
        if len(inside := policies.weights[policies.region == region]):
            nearest = np.square(inside - typical).sum(axis=1).round(12).argmin()
            named[f"region_{region}"] = Triple(*inside[nearest].tolist())
    plans = yield partial(optimal_plans, problem, set(named.values()), run.settings.model.solver_options)
    rows = [{"plan": "actual"} | columns("w", [None] * 3) | plan_figures(problem, actual)]
    rows += [{"plan": name} | columns("w", w) | plan_figures(problem, plans[w]) for name, w in named.items()]
    db.insert("plan_comparisons", rows, month=month)
    return {f"{row['plan']}_cost_usd": row["cost_usd"] for row in rows}


def _as_recorded(run: Run, month: date) -> tuple[Problem, Plan]:
    """The month with each facility's own supply, since what it kept or sent away must still get there."""
    problem, actual = model_of(run, month)
    return replace(problem, supply=recorded_supply(run.db, month)), actual


@step(nadirs)
def routing_savings(run: Run, month: date) -> Solving:
    """One row per month: the cheapest plan that ships as much food as evenly, and what it would save."""
    options = run.settings.model.solver_options
    spent, same_pounds, cheapest = yield partial(traded.routing_costs, *_as_recorded(run, month), options)
    row = {"actual_cost_usd": spent, "cheapest_cost_usd": cheapest, "savings_usd": spent - cheapest}
    row |= {"same_pounds_cost_usd": same_pounds, "same_pounds_savings_usd": spent - same_pounds}
    run.db.insert("routing_savings", [row], month=month)
    return row


@step(elicited_weights, routing_savings, carries_over=True)
def trade_offs(run: Run, month: date) -> Solving:
    """One row per month: whether unevenness and leftovers saved on transport, and priorities in miles."""
    db, settings = run.db, run.settings
    even = yield partial(traded.evenness, *_as_recorded(run, month), settings.model.solver_options)
    episode = db.rows(sql_file("episode_costs"), month=month, even=even.cost_usd, most=traded.MONTHS)
    saving = traded.saving([traded.Costs(**costs) for costs in episode])
    observed = db.one("observed_criteria", month=month)
    region = db.one("elicited_weights", month=month)["region"]
    unevenness = traded.unevenness(even.avoidable_share, saving.share, region, settings.elicitation)
    leftovers: traded.Leftovers = "unknown"
    if not observed["shipments_only"]:
        days = stock_in(db, month, None).days if observed["working_days"] is None else None
        shippable = observed["supply_lbs"] - observed["forced_left_lbs"]
        leftovers = traded.leftovers(
            observed["shipped_lbs"], shippable, observed["waste_lbs"], days, region, settings.elicitation
        )
    members = np.array(db.values("SELECT weight_id FROM truncated_weights WHERE month = $month", month=month))
    problem, policies = model_of(run, month)[0], stored_policy_map(db, month)
    equity, effectiveness = traded.miles(problem, policies, members, region, unevenness, leftovers)
    row = {
        "even_cost_usd": even.cost_usd,
        "traded_share": saving.share,
        "unevenness": unevenness,
        "leftovers": leftovers,
        "equity_miles_min": equity.low,
        "equity_miles_max": equity.high,
        "effectiveness_miles_min": effectiveness.low,
        "effectiveness_miles_max": effectiveness.high,
        "forced_lbs": even.forced_lbs,
        "capacity_forced_lbs": even.capacity_forced_lbs,
        "traded_months": len(episode),
        "saved_usd": saving.saved_usd,
        "could_save_usd": saving.possible_usd,
    }
    db.insert("trade_offs", [row], month=month)
    return row
