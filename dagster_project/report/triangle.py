"""The policy map and the truncated set, thinned to a grid that is small enough to draw."""

import numpy as np

from dagster_project.report.figures import outcome
from dagster_project.warehouse.database import Database, Row, sql_file
from solvers.grid import divisions
from solvers.values import Triple

MOST_DIVISIONS = 100


class Triangle:
    """Its cells are in the grid's order: by equity, then by effectiveness."""

    def __init__(self, db: Database, now: Row) -> None:
        self.now, month = now, now["month"]
        self.settings = db.one("model_settings")
        worst = db.one("nadirs", month=month)
        self.nadirs = Triple(worst["equity_lbs"], worst["effectiveness_usd"], worst["efficiency_usd"])
        self.divisions = divisions(self.settings["step"])
        self.size = (self.divisions + 1) * (self.divisions + 2) // 2
        drawn = min(self.divisions, MOST_DIVISIONS)
        self.marks = [round(line * self.divisions / drawn) for line in range(drawn + 1)]
        self.cells = db.execute(
            sql_file("report/drawn_weights"), month=month, divisions=self.divisions, marks=self.marks
        ).fetchnumpy()
        members = db.execute(
            "SELECT w_equity, w_effectiveness, w_efficiency FROM truncated_weights WHERE month = $month",
            month=month,
        ).fetchnumpy()
        self.members = np.column_stack(list(members.values()))
        self.regions = set(np.unique(self.cells["region"]).tolist())

    def holds(self, weights: Triple) -> bool:
        """Whether the set has those weights, or a neighbour of them if they lie between the grid's."""
        return bool(np.abs(self.members - weights).max(axis=1).min() * self.divisions < 1 - 1e-6)

    def data(self) -> Row:
        _, examples, plan_of_cell = np.unique(self.cells["policy_id"], return_index=True, return_inverse=True)
        return {
            "marks": self.marks,
            "cells": plan_of_cell.tolist(),
            "plans": [self._plan(cell) for cell in examples],
            "set": self._cells_of_set(),
        }

    def _plan(self, cell: int) -> list[int | str]:
        """The region, then the plan's outcome."""
        row = {name: column[cell].item() for name, column in self.cells.items()}
        left_lbs = (1 - row["shipped_share"]) * self.now["supply_lbs"]
        inequity, cost = row["f_equity"] * self.nadirs.equity, row["f_efficiency"] * self.nadirs.efficiency
        return [row["region"], *outcome(row["shipped_share"], left_lbs, inequity, cost)]

    def _cells_of_set(self) -> list[int]:
        """The cell nearest to each member, so that thinning loses no part of the set."""
        drawn = len(self.marks) - 1
        row, both = np.rint(self.members[:, :2].cumsum(axis=1) * drawn).astype(int).T
        return np.unique(row * (drawn + 1) - row * (row - 1) // 2 + both - row).tolist()
