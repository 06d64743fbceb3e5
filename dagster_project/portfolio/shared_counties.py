"""The counties that more than one bank serves."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from dagster_project.exports.cells import key_of
from dagster_project.exports.values.names import split_state
from dagster_project.exports.values.states import STATES
from dagster_project.network.redrawn_counties import CURRENT_CODES
from dagster_project.portfolio.standing import Results, Standing
from dagster_project.text.wording import LBS_PER_MEAL
from dagster_project.warehouse.database import Row
from solvers.geography import great_circle_miles

_SAME_COUNTY_MILES = 25


class Server(NamedTuple):
    """One bank's part in a county."""

    standing: Standing
    results: Results
    county: Row

    @property
    def fips(self) -> str | None:
        return CURRENT_CODES.get(self.county["fips"], self.county["fips"])

    @property
    def monthly_lbs(self) -> float:
        return float(self.county["received_lbs"] / self.county["months"])


@dataclass(frozen=True)
class SharedCounty:
    servers: list[Server]

    @property
    def name(self) -> str:
        first = self.servers[0]
        state, name = STATES.get((first.fips or "")[:2]), first.county["county"]
        return f"{split_state(name)[0]}, {state.code}" if state else str(name)

    @property
    def served_share(self) -> float:
        """The sum of the banks' parts of its need. Over 1, some people count toward two fair shares."""
        return float(sum(server.county["served_share"] for server in self.servers))

    @property
    def mpin(self) -> float | None:
        """Meals a month per person in need from all its banks, or None if their months are too far apart."""
        months = [server.results.month for server in self.servers]
        if (max(months) - min(months)).days > 93:
            return None
        need = fmean(server.county["people_in_need"] for server in self.servers)
        return sum(server.monthly_lbs for server in self.servers) / LBS_PER_MEAL / need


def shared_counties(standings: Sequence[Standing]) -> list[SharedCounty]:
    """The counties that several banks list: the same by FIPS code or, without one, by name and position."""
    servers = [Server(s, s.results, county) for s in standings if s.results for county in s.results.counties]
    groups: dict[str | int, list[Server]] = {}
    namesakes: dict[str, list[list[Server]]] = defaultdict(list)
    for server in sorted(servers, key=lambda server: not server.fips):
        alike = namesakes[key_of(split_state(server.county["county"])[0]).removesuffix("county")]
        group = groups.get(server.fips) if server.fips else _nearby(server, alike)
        if group is None:
            group = groups[server.fips or len(groups)] = []
            alike.append(group)
        group.append(server)
    shared = [SharedCounty(group) for group in groups.values() if len({s.standing.bank for s in group}) > 1]
    return sorted(shared, key=lambda county: county.name)


def _nearby(server: Server, groups: list[list[Server]]) -> list[Server] | None:
    if not groups:
        return None
    here, *others = (
        [s.county["latitude"], s.county["longitude"]] for s in (server, *(group[0] for group in groups))
    )
    miles = great_circle_miles(np.array([here]), np.array(others))[0]
    return groups[miles.argmin()] if miles.min() < _SAME_COUNTY_MILES else None
