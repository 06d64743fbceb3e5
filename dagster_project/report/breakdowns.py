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


class Breakdowns:
    """Adds up the shipment lines once for all pages, in tables that last as long as the connection."""

    def __init__(self, db: Database) -> None:
        self.db = db
        db.execute(sql_file("report/gather"))
        self.first_agency, self.first_kind = (
            db.values(f"SELECT coalesce(min(month), DATE '9999-01-01') FROM {table}")[0]
            for table in ("page_agencies", "page_kinds")
        )

    def agencies(self, month: date) -> list[list[Row]]:
        """Each county's largest agencies. The counties that lean most on one come first."""
        if month < self.first_agency:
            return []
        rows = self.db.rows(sql_file("report/agencies"), month=month, most=MOST_AGENCIES)
        return [list(group) for _, group in groupby(rows, key=lambda row: row["county"])]

    def kinds_of_food(self, month: date) -> Row | None:
        """How evenly each kind was shared: produce first, then the largest."""
        rows = self.db.rows(sql_file("report/kinds_of_food"), month=month) if month >= self.first_kind else []
        whole = next((row for row in rows if row["kind"] is None), None)
        kinds = [row for row in rows if row["kind"]]
        if not kinds or whole is None:
            return None
        for row in rows:
            row["part"] = row["pounds"] / whole["pounds"]
            row["counties"] = row["counties"] or []
            row["short"] = [county for county in row["counties"][:NAMED] if is_short(county["share"])]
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
