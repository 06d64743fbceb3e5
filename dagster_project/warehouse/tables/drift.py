"""The elicited weights, and how they and the counties change."""

from datetime import date

from dagster_project.warehouse.tables.columns import (
    REGION,
    Computed,
    GridWeight,
    Weights,
    column,
)


class TruncatedWeights(Weights, GridWeight, Computed, table=True):
    """One row per month and weight that still explains the episode."""

    __tablename__ = "truncated_weights"
    distance: float = column("The largest criterion gap between the month and this weight's nearest blend.")
    region: int = column(f"The region of that blend: {REGION}")


class ElicitedWeights(Weights, Computed, table=True):
    """One row per month: the mean and range of the truncated weight set."""

    __tablename__ = "elicited_weights"
    w_equity_min: float = column("The least equity weight in the set.")
    w_equity_max: float = column("The greatest equity weight in the set.")
    w_effectiveness_min: float = column("The least effectiveness weight in the set.")
    w_effectiveness_max: float = column("The greatest effectiveness weight in the set.")
    w_efficiency_min: float = column("The least efficiency weight in the set.")
    w_efficiency_max: float = column("The greatest efficiency weight in the set.")
    region: int = column(REGION)
    episode: int = column("The stretch of steady behaviour that the month belongs to, from 1.")
    status: str = column("started or resumed an episode; else narrowing, converged or nearly_convergent.")
    epsilon: float = column("The distance under which a weight was a candidate.")
    fit: float = column("The least distance of any weight: 0 is a perfect explanation.")
    poor_fit: bool = column("True when no weights explain the month well.")
    set_size: int = column("Weights in the set.")


class RegionShifts(Computed, table=True):
    """One row per month: how it differs from the month analysed before it."""

    __tablename__ = "region_shifts"
    previous_region: int | None = column("The region before; empty in the first month.")
    region: int = column(REGION)
    changed: bool = column("Whether the two differ.")
    weight_change: float | None = column("The largest move of any one weight; empty in the first month.")
    drift: str | None = column("The kind of drift alert that the month raises, if any.")
    compared_with: date | None = column("The month that stands for before in that alert.")


class CountyChanges(Computed, table=True):
    """One row per county whose part of the food has fallen, lastingly and beyond its own noise, in the month
    that showed it. A county is listed once, until it recovers or a year passes."""

    __tablename__ = "county_changes"
    county: str = column("The county.", key=True)
    usual_lbs: float = column("Its pounds in a usual month: the median of up to 12 months before the fall.")
    received_lbs: float = column("Its mean pounds a month since the fall, direct food included.")
    since: date = column("The first month of the fall.")
    usual_share: float | None = column("What it usually got over its fair share: 1 is exactly fair.")
    share: float | None = column("What it got over its fair share, since the fall.")
    retreat: bool = column("True if it fell together with the farthest third of the counties.")
    area: str | None = column("Its area, if any. The test, usual_share and share are then the whole area's.")
