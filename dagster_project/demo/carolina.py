"""The North Carolina network that ships with the package. Its README has the credits and assumptions."""

import csv
from pathlib import Path

import numpy as np

from dagster_project.demo.territory import Territory
from solvers.geography import great_circle_miles
from solvers.values import Floats, Network

FILES = Path(__file__).with_name("network")
USUAL_DONATED_LBS = {
    "Hub": 1_650_000,
    "Raleigh": 2_200_000,
    "Durham": 550_000,
    "Greenville": 220_000,
    "New Bern": 110_000,
    "Sandhills": 170_000,
    "Wilmington": 330_000,
}
COAST = ("Brunswick", "Carteret", "Craven", "Jones", "New Hanover", "Onslow", "Pamlico", "Pender")


def _rows(name: str) -> list[dict[str, str]]:
    with (FILES / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _numbers(rows: list[dict[str, str]], *columns: str) -> Floats:
    return np.array([[float(row[column]) for column in columns] for row in rows])


def north_carolina() -> tuple[Network, Floats]:
    """The network, and the pounds that each facility is given in a usual month."""
    sites, places = _rows("facilities.csv"), _rows("counties.csv")
    facilities = tuple(row["facility"] for row in sites)
    counties = tuple(row["county"] for row in places)
    origins = _numbers(sites, "latitude", "longitude")
    lanes = [(facilities.index(row["facility"]), counties.index(row["county"])) for row in _rows("lanes.csv")]
    network = Network(
        facilities=facilities,
        hub=[row["role"] for row in sites].index("hub"),
        holding_cost=_numbers(sites, "holding_cost").ravel(),
        counties=counties,
        people_in_need=_numbers(places, "people_in_need").ravel(),
        transfer_miles=great_circle_miles(origins, origins),
        lane_miles=great_circle_miles(origins, _numbers(places, "latitude", "longitude")),
        lanes=tuple(sorted(lanes)),
        cost_per_lb_mile=0.001,
    )
    return network, np.array([USUAL_DONATED_LBS[name] for name in facilities], dtype=float)


def carolina_territory() -> Territory:
    network, usual_donations = north_carolina()
    sites, centers = (
        _numbers(_rows(f"{name}.csv"), "latitude", "longitude") for name in ("facilities", "counties")
    )
    return Territory(network, sites, centers, usual_donations)
