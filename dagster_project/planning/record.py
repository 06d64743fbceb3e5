"""What earlier months say about a plan's month, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from dagster_project.planning.history import complete_months
from dagster_project.warehouse.database import Database, Row, sql_file
from dagster_project.warehouse.notes import exceptional_months
from solvers.forecast import Forecast, forecast
from solvers.pace import YEAR
from solvers.targets import mean_lbs
from solvers.values import Floats, Network, Plan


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
    """The last 12 ordinary months or fewer, for the counties and facilities of a plan's month."""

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
    months_since_fall: dict[int, int] = field(default_factory=dict)
    """By the index of each county that has had such a fall: how many of the months it covers."""

    @property
    def usual(self) -> Floats:
        """What each county received in a mean month since it joined."""
        return mean_lbs(self.received)


def months_through(db: Database, month: date) -> list[date]:
    """The complete months up to and including this one."""
    return [past for past in complete_months(db) if past <= month]


def ordinary_months(db: Database, month: date = date.max) -> list[date]:
    """The complete months up to this one that no note marks as exceptional; all of them if none is left."""
    months, exceptional = months_through(db, month), exceptional_months(db)
    return [past for past in months if past not in exceptional] or months


def past_year(db: Database, months: list[date], network: Network) -> PastYear:
    """What was done in the last 12 of these months."""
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
    received, gaps = _by_county(db, ["received_lbs", "gap_lbs"], months, network)
    since_fall = {
        network.counties.index(row["county"]): sum(month >= row["since"] for month in months)
        for row in db.select("county_changes")
        if row["month"] in months and row["county"] in network.counties
    }
    most_since_fall = np.full(len(network.counties), np.inf)
    for county, count in since_fall.items():
        most_since_fall[county] = np.nanmax(received[-count:, county])
    figures = db.rows(sql_file("planning/usual_figures"), months=months)[0]
    return PastYear(months, received, -np.nansum(gaps, axis=0), moves, figures, most_since_fall, since_fall)


def new_food(db: Database) -> Series:
    """The food that came in each ordinary month, for every facility that there has been."""
    rows = db.rows(sql_file("planning/new_food"))
    return Series.of(rows, ordinary_months(db), sorted({row["name"] for row in rows}))


def food_forecast(db: Database, month: date, network: Network) -> Forecast:
    """The new food of a month after the latest complete one, by the facilities that will be open."""
    food = new_food(db)
    columns = dict(zip(food.names, food.pounds.T, strict=True))
    split = [columns.get(name, np.full(len(food.months), np.nan)) for name in network.facilities]
    return forecast(food.months, food.pounds, month, np.column_stack(split))


def direct_forecast(db: Database, month: date, network: Network) -> Floats | None:
    """Direct food by county, or None if there has been none in the last 12 ordinary months."""
    months = ordinary_months(db, month)
    (direct,) = _by_county(db, ["direct_lbs"], months, network)
    if not np.nansum(direct[-YEAR:]):
        return None
    first = int(np.flatnonzero(np.nansum(direct, axis=1))[0])  # Earlier exports may not have had it.
    return forecast(months[first:], direct[first:], month).parts


def _by_county(db: Database, columns: list[str], months: list[date], network: Network) -> Floats:
    """These columns of county_service, each as month by county, with NaN where a county was not served."""
    tables = np.full((len(columns), len(months), len(network.counties)), np.nan)
    row_of, column_of = ({key: at for at, key in enumerate(keys)} for keys in (months, network.counties))
    query = (
        f"SELECT month, county, {', '.join(f'coalesce({name}, 0)' for name in columns)} FROM county_service"
    )
    for month, county, *pounds in db.execute(query).fetchall():
        if month in row_of and county in column_of:
            tables[:, row_of[month], column_of[county]] = pounds
    return tables
