"""What earlier months say about a plan's month, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from dagster_project.planning.history import complete_months
from dagster_project.warehouse.database import Database, Row, sql_file
from solvers.forecast import Forecast, forecast
from solvers.values import Floats, Network, Plan

YEAR = 12


@dataclass(frozen=True, eq=False)
class Series:
    """Pounds by month and name, NaN where a facility was not open or a county not served."""

    months: list[date]
    names: Sequence[str]
    pounds: Floats

    @classmethod
    def of(cls, rows: list[Row], months: list[date], names: Sequence[str]) -> "Series":
        found = {(row["month"], row["name"]): row["pounds"] for row in rows}
        return cls(
            months, names, np.array([[found.get((m, name), np.nan) for name in names] for m in months])
        )


@dataclass(frozen=True, eq=False)
class PastYear:
    """The last 12 complete months or fewer, for the counties and facilities of a plan's month."""

    months: list[date]
    received: Floats
    """Month by county, NaN before a county joined."""
    shortfall: Floats
    """By county: fair shares less what was received, added up."""
    moves: Plan
    """A mean month's."""
    figures: Row
    most_since_fall: Floats
    """By county: its most in a month since its last fall in `county_changes`, or inf if it has had none."""

    @property
    def usual(self) -> Floats:
        """What each county received in a mean month since it joined."""
        return np.nansum(self.received, axis=0) / np.maximum((~np.isnan(self.received)).sum(axis=0), 1)


def months_through(db: Database, month: date) -> list[date]:
    return [past for past in complete_months(db) if past <= month]


def past_year(db: Database, months: list[date], network: Network) -> PastYear:
    months = months[-YEAR:]
    moves = Plan(np.zeros_like(network.transfer_miles), np.zeros_like(network.lane_miles))
    routes = {
        "shipped": (moves.shipments, network.counties),
        "transferred": (moves.transfers, network.facilities),
    }
    for row in db.rows(sql_file("planning/usual_moves"), months=months):
        table, ends = routes[row["flow"]]
        if row["facility"] in network.facilities and row["destination"] in ends:
            table[network.facilities.index(row["facility"]), ends.index(row["destination"])] = row["pounds"]
    received, most_since_fall = (
        _by_county(db, "received_lbs", months, network),
        np.full(len(network.counties), np.inf),
    )
    for row in db.select("county_changes"):
        if row["month"] in months and row["county"] in network.counties:
            county = network.counties.index(row["county"])
            most_since_fall[county] = np.nanmax(received[np.array(months) >= row["since"], county])
    return PastYear(
        months,
        received,
        -np.nansum(_by_county(db, "gap_lbs", months, network), axis=0),
        moves,
        db.rows(sql_file("planning/usual_figures"), months=months)[0],
        most_since_fall,
    )


def new_food(db: Database) -> Series:
    """Every complete month's, for every facility that there has been."""
    rows = db.rows(sql_file("planning/new_food"))
    return Series.of(rows, complete_months(db), sorted({row["name"] for row in rows}))


def food_forecast(db: Database, month: date, network: Network) -> Forecast:
    """The new food of a month after the latest complete one, by the facilities that will be open."""
    food = new_food(db)
    columns = dict(zip(food.names, food.pounds.T, strict=True))
    split = [columns.get(name, np.full(len(food.months), np.nan)) for name in network.facilities]
    return forecast(food.months, food.pounds, month, np.column_stack(split))


def direct_forecast(db: Database, month: date, network: Network) -> Floats | None:
    """Direct food by county, or None if there has been none in the last 12 months."""
    months = months_through(db, month)
    direct = _by_county(db, "direct_lbs", months, network)
    if not np.nansum(direct[-YEAR:]):
        return None
    first = int(np.flatnonzero(np.nansum(direct, axis=1))[0])  # Earlier exports may not have had it.
    return forecast(months[first:], direct[first:], month).parts


def _by_county(db: Database, column: str, months: list[date], network: Network) -> Floats:
    rows = db.rows(f"SELECT month, county AS name, coalesce({column}, 0) AS pounds FROM county_service")
    return Series.of(rows, months, network.counties).pounds
