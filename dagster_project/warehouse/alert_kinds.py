"""Every kind of alert, and what becomes of one after it is raised."""

from enum import Enum, auto


class Life(Enum):
    FINDING = auto()
    """A conclusion about a month. New figures correct it; an upgrade or a note does so in silence."""
    CONDITION = auto()
    """Open for as long as the tables call for it."""
    EVENT = auto()
    """Raised once, by whatever saw it happen. The tables do not close it."""


KINDS = {
    "region_change": Life.FINDING,
    "weight_shift": Life.FINDING,
    "behavior_change": Life.FINDING,
    "county_drop": Life.FINDING,
    "data_problem": Life.CONDITION,
    "late_export": Life.CONDITION,
    "monthly_summary": Life.CONDITION,
    "restatement": Life.EVENT,
    "run_failure": Life.EVENT,
}


def is_finding(kind: str) -> bool:
    """Whether an alert of this kind states a conclusion about a month."""
    return KINDS.get(kind) is Life.FINDING
