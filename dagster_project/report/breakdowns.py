"""The last 12 months by agency and by kind of food, where the exports name them."""

from itertools import groupby, islice

from dagster_project.text.shortfalls import NAMED, is_short
from dagster_project.warehouse.database import Row

MOST_KINDS = 12
SMALL_KIND = 0.01
"""Of all food. A few pallets cannot be shared evenly, so smaller kinds are not judged."""
MOST_AGENCIES = 5
"""For each county."""


def agencies(rows: list[Row]) -> list[list[Row]]:
    """A month's rows of sql/report/agencies.sql, county by county."""
    return [list(group) for _, group in groupby(rows, key=lambda row: row["county"])]


def kinds_of_food(rows: list[Row]) -> Row | None:
    """From a month's rows of sql/report/kinds_of_food.sql."""
    whole = next((row for row in rows if row["kind"] is None), None)
    if whole is None or len(rows) == 1:
        return None
    kinds = [_kind(row, whole) for row in rows if row is not whole]
    shown = [kind for kind in kinds if kind["is_produce"] or kind["part"] >= SMALL_KIND][:MOST_KINDS]
    return {
        "whole": _kind(whole, whole),
        "kinds": shown,
        "left_out": len(kinds) - len(shown),
        "unnamed": 1 - sum(kind["part"] for kind in kinds),
        "produce": next((kind for kind in kinds if kind["is_produce"]), None),
    }


def _kind(row: Row, whole: Row) -> Row:
    shares = dict(zip(row["counties"] or [], row["shares"] or [], strict=True))
    short = [(county, share) for county, share in islice(shares.items(), NAMED) if is_short(share)]
    return row | {"part": row["pounds"] / whole["pounds"], "shares": shares, "short": short}
