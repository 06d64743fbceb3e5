"""What is worked out for each month, and the totals that it is checked against."""

from dagster_project.warehouse.tables.columns import (
    REGION,
    Computed,
    Criteria,
    GridWeight,
    Monthly,
    Weights,
    column,
)

SHIPMENTS_ONLY = "True for a month with no donations on record, whose supply is taken to be what went out."

_UNBALANCED = (
    "True where the records of food in and food out disagree, so that the stock is not known. "
    "The supply is then what went out, and only waste counts as left over."
)


class ControlTotals(Monthly, table=True):
    """One row per line of control_totals.csv: a total from the bank's own report, to be matched."""

    __tablename__ = "control_totals"
    kind: str = column("donations, shipments, transfers or inventory.")
    pounds: float = column("The total, as the bank's own report gives it.")
    county: str | None = column("The county whose shipments it is the total of; empty for the whole bank.")
    source_line: int = column("Its line in control_totals.csv.", key=True)


class MonthlyFlows(Computed, table=True):
    """One row per month and lane: the lines netted."""

    __tablename__ = "monthly_flows"
    flow: str = column(
        "donated, shipped, transferred, outside, waste, returned or direct; "
        "direct_unused for direct food that counts for no county.",
        key=True,
    )
    facility: str = column("The facility, or a transfer's origin; empty for direct food.", key=True)
    destination: str = column("The county or receiving facility, or where a return came from.", key=True)
    pounds: float = column("Net pounds.")


class Inventory(Computed, table=True):
    """One row per month and facility: its balance of food."""

    __tablename__ = "inventory"
    facility: str = column("The facility.", key=True)
    opening_lbs: float = column("The stock count where there is one, else last month's closing.")
    counted: bool = column("Whether the opening comes from a stock count.")
    adjustment_lbs: float = column("The count less last month's closing.")
    donated_lbs: float = column("Food that came in: donations and returned_lbs, less direct_donated_lbs.")
    returned_lbs: float = column("The part of donated_lbs that came back on lanes that net below 0.")
    unrecorded_lbs: float = column(
        "The least extra food that keeps the closing stock at 0 or more. "
        "With shipments alone, all the food that was needed."
    )
    outside_lbs: float = column("Sent outside the service area.")
    supply_lbs: float = column("Opening + donated + unrecorded - outside.")
    transfers_in_lbs: float = column("Received from other facilities.")
    transfers_out_lbs: float = column("Sent to other facilities.")
    shipped_lbs: float = column("Shipped to counties.")
    waste_lbs: float = column("Thrown away. It counts as left over, but is not carried to next month.")
    closing_lbs: float = column("Supply + transfers in - transfers out - shipped - waste.")
    working_lbs: float = column(
        "The part of the closing stock that is kept on purpose; all of it where the stock is not known.",
        otherwise="0",
    )
    shipments_only: bool = column(SHIPMENTS_ONLY, otherwise="false")
    unbalanced: bool = column(_UNBALANCED, otherwise="false")
    direct_donated_lbs: float = column(
        "Direct food that is booked as a donation too. It passed no facility, so it is no supply.",
        otherwise="0",
    )


class CountyService(Computed, table=True):
    """One row per month and county: what it received, against its fair share."""

    __tablename__ = "county_service"
    county: str = column("The county.", key=True)
    people_in_need: float = column("The need estimate that applied, times served_share.")
    received_lbs: float = column("Pounds received, direct food included.")
    fair_share_lbs: float = column(
        "All pounds received, times the county's share of the people in need. "
        "An area's is split among its counties by what each received."
    )
    gap_lbs: float = column("Received less fair share: negative when underserved.")
    mpin: float = column("Meals per person in need, at 1.2 pounds a meal; in an area, the area's.")
    deviation: float = column("The gap's size as a fraction of the fair share, either way: 0.25 is 25%.")
    direct_lbs: float = column("The part of received_lbs that was not the bank's to allocate.", otherwise="0")
    area: str | None = column("The area whose fair share the county shares, if any.")
    served_share: float = column("The part of the county's need that this bank serves.", otherwise="1")
    capacity_lbs: float | None = column(
        "The most that it could take: its stated capacity, or what it took if more."
    )


class Nadirs(Computed, table=True):
    """One row per month: the worst that each criterion could have been, which scales it."""

    __tablename__ = "nadirs"
    equity_lbs: float = column("Inequity if all food went to the county or area with the least need.")
    effectiveness_usd: float = column("Holding cost if all food stayed in the dearest place.")
    efficiency_usd: float = column("Transport cost if all food took the longest allowed routes.")


class ObservedCriteria(Criteria, Computed, table=True):
    """One row per month: the three criteria for what was really done."""

    __tablename__ = "observed_criteria"
    supply_lbs: float = column(
        "Food that could have gone out: inventory.supply_lbs of all facilities, less working stock. "
        "It is shipped_lbs + left_lbs, and has no direct food."
    )
    shipped_lbs: float = column("Pounds that facilities shipped to counties.")
    left_lbs: float = column("Pounds left over: waste, and stock beyond the working stock.")
    inequity_lbs: float = column("The counties' gaps from their fair shares, added up without sign.")
    holding_usd: float = column("Holding cost of the food left.")
    cost_usd: float = column("Transport cost as the model counts it: pound-miles times their price.")
    direct_lbs: float = column(
        "Pounds that reached counties without being the bank's to allocate.", otherwise="0"
    )
    working_lbs: float = column("Closing stock that is kept on purpose, so not left over.", otherwise="0")
    working_days: float | None = column(
        "The allowance for that, in days of shipments; empty if none applies."
    )
    waste_lbs: float | None = column("The part of left_lbs that was thrown away.")
    shipments_only: bool = column(SHIPMENTS_ONLY, otherwise="false")
    allowance_lbs: float | None = column("The allowance for working stock, in pounds; empty if none applies.")
    stock_lbs: float | None = column("All closing stock, working or not; empty where it is not known.")
    stock_days: float | None = column(
        "That stock in days of shipments: at the last 12 months' pace, or since a collapse at its own."
    )
    forced_left_lbs: float = column("Supply that no plan could ship, given the capacities.", otherwise="0")
    forced_inequity_lbs: float = column(
        "The least inequity_lbs of a plan that ships all it can, given capacities and direct food.",
        otherwise="0",
    )
    unbalanced: bool = column(_UNBALANCED, otherwise="false")
    collapsed: bool = column(
        "True where shipments were under half of the last 12 months' pace. Food left then shows no thrift.",
        otherwise="false",
    )


class PolicyMap(Criteria, Weights, GridWeight, Computed, table=True):
    """One row per month and grid weight: the best plan for a manager with that weight."""

    __tablename__ = "policy_map"
    shipped_share: float = column("The share of supply that the plan ships to counties.")
    policy_id: int = column("Shared by the month's weights whose plans have the same criteria.")
    region: int = column(REGION)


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
