"""Lists the counties whose part of the food has fallen."""

from datetime import date

import numpy as np

from dagster_project.months import add_months
from dagster_project.run import Run
from dagster_project.steps.elicitation import region_shifts
from dagster_project.steps.progress import step
from dagster_project.warehouse.county_history import CountyHistory, county_history
from dagster_project.warehouse.database import Row
from dagster_project.warehouse.notes import exceptional_months
from solvers.drift.counties import LISTED_MONTHS, Drop, new_drops
from solvers.drift.falls import usual_level


@step(region_shifts, carries_over=True)
def county_changes(run: Run, month: date) -> Row:
    """One row per month and county whose part of the food has fallen, lastingly and beyond its own noise."""
    db = run.db
    if month in exceptional_months(db):
        return {"counties": 0}
    shift = db.one("region_shifts", month=month)
    history = county_history(db, month, with_miles=shift["turn"] == "near")
    turn_months = (
        sum(each >= shift["turn_since"] for each in history.months) if shift["turn"] == "near" else 0
    )
    listed = db.rows(
        "FROM county_changes WHERE month > $year_ago", year_ago=add_months(month, -LISTED_MONTHS)
    )
    earlier = [history.drop(row) for row in listed if row["county"] in history.counties]
    rows = [
        row
        for drop in new_drops(history.tested, earlier, run.settings.elicitation, turn_months)
        for row in _rows(history, drop)
    ]
    db.insert("county_changes", rows, month=month)
    return {"counties": len(rows)}


def _rows(history: CountyHistory, drop: Drop) -> list[Row]:
    """A county's row. An area has one for each member that got less."""
    members = np.array([history.unit(county) == drop.county for county in history.counties])
    pounds, fair = (np.nansum(lbs[:, members], axis=1) for lbs in (history.pounds, history.fair_lbs))
    shares = pounds / np.where(fair > 0, fair, np.nan)
    usual, received = usual_level(history.pounds, drop.since), history.pounds[drop.since :].mean(axis=0)
    usual_share, fair_since = usual_level(shares[:, None], drop.since)[0], fair[drop.since :].sum()
    return [
        {
            "county": history.counties[at],
            "usual_lbs": float(usual[at]),
            "received_lbs": float(received[at]),
            "since": history.months[drop.since],
            "usual_share": float(usual_share) if np.isfinite(usual_share) else None,
            "share": float(pounds[drop.since :].sum() / fair_since) if fair_since > 0 else None,
            "retreat": drop.retreat,
            "area": history.areas[at],
        }
        for at in np.flatnonzero(members & (received < usual))
    ]
