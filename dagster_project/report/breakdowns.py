"""The last 12 months by agency and by kind of food, where the exports name them."""

from datetime import date
from itertools import groupby

from dagster_project.text.shortfalls import NAMED, is_short
from dagster_project.warehouse.database import Database, Row, sql_file

MOST_KINDS = 12
SMALL_KIND = 0.01
"""Of all food. A few pallets cannot be shared evenly, so smaller kinds are not judged."""
MOST_AGENCIES = 5
"""For each county."""


def gather(db: Database) -> None:
    """Add up the shipment lines once for all pages, in tables that last as long as the connection."""
    db.execute(sql_file("report/gather"))


def agencies(db: Database, month: date) -> Row | None:
    """Each county's largest agencies. The counties that lean most on one come first."""
    rows = db.rows(sql_file("report/agencies"), month=month, most=MOST_AGENCIES)
    counties = [list(group) for _, group in groupby(rows, key=lambda row: row["county"])]
    if not counties:
        return None
    return {
        "counties": counties,
        "leaning": [group[0] for group in counties if round(group[0]["share"], 2) > 0.5],
    }


def kinds_of_food(db: Database, month: date) -> Row | None:
    """How evenly each kind was shared: produce first, then the largest."""
    rows = db.rows(sql_file("report/kinds_of_food"), month=month)
    whole = next((row for row in rows if row["kind"] is None), None)
    kinds = [row for row in rows if row["kind"]]
    if not kinds or whole is None:
        return None
    for row in rows:
        row["part"] = row["pounds"] / whole["pounds"]
        row["short"] = [county for county in row["counties"] if is_short(county["share"])][:NAMED]
    produce = next((row for row in kinds if row["is_produce"]), None)
    shown = [row for row in kinds if row["is_produce"] or row["part"] >= SMALL_KIND][:MOST_KINDS]
    return {
        "whole": whole,
        "kinds": shown,
        "left_out": len(kinds) - len(shown),
        "unnamed": max(1 - sum(row["part"] for row in kinds), 0),
        "produce": produce,
        "produce_shares": {row["county"]: row["share"] for row in produce["counties"]} if produce else {},
    }
