"""What is worked out for each month."""

from datetime import date

from dagster_project.warehouse.tables.columns import (
    REGION,
    Computed,
    Criteria,
    GridWeight,
    Monthly,
    Weights,
    column,
)


class MonthStatus(Monthly, table=True):
    """One row per month, from the start to the month after the latest data."""

    __tablename__ = "month_status"
    status: str = column("complete, waiting, blocked or skipped.")
    reason: str | None = column("What the month waits for or fails on, and the remedy.")


class DataWarnings(Monthly, table=True):
    """One row per warning about a month's data. A warning does not stop the month."""

    __tablename__ = "data_warnings"
    step: str = column("The step that found it.", key=True)
    code: str = column("A short name to look up in the manual.", key=True)
    message: str = column("What was found, and the remedy.", key=True)


class ValidationResults(Computed, table=True):
    """One row per month and expectation checked."""

    __tablename__ = "validation_results"
    suite: str = column("The Great Expectations suite.", key=True)
    expectation: str = column("The expectation's name in its suite.", key=True)
    passed: bool = column("Whether every row of the month met it.")
    detail: str | None = column("What failed, and the remedy.")


class MonthlyFlows(Computed, table=True):
    """One row per month and lane: the lines netted."""

    __tablename__ = "monthly_flows"
    flow: str = column("donated, shipped, transferred, outside, waste or returned.", key=True)
    facility: str = column("The facility, or a transfer's origin.", key=True)
    destination: str = column("The county or receiving facility, or where a return came from.", key=True)
    pounds: float = column("Net pounds.")


class Inventory(Computed, table=True):
    """One row per month and facility: its balance of food."""

    __tablename__ = "inventory"
    facility: str = column("The facility.", key=True)
    opening_lbs: float = column("The stock count where there is one, else last month's closing.")
    counted: bool = column("Whether the opening comes from a stock count.")
    adjustment_lbs: float = column("The count less last month's closing.")
    donated_lbs: float = column("Food that came in: donations and returned_lbs.")
    returned_lbs: float = column("The part of donated_lbs that came back on lanes that net below 0.")
    unrecorded_lbs: float = column("The least extra food that keeps the closing stock at 0 or more.")
    outside_lbs: float = column("Sent outside the service area.")
    supply_lbs: float = column("Opening + donated + unrecorded - outside.")
    transfers_in_lbs: float = column("Received from other facilities.")
    transfers_out_lbs: float = column("Sent to other facilities.")
    shipped_lbs: float = column("Shipped to counties.")
    waste_lbs: float = column("Thrown away. It counts as left over, but is not carried to next month.")
    closing_lbs: float = column("Supply + transfers in - transfers out - shipped - waste.")


class CountyService(Computed, table=True):
    """One row per month and county: what it received, against its fair share."""

    __tablename__ = "county_service"
    county: str = column("The county.", key=True)
    people_in_need: float = column("The need estimate that applied.")
    received_lbs: float = column("Pounds received.")
    fair_share_lbs: float = column("All pounds shipped, times the county's share of the people in need.")
    gap_lbs: float = column("Received less fair share: negative when underserved.")
    mpin: float = column("Meals per person in need, at 1.2 pounds a meal.")
    deviation: float = column("The gap's size as a fraction of the fair share, either way: 0.25 is 25%.")


class Nadirs(Computed, table=True):
    """One row per month: the worst that each criterion could have been, which scales it."""

    __tablename__ = "nadirs"
    equity_lbs: float = column("Inequity if all food went to the county with the least need.")
    effectiveness_usd: float = column("Holding cost if all food stayed in the dearest place.")
    efficiency_usd: float = column("Transport cost if all food took the longest allowed routes.")


class ObservedCriteria(Criteria, Computed, table=True):
    """One row per month: the three criteria for what was really done."""

    __tablename__ = "observed_criteria"
    supply_lbs: float = column("Food available in the whole network.")
    shipped_lbs: float = column("Pounds that reached counties.")
    left_lbs: float = column("Pounds left over, waste included.")
    inequity_lbs: float = column("The counties' gaps from their fair shares, added up without sign.")
    holding_usd: float = column("Holding cost of the food left.")
    cost_usd: float = column("Transport cost as the model counts it: pound-miles times their price.")


class PolicyMap(Criteria, Weights, GridWeight, Computed, table=True):
    """One row per month and grid weight: the best plan for a manager with that weight."""

    __tablename__ = "policy_map"
    shipped_share: float = column("The share of supply that the plan ships to counties.")
    policy_id: int = column("Shared by the month's weights whose plans have the same criteria.")
    region: int = column(REGION)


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


class PlanComparisons(Computed, table=True):
    """One row per month and plan: what was done, beside the best plans for other weights."""

    __tablename__ = "plan_comparisons"
    plan: str = column("actual, elicited, target, region_2 or region_3.", key=True)
    w_equity: float | None = column("The plan's weight on equity; empty for what was done.")
    w_effectiveness: float | None = column("Its weight on effectiveness.")
    w_efficiency: float | None = column("Its weight on efficiency.")
    mpin_min: float = column("The lowest MPIN of any county.")
    mpin_max: float = column("The highest MPIN of any county.")
    deviation_min: float = column("The smallest deviation from fair share of any county.")
    deviation_max: float = column("The largest deviation from fair share of any county.")
    shipped_lbs: float = column("Pounds that reach counties.")
    left_lbs: float = column("Pounds left over.")
    inequity_lbs: float = column("The counties' gaps from their fair shares, added up without sign.")
    cost_usd: float = column("Transport cost.")


class RoutingSavings(Computed, table=True):
    """One row per month: the transport cost that the same service could have been given for."""

    __tablename__ = "routing_savings"
    actual_cost_usd: float = column("The transport cost of what was done.")
    cheapest_cost_usd: float = column("The cheapest plan that ships as much food, as evenly overall.")
    savings_usd: float = column("Actual less cheapest. That plan may favour other counties.")
    same_pounds_cost_usd: float = column("The cheapest plan that gives every county just what it got.")
    same_pounds_savings_usd: float = column("Actual less that.")
