"""Made-up histories, written straight into the tables, so that words can be tested without solving."""

from datetime import date

import pandas as pd

from dagster_project.months import add_months
from tests.text.months import month_row

START = date(2023, 1, 1)
NAMES = "ABCDEFGHI"
"""Counties with equal need, nearest first. Each usually gets 100,000 lb."""
FAR = "GHI"


def _insert(db, table, rows):
    """Required columns that the rows lack get a blank value."""
    blanks = {"VARCHAR": "", "DATE": START, "BOOLEAN": False}
    required = {
        column["column_name"]: blanks.get(column["column_type"], 0)
        for column in db.rows(f"DESCRIBE {table}")
        if column["null"] == "NO" and column["default"] is None
    }
    db.insert(table, [required | row for row in rows])


def history_of(db, months, drifts=None, falls=None, exceptional=()):
    """Fill a blank database, and return its monthly_history. Months are given by their positions.

    Each of `months` has the factor on some counties' usual pounds. `drifts` has, by month, what differs in
    the row of a drift. `falls` has, by the month that shows them, the counties that fell and since when.
    """
    dates = [add_months(START, at) for at in range(len(months))]
    pounds = [{name: 1e5 * month.get(name, 1) for name in NAMES} for month in months]
    fair = [sum(month.values()) / len(NAMES) for month in pounds]
    _write_network(db)
    rows, lasting = [], {"episode": 1}
    for at, month in enumerate(dates):
        total, drift = sum(pounds[at].values()), {}
        if at in (drifts or {}):
            before = add_months(drifts[at].get("turn_since", month), -1)
            drift = {"drift": "behavior_change", "compared_with": before, "status": "started"}
            drift |= {"episode": lasting["episode"] + 1} | drifts[at]
        row = month_row(0.2) | {"month": month, "supply_lbs": total, "shipped_lbs": total}
        rows.append(
            row | {"status": "narrowing", "compared_with": None, "turn_since": None} | lasting | drift
        )
        lasting |= {name: value for name, value in drift.items() if name.startswith(("w", "e", "region"))}
    db.connection.register("made_up", pd.DataFrame(rows, dtype=object))
    db.execute("DROP VIEW monthly_history; CREATE TABLE monthly_history AS FROM made_up")
    _insert(db, "elicited_weights", [{"month": row["month"], "episode": row["episode"]} for row in rows])
    nadirs = {"equity_lbs": 1, "effectiveness_usd": 1, "efficiency_usd": 1}
    _insert(db, "nadirs", [{"month": month} | nadirs for month in dates])
    _insert(db, "notes", [{"month": dates[at], "exceptional": True} for at in exceptional])
    service = [
        {"month": month, "county": name, "people_in_need": 1, "received_lbs": lbs, "fair_share_lbs": fair[at]}
        for at, month in enumerate(dates)
        for name, lbs in pounds[at].items()
    ]
    _insert(db, "county_service", service)
    changes = [
        {"month": dates[at], "county": name, "since": dates[since]}
        | {
            "usual_lbs": pounds[0][name],
            "received_lbs": pounds[at][name],
            "share": pounds[at][name] / fair[at],
        }
        | {"retreat": rows[at]["turn"] == "near"}
        for at, counties in (falls or {}).items()
        for name, since in counties.items()
    ]
    _insert(db, "county_changes", changes)
    return db.select("monthly_history")


def _write_network(db):
    _insert(db, "model_settings", [{"cost_per_lb_mile": 0.001}])
    _insert(db, "facilities", [{"facility": "Main", "role": "hub", "latitude": 35, "longitude": -79}])
    county = {"longitude": -79, "people_in_need": 1}
    _insert(db, "counties", [county | {"county": n, "latitude": 35.1 + at / 5} for at, n in enumerate(NAMES)])
