"""Prices what was done against the cheapest plans that ship as much."""

from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from dagster_project.run import Run
from dagster_project.steps.model import model_of, observed_criteria
from dagster_project.steps.progress import Solving, step
from dagster_project.warehouse.model_inputs import pricing_in, recorded_supply
from dagster_project.warehouse.monitor_history import as_json
from solvers.drift.transport import Transport
from solvers.trade_offs import routing_costs
from solvers.values import Plan, Problem, SolverOptions


@step(observed_criteria)
def routing_savings(run: Run, month: date) -> Solving:
    """One row per month: the cheapest plan that ships as much food as evenly, and what it would save."""
    db = run.db
    problem, actual = model_of(run, month)
    # With each facility's own supply, since what it kept or sent away must still get there.
    problem = replace(problem, supply=recorded_supply(db, month))
    pricing = pricing_in(db, month, problem.network, actual)
    transport, (spent, same_pounds, cheapest) = yield partial(
        _price, problem, actual, run.settings.model.solver_options, pricing
    )
    row = {"actual_cost_usd": spent, "cheapest_cost_usd": cheapest, "savings_usd": spent - cheapest}
    row |= {"same_pounds_cost_usd": same_pounds, "same_pounds_savings_usd": spent - same_pounds}
    db.insert("routing_savings", [row], month=month)
    db.insert("work.transports", [{"transport": as_json(transport)}], month=month)
    return row


def _price(
    problem: Problem, actual: Plan, options: SolverOptions, pricing: dict[str, Any]
) -> tuple[Transport, tuple[float, float, float]]:
    """The month's transport, and its `routing_costs`, which always start from where the food left."""
    priced = Transport.of(problem, actual, options, **pricing)
    if priced.last_leg:
        return priced, routing_costs(problem, actual, options)
    return priced, (priced.spent_usd, priced.costs.same, priced.costs.least)
