"""The elicited weights, and how they and the counties change."""

from datetime import date

from dagster_project.warehouse.tables.columns import (
    REGION,
    Computed,
    GridWeight,
    Weights,
    column,
)
from dagster_project.warehouse.tables.working import Unpublished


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
    weights_region: int | None = column("The commonest region of the policy map among the set.")
    basis: str | None = column(
        "What the set rests on: plan, where the bank keeps close to some weights' best plan; "
        "else saving, the transport that its unevenness saves."
    )


class RegionShifts(Computed, table=True):
    """One row per month: how it differs from the month analysed before it."""

    __tablename__ = "region_shifts"
    previous_region: int | None = column("The region before; empty in the first month.")
    region: int = column(REGION)
    changed: bool = column("Whether the two differ.")
    weight_change: float | None = column("The largest move of any one weight; empty in the first month.")
    drift: str | None = column("The kind of drift alert that the month raises, if any.")
    compared_with: date | None = column("The month that stands for before in that alert.")
    previous_weights_region: int | None = column("The weights' region before; empty in the first month.")
    weights_region: int | None = column("The commonest region of the policy map among the month's set.")
    turn: str | None = column("near or far, in the month that shows a turn toward such counties.")
    turn_since: date | None = column("The first month that the turn was measured over.")
    fairer: bool = column("True if the month's drift left the sharing fairer.", otherwise="false")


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


class TradeOffs(Computed, table=True):
    """One row per month: whether unevenness and leftovers saved on transport, and priorities in miles."""

    __tablename__ = "trade_offs"
    even_cost_usd: float = column("The cheapest plan that ships as much food, as evenly as can be.")
    traded_share: float | None = column(
        "saved_usd over could_save_usd; empty where there was nothing to save."
    )
    unevenness: str = column(
        "even; traded, if it bought half of the possible saving or more, beyond chance; else untraded."
    )
    leftovers: str = column(
        "none; lost (waste, or stock past the allowance); steady_stock (with no allowance set); "
        "unknown (shipments alone)."
    )
    equity_miles_min: float | None = column(
        "At least how much farther the bank would drive a pound, to take it from a county with too much "
        "to one with too little. Empty for steady_stock."
    )
    equity_miles_max: float | None = column("At most how much farther. Empty unless a saving is proven.")
    effectiveness_miles_min: float | None = column(
        "At least how far it would drive a pound rather than leave it. Empty for steady_stock and unknown."
    )
    effectiveness_miles_max: float | None = column("At most how far. Empty unless lost, in Region 1 or 4.")
    forced_lbs: float = column(
        "Pounds beyond fair shares that capacities or direct food force on even that plan."
    )
    capacity_forced_lbs: float = column("The part of forced_lbs that would go if no county had a capacity.")
    traded_months: int = column("How many of the episode's last months, up to 12, the next two add up.")
    saved_usd: float = column(
        "What the unevenness saved against fair shares in those months. It can be below 0."
    )
    could_save_usd: float = column("The most that so much unevenness could have saved in those months.")
    saving_share: float | None = column(
        "saved_usd as a share of what fair shares would have cost in those months. It can be below 0."
    )
    saving_by_chance: float | None = column(
        "One standard deviation of the saving_share that gaps unrelated to distance would give."
    )
    tilt: float | None = column(
        "How the counties' parts have turned from the usual ones, as the logarithm of the farthest county's "
        "gain over the nearest's: -0.36 is 30% less. Empty until there are months enough."
    )
    open_because: str | None = column(
        "Why the months cannot tell whether cost shapes the shares: one_county, few_counties or "
        "guessed_position. Empty where they can."
    )
    last_leg_only: bool = column(
        "True if only the trip to the county is priced, since it is not known where food arrives.",
        otherwise="false",
    )


class Transports(Computed, Unpublished, table=True):
    """One row per month: its transport beside an even plan's, for the monitor."""

    __tablename__ = "transports"
    transport: str = column("The costs, and each county's pounds and miles, as JSON.")
