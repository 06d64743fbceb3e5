"""What to do about counties that are short. `counties` are rows of sql/report/counties.sql."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from dagster_project.months import add_months
from dagster_project.place_word import place, places
from dagster_project.report.cards import UNSERVED, Advice
from dagster_project.report.figures import span
from dagster_project.report.notes import note_text, notes_on
from dagster_project.text.shortfalls import NAMED, is_short, period
from dagster_project.text.wording import listed, month_name, percent, rough_pounds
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
MOST_ASKED_ABOUT = 12
MOST_IN_A_TITLE = 3


def county_advice(
    now: Row, counties: list[Row], drops: Sequence[Row], notes: Sequence[Row] = ()
) -> list[Advice]:
    """The cards about counties, with the worst off first. `drops` are the falls that still stand.

    No county is told to get more while there is a question to ask about it, or while it can take no more.
    """
    unserved = [row for row in counties if row["year_share"] <= 0]
    by_name = {row["county"]: row for row in counties if row not in unserved}
    falls = [
        drop | {"lately": drop.get("share") or by_name[drop["county"]]["recent_share"]}
        for drop in drops
        if drop["county"] in by_name and not drop.get("others_fell")
    ]
    falls.sort(key=lambda fall: fall["lately"])
    far, single = ([fall for fall in falls if fall["retreat"] == side] for side in (True, False))
    once_served = {fall["county"] for fall in falls if (fall["usual_share"] or 0) > FAR_SHORT}
    collapsed = now.get("collapsed")  # shares of the little that still goes out call for nothing
    short = [row for row in by_name.values() if _is_still_short(row) and not collapsed]
    full = [row for row in short if row["recent_lbs"] >= NEARLY_FULL * (row["capacity_lbs"] or np.inf)]
    doubtful = [
        row
        for row in short
        if row not in full and row["county"] not in once_served and _may_be_served_otherwise(row)
    ]
    doubtful.sort(key=lambda row: any(fall["county"] == row["county"] for fall in falls))  # new names first
    told = {row["county"] for row in (*falls, *full, *doubtful)}
    others = [row for row in short if row["county"] not in told]
    known = _known(now, [*unserved, *short], falls, notes)

    def unexplained(rows: list[Row]) -> list[Row]:
        return [row for row in rows if row["county"] not in known]

    behind = [fall for fall in unexplained(single) if is_short(fall["lately"])]
    fallen = [(behind[0]["lately"], _fallen(behind))] if behind else []
    if far := unexplained(far):
        fallen.append((float(np.mean([fall["lately"] for fall in far])), _retreat(far, notes)))
    pieces = [_unserved(rows)] if (rows := unexplained(unserved)) else []
    pieces += [card for _, card in sorted(fallen)]
    pieces += [_ask_first(rows, counties)] if (rows := unexplained(doubtful)) else []
    pieces += [_full(rows)] if (rows := unexplained(full)) else []
    pieces += [_send_more(now, rows, counties)] if (rows := unexplained(others)) else []
    pieces += known.values()
    if not pieces and not collapsed:
        pieces.append(_nothing_to_do(counties))
    if still_served := [fall for fall in unexplained(single) if fall not in behind]:
        pieces.append(_less_but_enough(still_served))
    return pieces


def _is_still_short(county: Row) -> bool:
    has_lasted = is_short(county["year_share"]) or county["months_short"] >= RECENT_MONTHS
    return has_lasted and is_short(county["recent_share"])


def _may_be_served_otherwise(county: Row) -> bool:
    """Whether it is far short, nearly always, and nobody has said yet how it is served."""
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


def _around(since: date) -> date:
    """The earliest month whose note can explain a fall, since its start is an estimate."""
    return add_months(since, -2)


def _known(now: Row, short: list[Row], falls: list[Row], notes: Sequence[Row]) -> dict[str, Advice]:
    """By county, a card for each that has a note: from around its fall, or else from the last 12 months."""
    cases: dict[str, tuple[date, float, list[str]]]
    cases = {row["county"]: (add_months(now["month"], -11), row["recent_share"], []) for row in short} | {
        fall["county"]: (_around(fall["since"]), fall["lately"], [_fall_text(fall)]) for fall in falls
    }
    cards = {}
    for county, (first, share, items) in sorted(cases.items(), key=lambda case: case[1][1]):
        if found := notes_on(notes, first, now["month"], {county}):
            title = f"{county} is at {percent(share)} of its fair share"
            cards[county] = Advice("Known", False, title, note_text(found[-1]), items, known=True)
    return cards


def _unserved(counties: list[Row]) -> Advice:
    text = (
        f"None is on record {period(max(row['months'] for row in counties))}. Ask whether another food bank "
        f"serves {'it' if len(counties) == 1 else 'them'}, or agencies are missing from your records."
    )
    items = [
        f"{row['county']}: its fair share is {rough_pounds(-row['year_gap_lbs'] / row['months'])} a month."
        for row in counties[:MOST_ASKED_ABOUT]
    ]
    settings = f"take a {place()} that is not yours out of network/counties.csv."
    return Advice(UNSERVED, True, f"{_names(counties)} got no food", text, items, settings)


def _fall_text(fall: Row) -> str:
    return (
        f"{fall['county']}: {rough_pounds(fall['received_lbs'])} a month, or {percent(fall['lately'])} "
        f"of its fair share. Before {month_name(fall['since'])} it usually got "
        f"{rough_pounds(fall['usual_lbs'])}."
    )


def _fall_items(falls: list[Row]) -> list[str]:
    return [_fall_text(fall) for fall in falls[:MOST_ASKED_ABOUT]]


def _fallen(falls: list[Row]) -> Advice:
    text = "Ask whether an agency closed or a delivery stopped."
    settings = f"record the answer with: {_note_command(falls)} --county NAME"
    title = f"Find out what happened in {_names(falls)}"
    return Advice("Getting less", True, title, text, _fall_items(falls), settings)


def _note_command(falls: list[Row]) -> str:
    return f'fairshare note {max(fall["since"] for fall in falls):%Y-%m} "TEXT"'


def _less_but_enough(falls: list[Row]) -> Advice:
    text = f"The fall is beyond the usual ups and downs, but it leaves no {place()} short."
    return Advice("Getting less", False, f"Less is going to {_names(falls)}", text, _fall_items(falls))


def _retreat(falls: list[Row], notes: Sequence[Row]) -> Advice:
    first, found = min(fall["since"] for fall in falls), max(fall["month"] for fall in falls)
    if explained := notes_on(notes, add_months(first, -1), found, {None}):
        title = f"Far {places()} are getting less"
        return Advice("Known", False, title, note_text(explained[-1]), _fall_items(falls), known=True)
    names = [fall["county"] for fall in falls[:2]] + ["others"] * (len(falls) > 2)
    text = f"Ask whether routes, trucks or drivers were cut for {listed(names)}."
    settings = f"record the answer with: {_note_command(falls)}"
    title = f"Did you mean to send less to far {places()}?"
    return Advice("Getting less", True, title, text, _fall_items(falls), settings)


def _ask_first(doubtful: list[Row], counties: list[Row]) -> Advice:
    verb, they, them = ("Is", "It", "it") if len(doubtful) == 1 else ("Are", "They", "them")
    title = f"{verb} {_names(doubtful)} shared with another food bank, or served from next door?"
    shares = span(*(percent(end(row["year_share"] for row in doubtful)) for end in (min, max)))
    text = (
        f"{they} got {shares} of a fair share {period(max(row['months'] for row in doubtful))}. "
        f"If neither, put {them} first."
    )
    items = [
        f"{row['county']} got {percent(row['year_share'])}.{nearby}"
        for row in doubtful[:MOST_ASKED_ABOUT]
        for nearby in [_next_door(row, counties, NEXT_DOOR_MILES)]
        if nearby or len(doubtful) > 1
    ]
    settings = (
        f"in network/counties.csv, give a shared {place()} its served_share, "
        "or give neighbours that are served together one area."
    )
    return Advice("Far short", True, title, text, items, settings)


def _next_door(county: Row, counties: list[Row], within_miles: float) -> str:
    """A well served neighbour that is very close, or whose surplus covers the gap, as a sentence."""
    positions = np.array([[row["latitude"], row["longitude"]] for row in (county, *counties)])
    miles = great_circle_miles(positions[:1], positions[1:])[0]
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
        f"and it can take {rough_pounds(row['capacity_lbs'])} a month."
        for row in counties[:MOST_ASKED_ABOUT]
    ]
    text = "Agencies there take about all that they can. More food needs more pantry days or sites first."
    return Advice("Capacity", True, f"Add capacity in {_names(counties)}", text, items)


def _send_more(now: Row, short: list[Row], counties: list[Row]) -> Advice:
    short = sorted(short, key=lambda row: (not is_short(row["year_share"]), -_shortfall(row)[0]))
    items = [
        f"{row['county']}: {rough_pounds(lbs)} a month short, at {percent(share)} {period(months)}."
        + _next_door(row, counties, ENCLOSED_MILES) * is_short(row["year_share"])
        for row in short[:MOST_ASKED_ABOUT]
        for lbs, share, months in [_shortfall(row)]
    ]
    lacking = rough_pounds(sum(row["recent_fair_lbs"] - row["recent_lbs"] for row in short))
    text = (
        f"Lately {'it has' if len(short) == 1 else 'they have'} been {lacking} a month short of a fair share."
    )
    if now["drift"] == "behavior_change":
        items.append("If an emergency drew food elsewhere, that may be just what you meant.")
    return Advice(places().capitalize(), True, f"Send more to {_names(short)}", text, items)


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
    title = f"No {place()} is staying short"
    return Advice(places().capitalize(), False, title, f"{text}.", items * is_short(lowest["share"]))
