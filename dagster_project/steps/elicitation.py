"""Advances the truncated weight set, and reads weights and shifts off it."""

from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from dagster_project.run import Run
from dagster_project.steps.inventory import county_service
from dagster_project.steps.model import model_of, observed_criteria, policy_map
from dagster_project.steps.progress import Figures, Solving, batch_step, step
from dagster_project.steps.routing import routing_savings
from dagster_project.text.wording import columns
from dagster_project.warehouse.database import sql_file
from dagster_project.warehouse.model_inputs import stored_policy_map
from dagster_project.warehouse.monitor_history import (
    SET_COLUMNS,
    StoredHistory,
    as_json,
    concluded_months,
    stored_elicitations,
    stored_evidence,
)
from dagster_project.warehouse.notes import exceptional_months
from solvers.drift.monitor import Past, advance, set_aside
from solvers.drift.transport import last_leg_map
from solvers.policy_map import check_map

_FIELDS = ("region", "weights_region", "basis", "episode", "status", "epsilon", "fit", "poor_fit")


@batch_step(policy_map, observed_criteria, county_service, routing_savings, carries_over=True)
def truncated_weights(run: Run, months: list[date]) -> Figures:
    """One row per month and weight that still explains the episode. Each month narrows the one before."""
    db, settings, figures = run.db, run.settings, {}
    stock, exceptional = settings.inventory.working_stock_days, exceptional_months(db)
    history, evidence = StoredHistory(db, months[0], stock), stored_evidence(db, months, stock)
    sets, states = [], []
    for month in months:
        now = evidence[month]
        if now.transport and now.transport.last_leg:
            plans = last_leg_map(*model_of(run, month), settings.model.step, settings.model.solver_options)
            now = replace(now, last_leg_map=plans)
        found = (set_aside if month in exceptional else advance)(history, now, settings.elicitation)
        if month not in exceptional:
            history.add(month, Past(now, found))
        table = {column: getattr(found, field) for field, column in SET_COLUMNS.items()}
        table |= columns("w", now.policy_map.weights[found.members].T)
        sets.append(pd.DataFrame(table).assign(month=np.datetime64(month)))
        states.append({"month": month, "state": as_json(found)})
        figures[month] = {"set_size": len(found.members), "epsilon": found.epsilon, "episode": found.episode}
    db.insert("truncated_weights", pd.concat(sets, ignore_index=True))
    db.insert("work.monitor_states", states)
    return figures


@step(truncated_weights)
def elicited_weights(run: Run, month: date) -> Solving:
    """One row per month: the set's mean, range and regions. CBC solves one of its weights again, as a check
    on the policy map."""
    db = run.db
    found, policies = stored_elicitations(db, [month])[month], stored_policy_map(db, month)
    central = found.members[np.abs(policies.weights[found.members] - found.weights).sum(axis=1).argmin()]
    problem, options = model_of(run, month)[0], run.settings.model.solver_options
    gap = yield partial(check_map, problem, policies, int(central), options)
    row = columns("w", found.weights) | columns("w", found.low, "_min") | columns("w", found.high, "_max")
    row |= {name: getattr(found, name) for name in _FIELDS}
    db.insert("elicited_weights", [row], month=month, set_size=len(found.members))
    return row | {"gap_from_cbc": gap}


@batch_step(elicited_weights, carries_over=True)
def region_shifts(run: Run, months: list[date]) -> Figures:
    """One row per month: how its regions and weights differ from the month before, and any drift."""
    db = run.db
    concluded, rows = stored_elicitations(db, months), db.rows(sql_file("region_shifts"), months=months)
    counted = sorted(set(concluded_months(db)) - exceptional_months(db))
    for row in rows:
        found = concluded[row["month"]]
        at = counted.index(row["month"]) if found.drift else 0
        row |= {
            "drift": found.drift,
            "compared_with": counted[at - found.compared_with] if found.drift else None,
            "turn": ("near" if (found.tilt or 0) < 0 else "far") if found.turn_months else None,
            "turn_since": counted[at + 1 - found.turn_months] if found.turn_months else None,
            "fairer": found.fairer,
        }
    db.insert("region_shifts", rows)
    shown = ("previous_region", "region", "weights_region", "weight_change", "drift")
    return {row["month"]: {name: row[name] for name in shown} for row in rows}
