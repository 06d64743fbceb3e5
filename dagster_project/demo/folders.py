"""Writes a simulated bank as a data folder: settings, network and exports."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from dagster_project.demo.habit import vary
from dagster_project.demo.simulation import SimulatedBank
from dagster_project.folder import Folder
from solvers.values import Floats

MONTHS_BETWEEN_COUNTS = 3
AGENCIES = ("Community Pantry", "Church Pantry", "Soup Kitchen")
"""Each county's, the main one first."""
CATEGORIES = {"Dry goods": 0.45, "Produce": 0.3, "Meat and dairy": 0.25}
PRODUCE_HALVED_AT_MILES = 60
DIRECT = "Retail pickup"

Cells = Sequence[Any]


def write_folder(
    bank: SimulatedBank,
    root: Path,
    settings: str = "",
    *,
    name: str = "Simulated Food Bank",
    shipments_only: bool = False,
    agencies: bool = False,
    capacities: bool = False,
) -> None:
    """`settings` are further tables for fairshare.toml. `capacities` puts the true ones in counties.csv."""
    folder = Folder(root)
    write_network(bank, folder, capacities=capacities)
    write_exports(bank, folder, shipments_only=shipments_only, agencies=agencies)
    tables = [
        f'# Everything in inbox/ is simulated.\nname = "{name}"\nstart_month = "{bank.months[0]:%Y-%m}"',
        settings.strip(),
        '[exports]\nrequire = ["shipments"]' * shipments_only,
        f'[exports.shipments]\ndirect = {{ source = ["{DIRECT}"] }}' * bool(bank.direct.any()),
    ]
    folder.settings.write_text("\n\n".join(filter(None, tables)) + "\n", encoding="utf-8")


def write_network(bank: SimulatedBank, folder: Folder, *, capacities: bool = False) -> None:
    network, territory = bank.network, bank.territory
    facilities = [
        [name, "hub" if at == network.hub else "branch", *territory.sites[at], network.holding_cost[at]]
        for at, name in enumerate(network.facilities)
    ]
    limits = [[f"{lbs:.0f}" if np.isfinite(lbs) else ""] * capacities for lbs in bank.capacity]
    counties = [
        [name, *territory.centers[at], f"{network.people_in_need[at]:.0f}", *limits[at]]
        for at, name in enumerate(network.counties)
    ]
    lanes = [[network.facilities[facility], network.counties[county]] for facility, county in network.lanes]
    place = ["latitude", "longitude"]
    _write(folder.network / "facilities.csv", ["facility", "role", *place, "holding_cost"], facilities)
    header = ["county", *place, "people_in_need", *["capacity_lbs"] * capacities]
    _write(folder.network / "counties.csv", header, counties)
    _write(folder.network / "lanes.csv", ["facility", "county"], lanes)


def write_exports(
    bank: SimulatedBank, folder: Folder, *, shipments_only: bool = False, agencies: bool = False
) -> None:
    """A file of each kind for each month, and a stock count each quarter."""
    sites, rng = bank.network.facilities, np.random.default_rng(0)
    mixes = _mixes(bank, rng) if agencies else None
    header = ["facility", "county", "pounds", *["source"] * bool(bank.direct.any())]
    header += ["agency", "category"] * agencies
    for at, month in enumerate(bank.months):
        moves = bank.plans[at].transfers
        exports: dict[str, tuple[Cells, Iterable[Cells]]] = {}
        if not shipments_only:
            exports["donations"] = (["facility", "pounds"], _by_facility(sites, bank.donated[at]))
            if at % MONTHS_BETWEEN_COUNTS == 0:
                exports["inventory"] = (["facility", "pounds"], _by_facility(sites, bank.opening[at]))
            if len(sites) > 1:
                routes = [[sites[a], sites[b], round(moves[a, b])] for a, b in np.argwhere(moves > 0)]
                exports["transfers"] = (["origin", "destination", "pounds"], routes or [[*sites[:2], 0]])
        lines = _shipments(bank, at, None if mixes is None else mixes[at])
        exports["shipments"] = (header, ([line.get(column, "") for column in header] for line in lines))
        for kind, (columns, rows) in exports.items():
            path = folder.inbox / kind / f"{month:%Y-%m}.csv"
            _write(path, ["date", *columns], ([month, *row] for row in rows))


def _by_facility(sites: Sequence[str], pounds: Floats) -> list[Cells]:
    return [[site, round(lbs)] for site, lbs in zip(sites, pounds, strict=True)]


def _shipments(bank: SimulatedBank, at: int, mix: Floats | None) -> Iterator[dict[str, Any]]:
    sites, counties, shipments = bank.network.facilities, bank.network.counties, bank.plans[at].shipments
    lots = [(sites[site], county, shipments[site, county]) for site, county in np.argwhere(shipments > 0)]
    lots += [("", county, bank.direct[at, county]) for county in np.flatnonzero(bank.direct[at])]
    for site, county, pounds in lots:
        line = {"facility": site, "county": counties[county], "source": "Warehouse" if site else DIRECT}
        if mix is None:
            yield line | {"pounds": round(pounds)}
            continue
        edges = np.round(pounds * mix[county].cumsum() / mix[county].sum())
        split = np.diff(edges, prepend=0).reshape(mix[county].shape)
        for agency, category in np.argwhere(split > 0):
            yield line | {
                "pounds": round(split[agency, category]),
                "agency": f"{counties[county]} {AGENCIES[agency]}",
                "category": list(CATEGORIES)[category],
            }
    for site, pounds in _by_facility(sites, bank.waste[at]):
        if pounds:
            yield {"facility": site, "county": "Waste", "pounds": pounds, "source": "Warehouse"}


def _mixes(bank: SimulatedBank, rng: Generator) -> Floats:
    """Month by county by agency by category, in proportion. Far counties get less of the produce."""
    months, counties = bank.shipped.shape
    parts = -np.sort(-rng.dirichlet(np.full(len(AGENCIES), 4.0), counties))
    agencies = vary(np.tile(parts, (months, 1, 1)), 0.1, rng)
    for change in bank.changes:
        for county in change.counties if change.pantry_closes else ():
            agencies[:, county, 0] = agencies[:, county, 1:].sum(axis=1) * (1 / change.factor - 1)
            agencies[change.span, county, 0] = 0
    kinds = vary(np.tile(list(CATEGORIES.values()), (counties, 1)), 0.15, rng)
    miles = bank.network.lane_miles.min(axis=0)
    kinds[:, list(CATEGORIES).index("Produce")] *= 1.3 * 0.5 ** (miles / PRODUCE_HALVED_AT_MILES)
    return agencies[..., None] * vary(np.tile(kinds, (months, 1, 1)), 0.1, rng)[:, :, None, :]


def _write(path: Path, header: Cells, rows: Iterable[Cells]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
