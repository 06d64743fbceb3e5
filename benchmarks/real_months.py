"""Reads real food banks' monthly pounds by county, for the accuracy benchmark to plant changes in."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from dagster_project.demo.territory import Territory
from dagster_project.folder import Folder
from dagster_project.warehouse.history import open_history
from solvers.values import Floats


@dataclass(frozen=True, eq=False)
class Shipments:
    territory: Territory
    months: list[date]
    pounds: Floats
    """Month by county."""


def real_banks(root: Path) -> Iterator[tuple[str, Shipments]]:
    """`root`, or each folder in it, is a data folder that has been run, or has counties.csv and an export."""
    for path in [root, *sorted(root.iterdir())]:
        if (path / "fairshare.toml").exists():
            yield path.name, _shipments(*_from_history(Folder(path)))
            if path == root:
                return
        elif (path / "counties.csv").exists():
            yield path.name, _shipments(*_from_export(path))


def _from_history(folder: Folder) -> tuple[pd.DataFrame, pd.DataFrame]:
    with open_history(folder) as db:
        lines = db.frame("SELECT month, county, received_lbs AS pounds FROM county_service")
        return db.frame("FROM counties_in($first)", first=lines["month"].min().date()), lines


def _from_export(path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Lines with pounds, a county or a ZIP code, and a date or a year and a month."""
    counties = pd.read_csv(path / "counties.csv")
    files = [file for file in sorted(path.glob("*.csv*")) if file.name != "counties.csv"]
    raw = pd.concat([pd.read_csv(file, dtype=str) for file in files], ignore_index=True)

    def column(pattern: str) -> pd.Series:
        found = [raw[name] for name in raw.columns if re.search(pattern, name, re.IGNORECASE)]
        if not found:
            raise SystemExit(f"The export in {path} has no column like {pattern}.")
        return found[0]

    if {"year", "month"} <= set(raw.columns.str.lower()):
        days = pd.to_datetime(column("^year$") + " " + column("^month$").str[:3], format="mixed")
    else:
        days = pd.to_datetime(column("date"), format="mixed")
    if raw.columns.str.contains("county|locality", case=False).any():
        places = column("county|locality")
    else:
        import zipcodes

        places = (
            column("zip|postal").str[:5].map({row["zip_code"]: row["county"] for row in zipcodes.list_all()})
        )
    known = dict(zip(_plain(counties["county"]), counties["county"], strict=True))
    pounds = pd.to_numeric(column("pounds|weight"))
    lines = {
        "month": days.dt.to_period("M").dt.start_time,
        "county": _plain(places).map(known),
        "pounds": pounds,
    }
    return counties, pd.DataFrame(lines)


def _plain(names: pd.Series) -> pd.Series:
    return names.str.lower().str.replace(r" (county|city)$", "", regex=True)


def _shipments(counties: pd.DataFrame, lines: pd.DataFrame) -> Shipments:
    """All of it goes out from one facility, in the county that gets the most."""
    table = lines.pivot_table("pounds", "month", "county", "sum").reindex(columns=counties["county"])
    pounds = np.floor(table.fillna(0).to_numpy(float).clip(min=0))
    centers = counties[["latitude", "longitude"]].to_numpy(float)
    site = centers[[pounds.sum(axis=0).argmax()]] + 0.05
    territory = Territory.of(tuple(table.columns), counties["people_in_need"].to_numpy(float), centers, site)
    return Shipments(territory, [month.date() for month in table.index], pounds)
