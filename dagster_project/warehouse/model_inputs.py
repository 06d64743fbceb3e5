"""A month's stored rows, as the plain values that `solvers` works on."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from dagster_project.warehouse.database import Database, Row, sql_file
from solvers.criteria import received_lbs
from solvers.forced import best_possible
from solvers.geography import around, complete_lanes, county_reach_miles, great_circle_miles
from solvers.stock import spread_debts
from solvers.values import Floats, Forced, Network, Plan, PolicyMap, Problem, Triple


def network_in(db: Database, month: date) -> Network:
    """Facilities and counties are in the order of their names."""
    facilities = db.rows(sql_file("facilities_in_month"), month=month)
    counties = db.rows(sql_file("counties_in_month"), month=month)
    facility = {row["facility"]: index for index, row in enumerate(facilities)}
    county = {row["county"]: index for index, row in enumerate(counties)}
    hub = next((facility[row["facility"]] for row in facilities if row["role"] == "hub"), None)
    transfer_miles = great_circle_miles(_positions(facilities), _positions(facilities))
    lane_miles = great_circle_miles(_positions(facilities), _positions(counties))
    roads = [road for road in db.select("distances") if road["origin"] in facility]
    for ends in (("destination", "origin"), ("origin", "destination")):  # a road given one way runs both
        for road in roads:
            if road["kind"] == "transfer" and road["destination"] in facility:
                transfer_miles[facility[road[ends[0]]], facility[road[ends[1]]]] = road["miles"]
    for road in roads:
        if road["kind"] == "lane" and road["destination"] in county:
            lane_miles[facility[road["origin"]], county[road["destination"]]] = road["miles"]
    listed = [
        (facility[r["facility"]], county[r["county"]]) for r in db.rows("FROM lanes_in($month)", month=month)
    ]
    areas = tuple(row["area"] for row in counties)
    return Network(
        facilities=tuple(facility),
        hub=hub,
        holding_cost=np.array([row["holding_cost"] for row in facilities]),
        counties=tuple(county),
        people_in_need=np.array([row["people_in_need"] * row["served_share"] for row in counties]),
        transfer_miles=transfer_miles,
        lane_miles=lane_miles,
        lanes=complete_lanes(
            listed, lane_miles, hub, [facility[r["facility"]] for r in facilities if not r["is_open"]]
        ),
        cost_per_lb_mile=db.one("model_settings")["cost_per_lb_mile"],
        areas=areas if any(areas) else None,
    )


def _positions(rows: list[Row]) -> Floats:
    return np.array([[row["latitude"], row["longitude"]] for row in rows])


def recorded_supply(db: Database, month: date) -> Floats:
    """Each facility's supply less its working stock.

    It is below 0 at one that kept, or sent outside the service area, what others transferred to it.
    """
    rows = db.select("inventory", month=month)
    return np.array([round(row["supply_lbs"] - row["working_lbs"], 6) for row in rows])


def model_supply(db: Database, month: date) -> Floats:
    """The same total, with no facility below 0."""
    return spread_debts(recorded_supply(db, month))


def direct_food(db: Database, month: date, network: Network) -> Floats | None:
    """Pounds by county, or None in a month without any."""
    pounds = {
        row["destination"]: row["pounds"] for row in db.select("monthly_flows", month=month, flow="direct")
    }
    return np.array([pounds.get(county, 0.0) for county in network.counties]) if pounds else None


def stated_capacity(db: Database, month: date) -> Floats | None:
    """Pounds by county, inf for one with no capacity; or None if no county has one."""
    stated = [row["capacity_lbs"] for row in db.rows(sql_file("counties_in_month"), month=month)]
    if all(pounds is None for pounds in stated):
        return None
    return np.array([np.inf if pounds is None else pounds for pounds in stated])


def actual_plan(db: Database, month: date, network: Network) -> Plan:
    plan = Plan(np.zeros_like(network.transfer_miles), np.zeros_like(network.lane_miles))
    facility = {name: index for index, name in enumerate(network.facilities)}
    county = {name: index for index, name in enumerate(network.counties)}
    for row in db.select("monthly_flows", month=month):
        if row["flow"] == "transferred":
            plan.transfers[facility[row["facility"]], facility[row["destination"]]] = row["pounds"]
        elif row["flow"] == "shipped":
            plan.shipments[facility[row["facility"]], county[row["destination"]]] = row["pounds"]
    return plan


def month_model(db: Database, month: date, network: Network | None = None) -> tuple[Problem, Plan]:
    """The month's Model EEE, and what was really done. Passing its `network` saves reading that again."""
    network = network or network_in(db, month)
    actual = actual_plan(db, month, network)
    (nadirs,) = db.execute(
        "SELECT * EXCLUDE (month) FROM nadirs WHERE month = $month", month=month
    ).fetchall()
    used = {(int(facility), int(county)) for facility, county in np.argwhere(actual.shipments)}
    problem = Problem(
        network,
        model_supply(db, month),
        Triple(*nadirs),
        extra_lanes=tuple(sorted(used - set(network.lanes))),
        direct=direct_food(db, month, network),
    )
    if (capacity := stated_capacity(db, month)) is not None:  # A county that took more had room for it.
        problem = replace(problem, capacity=np.maximum(capacity, received_lbs(problem, actual)))
    return problem, actual


def pricing_in(db: Database, month: date, network: Network, actual: Plan) -> dict[str, Any]:
    """What is unknown of a month's transport, as the keyword arguments of `Transport.of`."""
    observed = db.one("observed_criteria", month=month)
    supply_unknown = observed["shipments_only"] or observed["unbalanced"]
    elsewhere = []
    for site in db.rows("FROM facilities_in($month) WHERE position_guessed", month=month):
        centers = _positions(db.rows(sql_file("counties_in_month"), month=month))
        guess, row = _positions([site]), network.facilities.index(site["facility"])
        as_placed = great_circle_miles(guess, centers)[0]
        for miles in great_circle_miles(around(guess[0], county_reach_miles(guess[0], centers)), centers):
            elsewhere.append(moved := network.lane_miles.copy())
            moved[row] = np.where(np.isclose(moved[row], as_placed), miles, moved[row])  # road miles stay
    last_leg = bool(supply_unknown and len(network.facilities) > 1 and not actual.transfers.any())
    return {"last_leg": last_leg, "elsewhere": elsewhere}


def stored_policy_map(db: Database, month: date) -> PolicyMap:
    """A month's rows of policy_map."""
    return stored_policy_maps(db, [month])[month]


def stored_policy_maps(db: Database, months: list[date]) -> dict[date, PolicyMap]:
    """Each of these months' rows of policy_map."""
    triples = [[f"{prefix}_{name}" for name in Triple._fields] for prefix in "wf"]
    tables = by_month(
        db, "policy_map", [*triples[0], *triples[1], "shipped_share", "policy_id", "region"], months
    )
    best = {
        month: best_possible(Forced(*pounds), supply, nadir)
        for month, supply, nadir, *pounds in db.execute(sql_file("forced_months"), months=months).fetchall()
    }
    return {
        month: PolicyMap(
            np.column_stack([table[name] for name in triples[0]]),
            np.column_stack([table[name] for name in triples[1]]),
            table["shipped_share"],
            table["policy_id"].astype(np.int64),
            table["region"].astype(np.int64),
            *best.get(month, ()),
        )
        for month, table in tables.items()
    }


def by_month(
    db: Database, table: str, names: Iterable[str], months: list[date]
) -> dict[date, dict[str, Any]]:
    """Columns of a table with a row for each month and weight, as arrays in the grid's order."""
    arrays = db.execute(
        f"SELECT month, {', '.join(names)} FROM {table} "
        "WHERE month BETWEEN $first AND $last ORDER BY month, weight_id",
        first=min(months),
        last=max(months),
    ).fetchnumpy()
    days, wanted = arrays.pop("month").astype("datetime64[D]"), np.array(months, dtype="datetime64[D]")
    spans = map(slice, np.searchsorted(days, wanted), np.searchsorted(days, wanted, side="right"))
    return {
        month: {name: np.asarray(array[span]) for name, array in arrays.items()}
        for month, span in zip(months, spans, strict=True)
    }
