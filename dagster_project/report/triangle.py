"""The policy map and the truncated set, thinned to a grid that is small enough to draw."""

import numpy as np

from dagster_project.report.figures import outcome
from dagster_project.text.wording import triple
from dagster_project.warehouse.database import Database, Row, sql_file
from solvers.grid import divisions, weight_grid
from solvers.values import Floats, Ints, Triple

MOST_DIVISIONS = 100
FAR_APART = 0.10
"""A plan puzzles if it differs from what was done by this share of the supply."""


class Triangle:
    """A month's weights as the page draws them. Cells are in order of equity, then of effectiveness."""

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
        self.set = np.unique(self._nearest_cells(self.members))
        self.start = self._start()

    @property
    def start_puzzles(self) -> bool:
        """Whether the plan that the page opens on is unlike the month."""
        gap = abs(self.cells["shipped_share"][self.start] - self.now["shipped_share"])
        return bool(gap > FAR_APART or self.cells["region"][self.start] != self.now["region"])

    def holds(self, weights: Triple) -> bool:
        """Whether the set has those weights, or a neighbour of them if they lie between the grid's."""
        return bool(np.abs(self.members - weights).max(axis=1).min() * self.divisions < 1 - 1e-6)

    def data(self) -> Row:
        """The data of triangle.js."""
        _, examples, plan_of_cell = np.unique(self.cells["policy_id"], return_index=True, return_inverse=True)
        return {
            "marks": self.marks,
            "cells": plan_of_cell.tolist(),
            "plans": [self._plan(cell) for cell in examples],
            "set": self.set.tolist(),
            "start": self.start,
        }

    def _plan(self, cell: int) -> list[int | str]:
        """The region, then the plan's outcome."""
        row = {name: column[cell].item() for name, column in self.cells.items()}
        left_lbs = (1 - row["shipped_share"]) * self.now["supply_lbs"]
        inequity, cost = row["f_equity"] * self.nadirs.equity, row["f_efficiency"] * self.nadirs.efficiency
        return [row["region"], *outcome(row["shipped_share"], left_lbs, inequity, cost)]

    def _nearest_cells(self, weights: Floats) -> Ints:
        """Every member counts toward a cell, so that thinning loses no part of the set."""
        drawn = len(self.marks) - 1
        row, both = np.rint(weights[:, :2].cumsum(axis=1) * drawn).astype(np.int64).T
        return row * (drawn + 1) - row * (row - 1) // 2 + both - row

    def _start(self) -> int:
        """The cell of the set that is nearest its mean, among those whose plan is most like the month."""
        elsewhere = self.cells["region"][self.set] != self.now["region"]
        unlike = np.abs(self.cells["shipped_share"][self.set] - self.now["shipped_share"]) // FAR_APART
        weights = weight_grid(1 / (len(self.marks) - 1))[self.set]
        from_mean = np.square(weights - triple(self.now, "w")).sum(axis=1)
        return int(self.set[np.lexsort([from_mean, unlike, elsewhere])[0]])
