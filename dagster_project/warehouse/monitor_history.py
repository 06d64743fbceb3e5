"""The stored months, as the plain values that the monitor reads and writes."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from dagster_project.warehouse.database import Database, sql_file
from dagster_project.warehouse.model_inputs import by_month, stored_policy_maps
from dagster_project.warehouse.notes import exceptional_months
from solvers.drift.evidence import Elicitation, Evidence, Past, ordinary_swing, service_and_need
from solvers.drift.thrift import Thrift
from solvers.drift.transport import Transport
from solvers.stock import Setting
from solvers.trade_offs import Costs, Evenness
from solvers.values import Triple

SET_COLUMNS = {"members": "weight_id", "distances": "distance", "regions": "region"}
"""The fields of an `Elicitation` that are columns of truncated_weights."""
MONTHS_A_READ = 12


class StoredHistory(Sequence[Past]):
    """The months before one, exceptional ones aside.

    They are read a year at a time when the monitor asks for one: a run's cost must not grow with age.
    """

    def __init__(self, db: Database, before: date, stock: Setting = None) -> None:
        exceptional = exceptional_months(db)
        self.months = [month for month in concluded_months(db) if month < before and month not in exceptional]
        self._added: dict[date, Past] = {}
        stored = list(self.months)

        @lru_cache(maxsize=4)
        def year(number: int) -> dict[date, Past]:
            months = stored[::-1][number * MONTHS_A_READ :][:MONTHS_A_READ]
            evidence, found = stored_evidence(db, months, stock), stored_elicitations(db, months)
            return {month: Past(evidence[month], found[month]) for month in months}

        self._stored = lambda month: year(stored[::-1].index(month) // MONTHS_A_READ)[month]

    def read(self, month: date) -> Past:
        """That month's evidence and conclusion."""
        return self._added.get(month) or self._stored(month)

    def add(self, month: date, past: Past) -> None:
        """Go on to the next month."""
        self.months.append(month)
        self._added[month] = past

    def __len__(self) -> int:
        return len(self.months)

    def __getitem__(self, index: Any) -> Any:
        months = self.months[index]
        return [self.read(month) for month in months] if isinstance(index, slice) else self.read(months)


def concluded_months(db: Database) -> list[date]:
    """The months that the monitor has concluded, oldest first."""
    return db.values("SELECT month FROM work.monitor_states ORDER BY month")


def stored_evidence(db: Database, months: list[date], stock: Setting) -> dict[date, Evidence]:
    """What the monitor reads of each of these months, given `working_stock_days`."""
    maps, counties, evidence = stored_policy_maps(db, months), defaultdict(list), {}
    for month, county, area, pounds, people in db.execute(
        sql_file("monitor_counties"), months=months
    ).fetchall():
        counties[month].append((county, area, pounds, people))
    for row in db.rows(sql_file("monitor_months"), months=months):
        evidence[row["month"]] = Evidence(
            maps[row["month"]],
            Triple(*row["observed"]),
            row["shipped_lbs"] / row["supply_lbs"],
            *service_and_need(counties[row["month"]]),
            row["supply_lbs"],
            row["direct_lbs"],
            row["working_lbs"],
            ordinary_swing(row["stock_lbs"] or 0, row["working_lbs"], stock),
            row["supply_unknown"],
            tuple(row["facilities"]),
            transport_from(row["transport"]),
            collapsed=row["collapsed"],
        )
    return evidence


def stored_elicitations(db: Database, months: list[date]) -> dict[date, Elicitation]:
    """What the monitor concluded of each of these months."""
    sets, found = by_month(db, "truncated_weights", SET_COLUMNS.values(), months), {}
    for row in db.rows("FROM work.monitor_states WHERE list_contains($months, month)", months=months):
        state = json.loads(row["state"])
        state |= {field: sets[row["month"]][column] for field, column in SET_COLUMNS.items()}
        state |= {field: Triple(*state[field]) for field in ("weights", "low", "high")}
        found[row["month"]] = Elicitation(**state | {"thrift": state["thrift"] and Thrift(**state["thrift"])})
    return found


def as_json(found: Elicitation | Transport) -> str:
    """What is stored of either. An elicitation's set has a table of its own."""
    fields = {name: value for name, value in asdict(found).items() if name not in SET_COLUMNS}
    return json.dumps(fields, default=lambda array: array.tolist())


def transport_from(text: str) -> Transport:
    """The `Transport` that `as_json` wrote."""
    fields = json.loads(text)
    kinds: dict[str, Any] = {"costs": Costs._make, "evenness": Evenness._make, "names": tuple}
    fields |= {
        name: kinds.get(name, np.array)(value) for name, value in fields.items() if type(value) is list
    }
    return Transport(**fields | {"moved_miles": fields["moved_miles"].reshape(-1, len(fields["names"]))})
