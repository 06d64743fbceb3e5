"""Counties that are being left behind, in a manager's words. `drops` are rows of county_changes."""

from collections.abc import Sequence
from datetime import date

from dagster_project.months import add_months
from dagster_project.place_word import places, worded
from dagster_project.text.before_and_after import USUAL_MONTHS, BeforeAndAfter, county_pounds
from dagster_project.text.wording import listed, month_name, percent, rough_pounds
from dagster_project.warehouse.county_history import county_history
from dagster_project.warehouse.database import Database, Row, sql_file
from dagster_project.warehouse.notes import exceptional_months
from solvers.drift.counties import LISTED_MONTHS, ORDINARY, recovered

MOST_AGENCIES = 3
MOST_OF_IT = 2 / 3
LATELY_MONTHS = 3
_GENERAL_FALL = 0.25
"""Where all other counties are down by this share, a county's fall is told as part of theirs."""


def new_falls(db: Database, month: date) -> list[Row]:
    """The falls that the month showed, worst off first. Each row gains `others_fell`: see `_in_context`."""
    return _in_context(db, db.select("county_changes", month=month), month)


def falls_in_force(db: Database, month: date) -> list[Row]:
    """Each county's latest fall, whether new in the month or still standing, worst off first."""
    latest = {row["county"]: row for row in (*still_down(db, month), *new_falls(db, month))}
    return _worst_first([*latest.values()])


def is_left_behind(row: Row) -> bool:
    """False for a county that has fallen, but still gets its fair share or more."""
    return row["share"] is None or round(row["share"], 2) < 1


def _worst_first(drops: Sequence[Row]) -> list[Row]:
    return sorted(drops, key=lambda row: (row["share"] or 0, row["county"]))


def _in_context(db: Database, drops: Sequence[Row], month: date, last: int | None = None) -> list[Row]:
    """The rows, worst off first, with `others_fell`: the share by which the other counties' pounds fell too.

    It is 0 for an ordinary swing. It is measured since the first fall, or over the `last` months of that.
    """
    if not drops:
        return []
    since, odd = min(row["since"] for row in drops), exceptional_months(db) - {month}
    months = [when for when in county_pounds(db) if when <= month]
    before = [when for when in months if when < since and when not in odd][-USUAL_MONTHS:] or months[:1]
    after = [when for when in months if when >= since and when not in odd]
    pair = BeforeAndAfter.read(db, before, after[-(last or len(after)) :])
    fell = -pair.growth(~pair.group([row["county"] for row in drops]))
    return _worst_first([row | {"others_fell": fell if fell >= _GENERAL_FALL else 0.0} for row in drops])


def drop_title(drops: Sequence[Row]) -> str:
    """A clause, such as "Cedar has received 52% less than usual since June 2024". The worst off lead."""
    short = [row for row in drops if is_left_behind(row)]
    rows = _worst_first(short or drops)
    title = f"{_names(rows)} {'has' if len(rows) == 1 else 'have'} received {_how_much_less(rows)}"
    if not short:
        share = f"it still gets {percent(rows[0]['share'])} of its fair share"
        title += f", though {share if len(rows) == 1 else 'each still gets its fair share'}"
    if fell := rows[0].get("others_fell"):
        return f"Shipments have fallen all round: {title}, and the other {places()} {percent(fell)} less"
    return title


def _names(drops: Sequence[Row]) -> str:
    if len(drops) > 1 and all(row["retreat"] for row in drops):
        return f"{len(drops)} of the farthest {places()}"
    return listed([row["county"] for row in drops], 4)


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
    """One month's drops as lines under a heading, the worst off first."""
    if not drops:
        return {}
    causes = causes_of(db, drops, through=drops[0]["month"])
    lines = [f"{_figures(row)} {causes[row['county']]}".strip() for row in _worst_first(drops)]
    return {worded("Counties that are getting less than usual"): lines}


def _figures(row: Row) -> str:
    said = (
        f"{row['county']}: {rough_pounds(row['received_lbs'])} a month since {month_name(row['since'])}, "
        f"down from a usual {rough_pounds(row['usual_lbs'])}."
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
        return f"from {rough_pounds(source['lbs_before'])} to {rough_pounds(source['lbs_now'])}"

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
    """The earlier drops of the past year that still stand, worst off first, with their figures as of late."""
    year_ago = add_months(month, -LISTED_MONTHS)
    drops = [row for row in db.select("county_changes") if year_ago < row["month"] < month]
    if not drops:
        return []
    history, odd = county_history(db, month), exceptional_months(db)
    found: dict[str, Row] = {}
    for row in drops:
        if row["county"] not in history.counties or recovered(history.tested, history.drop(row)) is not None:
            continue
        since = [at for at, when in enumerate(history.months) if when >= row["since"] and when not in odd]
        months, county = since[-LATELY_MONTHS:] or [-1], history.counties.index(row["county"])
        lately, fair = (float(lbs[months, county].mean()) for lbs in (history.pounds, history.fair_lbs))
        if lately < (1 - ORDINARY) * row["usual_lbs"]:
            figures = {
                "received_lbs": lately,
                "fair_share_lbs": fair,
                "share": lately / fair if fair else None,
            }
            found[row["county"]] = row | figures
    return _in_context(db, [*found.values()], month, LATELY_MONTHS)


def still_down_text(drops: Sequence[Row]) -> list[str]:
    """A sentence on those rows of `still_down` that are left behind, or none if there are none."""
    rows = _worst_first([row for row in drops if is_left_behind(row)])
    if not rows:
        return []
    usual, lately = _totals(rows)
    starts = {row["since"] for row in rows}
    before = f"before {month_name(min(starts))}" if len(starts) == 1 else "before"
    verb, together, its = ("is", "", "its") if len(rows) == 1 else ("are", " between them", "their")
    fair = sum(row["fair_share_lbs"] for row in rows)
    share = f" ({percent(lately / fair)} of {its} fair share)" if fair else ""
    fell = rows[0].get("others_fell")
    opening = f"Shipments are down by {percent(fell)} elsewhere, and " if fell else ""
    return [
        f"{opening}{_names(rows)} {verb} still getting less: {rough_pounds(lately)} a month{together} "
        f"lately{share}, against {rough_pounds(usual)} {before}."
    ]
