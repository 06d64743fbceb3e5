"""Names of `dagster_project.text` that its sentences no longer need."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from dagster_project.text.before_and_after import BeforeAndAfter
from dagster_project.text.county_moves import FELL, ROSE, SETTLING_MONTHS, county_moves
from dagster_project.warehouse.database import Database, Row

PRIORITIES = {
    "equity": "fair shares for every county",
    "effectiveness": "leaving no food over",
    "efficiency": "low transport cost",
}
WIDE = 0.5


def is_wide(month: Mapping[str, Any], criterion: str) -> bool:
    """Whether a weight's range is wider than WIDE."""
    return bool(month[f"w_{criterion}_max"] - month[f"w_{criterion}_min"] > WIDE + 1e-9)


def not_back(db: Database, drift: Row, resumed: date, through: date) -> list[str]:
    """The counties that moved in a drift's month, and stayed so just after the totals came back."""
    months = db.values(
        "SELECT month FROM elicited_weights WHERE month BETWEEN $resumed AND $through ORDER BY month",
        resumed=resumed,
        through=through,
    )
    moves = county_moves(db, drift)
    pair = BeforeAndAfter.read(db, moves.usual_months, months[:SETTLING_MONTHS])
    fell, rose = (pair.group([row["county"] for row in rows]) for rows in (moves.fell, moves.rose))
    stayed = fell & (pair.against_the_rest <= FELL) | rose & (pair.against_the_rest >= ROSE)
    return [pair.counties[at] for at in np.flatnonzero(stayed)]
