"""Advances the truncated weight set, and reads weights and shifts off it."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from dagster_project.run import Run
from dagster_project.steps.county_changes import county_changes  # noqa: F401 (a step of this stage)
from dagster_project.steps.inventory import county_service
from dagster_project.steps.model import model_of, observed_criteria, policy_map
from dagster_project.steps.progress import Figures, Solving, batch_step, step
from dagster_project.text.wording import columns, triple
from dagster_project.warehouse.database import Database, Row, sql_file
from dagster_project.warehouse.model_inputs import stored_policy_map
from solvers.drift.evidence import ordinary_swing, service_and_need
from solvers.drift.monitor import Elicitation, Evidence, Past, advance
from solvers.policy_map import check_map
from solvers.stock import Setting
from solvers.values import Triple

SET_COLUMNS = {"members": "weight_id", "distances": "distance", "regions": "region"}


class StoredHistory(Sequence[Past]):
    """The months before one, each read when the monitor asks for it: a run's cost must not grow with age."""

    def __init__(self, db: Database, before: date, stock: Setting = None) -> None:
        self.months = _months_before(db, before)
        self.read = lru_cache(maxsize=20)(
            lambda month: Past(_evidence(db, month, stock), _elicitation(db, month))
        )

    def __len__(self) -> int:
        return len(self.months)

    def __getitem__(self, index: Any) -> Any:
        months = self.months[index]
        return [self.read(month) for month in months] if isinstance(index, slice) else self.read(months)


def _months_before(db: Database, month: date) -> list[date]:
    return db.values("SELECT month FROM work.monitor_states WHERE month < $month ORDER BY month", month=month)


def _evidence(db: Database, month: date, stock: Setting) -> Evidence:
    observed, counties = db.one("observed_criteria", month=month), db.select("county_service", month=month)
    return Evidence(
        stored_policy_map(db, month),
        triple(observed, "f"),
        observed["shipped_lbs"] / observed["supply_lbs"],
        *service_and_need((r["county"], r["area"], r["received_lbs"], r["people_in_need"]) for r in counties),
        observed["supply_lbs"],
        observed["direct_lbs"],
        observed["working_lbs"],
        ordinary_swing(observed["stock_lbs"] or 0, observed["working_lbs"], stock),
        observed["shipments_only"],
        tuple(db.values("SELECT facility FROM inventory WHERE month = $month ORDER BY ALL", month=month)),
    )


def _elicitation(db: Database, month: date) -> Elicitation:
    state = json.loads(db.one("work.monitor_states", month=month)["state"])
    rows = db.execute(
        "FROM truncated_weights WHERE month = $month ORDER BY weight_id", month=month
    ).fetchnumpy()
    state |= {field: np.asarray(rows[column]) for field, column in SET_COLUMNS.items()}
    return Elicitation(**state | {field: Triple(*state[field]) for field in ("weights", "low", "high")})


@batch_step(policy_map, observed_criteria, county_service, carries_over=True)
def truncated_weights(run: Run, months: list[date]) -> Figures:
    """One row per month and weight that still explains the episode. Each month narrows the one before."""
    db, stock = run.db, run.settings.inventory.working_stock_days
    history, figures = StoredHistory(db, months[0], stock), {}
    for month in months:
        now = _evidence(db, month, stock)
        found = advance(history, now, run.settings.elicitation)
        state = asdict(found)
        table = {column: state.pop(field) for field, column in SET_COLUMNS.items()}
        table |= columns("w", now.policy_map.weights[found.members].T)
        db.insert("truncated_weights", pd.DataFrame(table), month=month)
        db.insert("work.monitor_states", [{"state": json.dumps(state)}], month=month)
        history.months.append(month)
        figures[month] = {"set_size": len(found.members), "epsilon": found.epsilon, "episode": found.episode}
    return figures


@step(truncated_weights)
def elicited_weights(run: Run, month: date) -> Solving:
    """One row per month: the set's mean, range and region. CBC solves one of its weights again, as a check on
    the policy map."""
    db = run.db
    found, policies = _elicitation(db, month), stored_policy_map(db, month)
    central = found.members[np.abs(policies.weights[found.members] - found.weights).sum(axis=1).argmin()]
    problem, options = model_of(run, month)[0], run.settings.model.solver_options
    gap = yield partial(check_map, problem, policies, int(central), options)
    row = columns("w", found.weights) | columns("w", found.low, "_min") | columns("w", found.high, "_max")
    row |= {
        name: getattr(found, name) for name in ("region", "episode", "status", "epsilon", "fit", "poor_fit")
    }
    db.insert("elicited_weights", [row], month=month, set_size=len(found.members))
    return row | {"gap_from_cbc": gap}


@step(elicited_weights, carries_over=True)
def region_shifts(run: Run, month: date) -> Row:
    """One row per month: how its region and weights differ from the month before, and any drift."""
    db = run.db
    found = _elicitation(db, month)
    before = _months_before(db, month)[-found.compared_with] if found.drift else None
    db.execute(sql_file("region_shifts"), month=month, drift=found.drift, compared_with=before)
    row = db.one("region_shifts", month=month)
    return {name: row[name] for name in ("previous_region", "region", "weight_change", "drift")}
