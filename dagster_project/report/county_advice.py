"""What to do about counties that are short. `counties` are rows of sql/report/counties.sql."""

from collections.abc import Sequence

import numpy as np

from dagster_project.report.cards import Advice
from dagster_project.text.shortfalls import NAMED, SHORT_SHARE, is_short, period
from dagster_project.text.wording import listed, month_name, percent, pounds
from dagster_project.warehouse.database import Row
from solvers.geography import great_circle_miles

FAR_SHORT = 0.6
"""Of the fair share. A gap this large that never closes often has a cause outside the shipments."""
RECENT_MONTHS = 3
NEARLY_FULL = 0.95
"""Of a county's capacity."""
NEXT_DOOR_MILES = 25
ENCLOSED_MILES = 10
"""Between the centers of a city and of the county around it."""
WELL_SERVED = 1.25
MOST_ASKED_ABOUT = 9
MOST_IN_A_TITLE = 4


def county_advice(now: Row, counties: list[Row], drops: Sequence[Row]) -> list[Advice]:
    """`drops` are the rows of county_changes whose counties have not recovered.

    No county is told to get more while there is a question to ask about it, or while it can take no more.
    """
    far, single = ([drop for drop in drops if drop["retreat"] == side] for side in (True, False))
    pieces = [_fallen(now, single, {row["county"]: row for row in counties})] if single else []
    pieces += [_retreat(far)] if far else []
    once_served = {drop["county"] for drop in drops if (drop["usual_share"] or 0) > FAR_SHORT}
    short = [row for row in counties if _is_still_short(row)]
    full = [row for row in short if row["recent_lbs"] >= NEARLY_FULL * (row["capacity_lbs"] or np.inf)]
    doubtful = [
        row
        for row in short
        if row not in full and row["county"] not in once_served and _may_be_served_otherwise(row)
    ]
    told = {row["county"] for row in (*drops, *full, *doubtful)}
    others = [row for row in short if row["county"] not in told]
    if doubtful:
        pieces.append(_ask_first(doubtful, counties))
    if full:
        pieces.append(_full(full))
    if others:
        pieces.append(_send_more(now, others, counties, besides=bool(pieces)))
    return pieces if any(piece.act for piece in pieces) else [_nothing_to_do(counties), *pieces]


def _is_still_short(county: Row) -> bool:
    has_lasted = is_short(county["year_share"]) or county["months_short"] >= RECENT_MONTHS
    return has_lasted and is_short(county["recent_share"])


def _may_be_served_otherwise(county: Row) -> bool:
    """Far short, nearly always, and nobody has said yet how it is served."""
    shares = county["shares"]
    return bool(
        len(shares) >= RECENT_MONTHS
        and round(county["year_share"], 2) <= FAR_SHORT
        and sum(map(is_short, shares)) >= 0.75 * len(shares)
        and county["served_share"] == 1
        and county["area"] is None
    )


def _names(counties: Sequence[Row]) -> str:
    return listed([row["county"] for row in counties], most=MOST_IN_A_TITLE)


def _fallen(now: Row, drops: Sequence[Row], counties: dict[str, Row]) -> Advice:
    items = [
        f"{drop['county']}: {pounds(county['received_lbs'])} this month, or {percent(county['share'])} of "
        f"its fair share. Before {month_name(drop['since'])} it usually got {pounds(drop['usual_lbs'])}."
        for drop in drops[:MOST_IN_A_TITLE]
        if (county := counties[drop["county"]])
    ]
    text = "This is beyond the usual ups and downs. Ask whether an agency closed or a delivery stopped."
    if not any(is_short(counties[drop["county"]]["recent_share"]) for drop in drops):
        text = "The fall is beyond the usual ups and downs, but it leaves no county short."
        if all(drop["month"] < now["month"] for drop in drops):
            return Advice("Getting less", False, f"Less is going to {_names(drops)}", text, items)
    return Advice("Getting less", True, f"Find out what happened in {_names(drops)}", text, items)


def _retreat(drops: Sequence[Row]) -> Advice:
    usual, lately = (sum(drop[column] for drop in drops) for column in ("usual_lbs", "received_lbs"))
    text = (
        f"The farthest counties have had less since {month_name(min(drop['since'] for drop in drops))}. "
        f"In {listed([drop['county'] for drop in drops], most=MOST_ASKED_ABOUT + 3)}, that is "
        f"{pounds(usual - lately)} a month less than usual. Ask whether routes, trucks or drivers were cut."
    )
    return Advice("Getting less", True, "Did you mean to send less to far counties?", text)


def _ask_first(doubtful: list[Row], counties: list[Row]) -> Advice:
    one = len(doubtful) == 1
    who = f"Is {doubtful[0]['county']}" if one else f"Are these {len(doubtful):,} counties"
    title = f"{who} shared with another food bank, or served from next door?"
    text = (
        f"If neither, {'it' if one else 'they'} should be first for more food. "
        f"Of a fair share {period(max(row['months'] for row in doubtful))}:"
    )
    items = [
        f"{row['county']} got {percent(row['year_share'])}.{_next_door(row, counties, NEXT_DOOR_MILES)}"
        for row in doubtful[:MOST_ASKED_ABOUT]
    ]
    if len(doubtful) > MOST_ASKED_ABOUT:
        items.append("The rest are at the top of the table of counties.")
    settings = (
        "in network/counties.csv, give a shared county its served_share, "
        "or give neighbours that are served together one area."
    )
    return Advice("Far short", True, title, text, items, settings)


def _next_door(county: Row, counties: list[Row], within_miles: float) -> str:
    """A well served neighbour that is very close, or whose surplus covers the gap, as a sentence."""
    places = np.array([[row["latitude"], row["longitude"]] for row in (county, *counties)])
    miles = great_circle_miles(places[:1], places[1:])[0]
    for index in np.argsort(miles, kind="stable")[:NAMED]:
        other = counties[index]
        if miles[index] > within_miles or other["year_share"] < WELL_SERVED:
            continue
        got = county["year_lbs"] + other["year_lbs"]
        together = got / (got - county["year_gap_lbs"] - other["year_gap_lbs"] or 1)
        if not is_short(together) or miles[index] <= ENCLOSED_MILES:
            theirs = percent(other["year_share"])
            return f" Nearby {other['county']} got {theirs}; together, {percent(together)}."
    return ""


def _full(counties: list[Row]) -> Advice:
    items = [
        f"{row['county']}: {percent(row['recent_share'])} of its fair share lately, "
        f"and it can take {pounds(row['capacity_lbs'])} a month."
        for row in counties[:MOST_IN_A_TITLE]
    ]
    text = "Agencies there take about all that they can. More food needs more pantry days or sites first."
    return Advice("Capacity", True, f"Add capacity in {_names(counties)}", text, items)


def _send_more(now: Row, short: list[Row], counties: list[Row], besides: bool) -> Advice:
    short = sorted(short, key=lambda row: _shortfall(row)[0], reverse=True)
    items = [
        f"{row['county']}: {pounds(lbs)} a month short, at {percent(share)} {period(months)}."
        + _next_door(row, counties, ENCLOSED_MILES) * is_short(row["year_share"])
        for row in short[:MOST_IN_A_TITLE]
        for lbs, share, months in [_shortfall(row)]
    ]
    other = " other" if besides else ""
    who = f"One{other} county is" if len(short) == 1 else f"{len(short):,}{other} counties are"
    text = f"{who} staying under {percent(SHORT_SHARE)} of a fair share."
    if now["drift"]:
        text += " If an emergency drew food elsewhere, that may be just what you meant."
    return Advice("Counties", True, f"Send more to {_names(short)}", text, items)


def _shortfall(county: Row) -> tuple[float, float, int]:
    """Pounds a month, share and months: over the year if that was short, else over the recent months."""
    if is_short(county["year_share"]):
        return -county["year_gap_lbs"] / county["months"], county["year_share"], county["months"]
    return county["recent_fair_lbs"] - county["recent_lbs"], county["recent_share"], RECENT_MONTHS


def _nothing_to_do(counties: list[Row]) -> Advice:
    least = counties[0]
    text = f"The least served, {least['county']}, got {percent(least['year_share'])} of its fair share"
    text += f" {period(least['months'])}"
    if is_short(least["year_share"]):
        text += f", but {percent(least['recent_share'])} {period(RECENT_MONTHS)}"
    lowest = min(counties, key=lambda row: row["share"])
    items = [f"This month alone, {lowest['county']} got {percent(lowest['share'])}."]
    return Advice(
        "Counties", False, "No county is staying short", f"{text}.", items * is_short(lowest["share"])
    )
