"""Reads the reference cases whose exports are plain monthly totals."""

import csv
import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from solvers.criteria import left_lbs
from solvers.geography import complete_lanes, great_circle_miles
from solvers.nadirs import nadirs
from solvers.values import Network, Plan, Problem, SolverOptions

CASES = Path(__file__).parents[1] / "cases"
NAMES = ["north-carolina", "one-facility", "exact-optimiser"]


class Month(NamedTuple):
    problem: Problem
    actual: Plan
    expected: dict


def expected(case):
    return json.loads((CASES / case / "expected.json").read_text(encoding="utf-8"))


def _rows(case, file):
    path = CASES / case / file
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines())) if path.exists() else []


def read_network(case):
    facilities, counties = _rows(case, "network/facilities.csv"), _rows(case, "network/counties.csv")
    sites, centers = (
        np.array([[float(row["latitude"]), float(row["longitude"])] for row in rows])
        for rows in (facilities, counties)
    )
    names, county_names = tuple(r["facility"] for r in facilities), tuple(r["county"] for r in counties)
    hub = next((f for f, row in enumerate(facilities) if row["role"] == "hub"), None)
    lane_miles = great_circle_miles(sites, centers)
    listed = [
        (names.index(row["facility"]), county_names.index(row["county"]))
        for row in _rows(case, "network/lanes.csv")
    ]
    return Network(
        facilities=names,
        hub=hub,
        holding_cost=np.array([float(row["holding_cost"]) for row in facilities]),
        counties=county_names,
        people_in_need=np.array([float(row["people_in_need"]) for row in counties]),
        transfer_miles=great_circle_miles(sites, sites),
        lane_miles=lane_miles,
        lanes=complete_lanes(listed, lane_miles, hub),
        cost_per_lb_mile=0.001,
    )


def _pounds(case, file, **axes):
    table = np.zeros([len(names) for names in axes.values()])
    for row in _rows(case, f"inbox/{file}.csv"):
        table[tuple(names.index(row[column]) for column, names in axes.items())] += float(row["pounds"])
    return table


@cache
def months(case):
    network = read_network(case)
    facilities = network.facilities
    stock = _pounds(case, "inventory/opening", facility=facilities)
    result = []
    for month, figures in expected(case)["months"].items():
        supply = stock + _pounds(case, f"donations/{month}", facility=facilities)
        outgoing = _pounds(
            case, f"shipments/{month}", facility=facilities, county=(*network.counties, "Waste")
        )
        actual = Plan(
            _pounds(case, f"transfers/{month}", origin=facilities, destination=facilities),
            outgoing[:, :-1],
        )
        result.append(
            Month(Problem(network, supply, nadirs(network, supply, SolverOptions())), actual, figures)
        )
        stock = left_lbs(supply, actual) - outgoing[:, -1]
    return result
