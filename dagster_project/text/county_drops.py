"""Counties that are being left behind, in a manager's words. `drops` are rows of county_changes."""

from collections.abc import Sequence
from datetime import date

from dagster_project.months import add_months
from dagster_project.text.wording import listed, month_name, percent, pounds
from dagster_project.warehouse.county_history import county_history
from dagster_project.warehouse.database import Database, Row, sql_file
from solvers.drift.counties import LISTED_MONTHS, ORDINARY, recovered

MOST_AGENCIES = 3
MOST_OF_IT = 2 / 3
LATELY_MONTHS = 3


def drop_title(drops: Sequence[Row]) -> str:
    """A clause, such as "Cedar has received 52% less than usual since June 2024"."""
    return ", and ".join(
        f"{_names(rows)} {'has' if len(rows) == 1 else 'have'} received {_how_much_less(rows)}"
        for rows in _groups(drops)
    )


def _groups(drops: Sequence[Row]) -> list[list[Row]]:
    """Those of a retreat from far counties, then the others."""
    return [rows for side in (True, False) if (rows := [row for row in drops if row["retreat"] == side])]


def _names(drops: Sequence[Row]) -> str:
    if len(drops) > 1 and drops[0]["retreat"]:
        return f"{len(drops)} of the farthest counties"
    return listed([row["county"] for row in drops])


def _totals(drops: Sequence[Row]) -> tuple[float, float]:
    return sum(row["usual_lbs"] for row in drops), sum(row["received_lbs"] for row in drops)


def _how_much_less(drops: Sequence[Row]) -> str:
    usual, received = _totals(drops)
    starts = {row["since"] for row in drops}
    since = f"since {month_name(min(starts))}" if len(starts) == 1 else "in recent months"
    if round(received) == 0:
        return f"nothing {since}"
    less = percent(min(1 - received / usual, 0.99))
    return f"{less} less than usual{' between them' if len(drops) > 1 else ''} {since}"


def drop_details(db: Database, drops: Sequence[Row]) -> dict[str, list[str]]:
    """One month's drops as lines under headings, the largest loss first."""
    if not drops:
        return {}
    causes = causes_of(db, drops, through=drops[0]["month"])
    details: dict[str, list[str]] = {}
    for row in sorted(drops, key=lambda row: (not row["retreat"], row["received_lbs"] - row["usual_lbs"])):
        heading = f"{'Far counties' if row['retreat'] else 'Counties'} that are getting less than usual"
        details.setdefault(heading, []).append(f"{_figures(row)} {causes[row['county']]}".strip())
    return details


def _figures(row: Row) -> str:
    said = (
        f"{row['county']}: {pounds(row['received_lbs'])} a month since {month_name(row['since'])}, "
        f"down from a usual {pounds(row['usual_lbs'])}."
    )
    if row["share"] is None:
        return said
    who = f"Its area, {row['area']}, gets" if row["area"] else "That is"
    before = "" if row["usual_share"] is None else f"; it was {percent(row['usual_share'])}"
    return f"{said} {who} {percent(row['share'])} of its fair share{before}."


def causes_of(db: Database, drops: Sequence[Row], through: date) -> dict[str, str]:
    """By county, the sentences on where its fall lies; "" where the exports do not tell."""
    columns = {
        name: [row[name] for row in drops] for name in ("county", "since", "usual_lbs", "received_lbs")
    }
    sources = db.rows(sql_file("driving_agencies"), month=through, **columns)
    return {
        row["county"]: " ".join(_causes(row, [one for one in sources if one["county"] == row["county"]]))
        for row in drops
    }


def _causes(row: Row, sources: Sequence[Row]) -> list[str]:
    """The fewest agencies that account for most of the fall, and direct food if that does."""
    most = MOST_OF_IT * (row["usual_lbs"] - row["received_lbs"])

    def lost(*some: Row) -> float:
        return float(sum(source["lbs_before"] - source["lbs_now"] for source in some))

    def change(source: Row) -> str:
        return f"from {pounds(source['lbs_before'])} to {pounds(source['lbs_now'])}"

    sentences = [
        f"Its direct food fell {change(one)}." for one in sources if one["is_direct"] and lost(one) >= most
    ]
    agencies = [source for source in sources if not source["is_direct"]]
    # Agencies that are on record only before the fall, or only since, would seem to have closed or opened.
    named_before, named_now = (
        sum(agency[column] for agency in agencies) for column in ("lbs_before", "lbs_now")
    )
    if named_before < row["usual_lbs"] / 2 or named_now < row["received_lbs"] / 2 or lost(agencies[0]) <= 0:
        return sentences
    for count in range(1, (1 if row["retreat"] else MOST_AGENCIES) + 1):
        if lost(*agencies[:count]) >= most:
            falls = listed([f"{agency['agency']} ({change(agency)})" for agency in agencies[:count]])
            return [f"Most of the fall is at {falls}.", *sentences]
    return [f"The agency that lost most is {agencies[0]['agency']} ({change(agencies[0])}).", *sentences]


def still_down(db: Database, month: date) -> list[Row]:
    """The earlier drops of the past year that still stand, with their pounds and shares as of late."""
    drops = db.rows(
        "FROM county_changes WHERE month > $year_ago AND month < $month ORDER BY month, county",
        year_ago=add_months(month, -LISTED_MONTHS),
        month=month,
    )
    if not drops:
        return []
    history, found = county_history(db, month), []
    for row in drops:
        if row["county"] not in history.counties or recovered(history.tested, history.drop(row)) is not None:
            continue
        first = max(history.months.index(row["since"]), len(history.months) - LATELY_MONTHS)
        county = history.counties.index(row["county"])
        lately, fair = (float(lbs[first:, county].mean()) for lbs in (history.pounds, history.fair_lbs))
        if lately < (1 - ORDINARY) * row["usual_lbs"]:
            found.append(
                row
                | {"received_lbs": lately, "fair_share_lbs": fair, "share": lately / fair if fair else None}
            )
    return found


def still_down_text(drops: Sequence[Row]) -> list[str]:
    """A sentence for the far counties, and one for the others."""
    sentences = []
    for rows in _groups(drops):
        usual, lately = _totals(rows)
        starts = {row["since"] for row in rows}
        before = f"before {month_name(min(starts))}" if len(starts) == 1 else "before"
        verb, together, its = ("is", "", "its") if len(rows) == 1 else ("are", " between them", "their")
        fair = sum(row["fair_share_lbs"] for row in rows)
        share = f" ({percent(lately / fair)} of {its} fair share)" if fair else ""
        sentences.append(
            f"{_names(rows)} {verb} still getting less: {pounds(lately)} a month{together} lately{share}, "
            f"against {pounds(usual)} {before}."
        )
    return sentences
