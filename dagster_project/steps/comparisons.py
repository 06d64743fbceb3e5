"""What was done, beside what could have been."""

from datetime import date
from functools import partial

import numpy as np

from dagster_project.planning.figures import plan_figures
from dagster_project.run import Run
from dagster_project.steps.elicitation import elicited_weights
from dagster_project.steps.model import model_of
from dagster_project.steps.progress import Figures, Solving, batch_step, step
from dagster_project.text.wording import columns, triple
from dagster_project.warehouse.database import Row
from dagster_project.warehouse.model_inputs import stored_policy_map, stored_policy_maps
from dagster_project.warehouse.monitor_history import stored_elicitations, transport_from
from dagster_project.warehouse.stock import stock_in
from solvers import trade_offs as traded
from solvers.drift.evidence import Elicitation
from solvers.plans import optimal_plans
from solvers.values import PolicyMap, Triple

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


@batch_step(elicited_weights, carries_over=True)
def trade_offs(run: Run, months: list[date]) -> Figures:
    """One row per month: whether unevenness and leftovers saved on transport, and priorities in miles."""
    db = run.db
    found, maps = stored_elicitations(db, months), stored_policy_maps(db, months)
    rows = db.rows(
        "FROM observed_criteria JOIN work.transports USING (month) "
        "WHERE list_contains($months, month) ORDER BY month",
        months=months,
    )
    figures = {row["month"]: _trade_offs(run, row, found[row["month"]], maps[row["month"]]) for row in rows}
    db.insert("trade_offs", [row | {"month": month} for month, row in figures.items()])
    return figures


def _trade_offs(run: Run, observed: Row, found: Elicitation, policies: PolicyMap) -> Row:
    transport, saved, rule = transport_from(observed["transport"]), found.thrift, run.settings.elicitation
    assert saved
    even = transport.evenness
    unevenness = traded.unevenness(even.avoidable_share, saved.traded_share, found.region, rule, saved.traded)
    leftovers = _leftovers(run, observed, found.region)
    is_open = len(transport.names) == 1 or (unevenness != "even" and not found.collapsed)
    says_nothing = leftovers == "lost" and (found.collapsed or observed["unbalanced"])
    equity, effectiveness = traded.miles(
        model_of(run, observed["month"])[0],
        policies,
        found.members,
        found.region,
        unevenness,
        "unknown" if says_nothing else leftovers,
        found.basis,
    )
    return {
        "even_cost_usd": even.cost_usd,
        "traded_share": saved.traded_share,
        "unevenness": unevenness,
        "leftovers": leftovers,
        "equity_miles_min": equity.low,
        "equity_miles_max": equity.high,
        "effectiveness_miles_min": effectiveness.low,
        "effectiveness_miles_max": effectiveness.high,
        "forced_lbs": even.forced_lbs,
        "capacity_forced_lbs": even.capacity_forced_lbs,
        "traded_months": saved.months,
        "saved_usd": saved.saved_usd,
        "could_save_usd": saved.possible_usd,
        "saving_share": saved.saving,
        "saving_by_chance": saved.chance,
        "tilt": found.tilt,
        "open_because": saved.open_because if is_open else None,
        "last_leg_only": transport.last_leg,
    }


def _leftovers(run: Run, observed: Row, region: int) -> traded.Leftovers:
    """What became of the food that did not go out. Of books that do not balance, only waste is known."""
    if observed["shipments_only"]:
        return "unknown"
    no_allowance = observed["working_days"] is None and not observed["unbalanced"]
    days = stock_in(run.db, observed["month"], None).days if no_allowance else None
    shippable = observed["supply_lbs"] - observed["forced_left_lbs"]
    found = traded.leftovers(
        observed["shipped_lbs"], shippable, observed["waste_lbs"], days, region, run.settings.elicitation
    )
    return "unknown" if observed["unbalanced"] and found != "lost" else found
