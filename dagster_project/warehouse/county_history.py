"""The stored months of every county, as the plain values that the county test works on."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from dagster_project.warehouse.database import Database, Row, sql_file
from dagster_project.warehouse.model_inputs import network_in
from dagster_project.warehouse.notes import exceptional_months
from solvers.drift.counties import MONTHS_READ, CountyMonths, Drop
from solvers.geography import nearest_lane_miles, unit_name
from solvers.values import Floats


@dataclass(frozen=True, eq=False)
class CountyHistory:
    """The counties of one month, in that month and those before it. Arrays are month by county."""

    months: list[date]
    counties: tuple[str, ...]
    areas: tuple[str | None, ...]
    pounds: Floats
    fair_lbs: Floats
    tested: CountyMonths
    """The same with each of that month's areas as one county, in all the months."""

    def unit(self, county: str) -> str:
        return unit_name(county, self.areas[self.counties.index(county)])

    def drop(self, row: Row) -> Drop:
        """A row of county_changes."""
        since, found = self.months.index(row["since"]), self.months.index(row["month"])
        return Drop(self.unit(row["county"]), since, found, row["retreat"])


def county_history(db: Database, month: date, *, with_miles: bool = False) -> CountyHistory:
    """The counties' months up to this one, less earlier ones that are exceptional.

    Distances take most of the time to read. Without them no county counts as far.
    """
    left_out = list(exceptional_months(db) - {month})
    rows = db.execute(
        sql_file("county_months"), month=month, months=MONTHS_READ, left_out=left_out
    ).fetchall()
    months = sorted({row[0] for row in rows})
    areas = {county: area for when, county, area, *_ in rows if when == month}
    row_of, column_of = ({key: at for at, key in enumerate(keys)} for keys in (months, areas))
    values = np.full((3, len(months), len(areas)), np.nan)
    for when, county, _, *amounts in rows:
        if county in column_of:
            values[:, row_of[when], column_of[county]] = amounts
    pounds, people, fair_lbs = values
    miles = np.zeros(len(areas))
    if with_miles:
        network = network_in(db, month)
        miles[[column_of[county] for county in network.counties]] = nearest_lane_miles(network)
    tested = CountyMonths(tuple(areas), pounds, people, miles).in_areas(list(areas.values()))
    return CountyHistory(months, tuple(areas), tuple(areas.values()), pounds, fair_lbs, tested)
