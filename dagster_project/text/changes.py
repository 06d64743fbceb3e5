"""What changed, in a manager's words: the same in alerts, reports and the terminal.

`now` and `before` are rows of monthly_history throughout.
"""

from dataclasses import replace
from datetime import date

from dagster_project.text.county_drops import drop_details, drop_title, still_down, still_down_text
from dagster_project.text.county_moves import county_moves, move_details, not_back
from dagster_project.text.findings import (
    guessed_positions,
    miles_text,
    region_in_words,
    weights_are_a_finding,
    why_weights_say_little,
)
from dagster_project.text.wording import (
    CRITERIA,
    NADIR_COLUMNS,
    dollars,
    listed,
    month_name,
    percent,
    pounds,
    ranges_text,
    triple,
    weights_text,
)
from dagster_project.warehouse.database import Database, Row, sql_file
from solvers.drift.ranges import moved_weights
from solvers.values import Triple

SHARES = {
    "shipped_share": "the share of food that reached counties",
    "inequity_share": "the share of food that went beyond fair shares",
}
NOTABLE_MOVE = 0.05
NO_NEARER = 0.02
"""A move toward or away from the target by less than this is not worth the word."""


def what_changed(db: Database, now: Row) -> str:
    """The latest drift up to this month, and the counties that are getting less."""
    history = db.rows("FROM monthly_history WHERE month <= $month ORDER BY month", month=now["month"])
    if len(history) == 1:
        return "This is the first month, so there is nothing to compare it with yet."
    drops, down = db.select("county_changes", month=now["month"]), still_down(db, now["month"])
    counties = [f"{drop_title(drops)}."] if drops else []
    counties += still_down_text(down)
    drift = _latest_drift(db, history, besides_counties=bool(counties))
    return " ".join([drift, *counties] if now["drift"] else [*counties, drift]).strip()


def _latest_drift(db: Database, history: list[Row], *, besides_counties: bool) -> str:
    now, drifts = history[-1], [row for row in history if row["drift"]]
    if not drifts:
        nothing = "Beyond that, no" if besides_counties else "No"
        return f"{nothing} change of priorities has been detected since {month_name(history[0]['month'])}."
    drift, since = drifts[-1], month_name(drifts[-1]["month"])
    if now["drift"]:
        return f"Something changed this month: {drift_headline(db, drift)}."
    back = next(
        (row["month"] for row in history if row["status"] == "resumed" and row["month"] > drift["month"]),
        None,
    )
    if back is None:
        return f"The overall pattern last changed in {since}, when {drift_headline(db, drift)}."
    fell = db.values(
        "SELECT county FROM county_changes WHERE since <= $back AND month BETWEEN $back AND $month "
        "ORDER BY county",
        back=back,
        month=now["month"],
    )
    if stayed := list(dict.fromkeys([*fell, *not_back(db, drift, back, now["month"])])):
        return (
            f"After the change of {since}, the totals were as before by {month_name(back)}, "
            f"but the food that went to {listed(stayed)} was not."
        )
    if besides_counties:
        return ""  # it passed, but not everything is as before
    return f"The change of {since} did not last: by {month_name(back)} things were as before."


def drift_headline(db: Database, now: Row) -> str:
    """`drift_title`, or the counties that the drift consists of where they say more."""
    before = db.one("monthly_history", month=now["compared_with"])
    return ("" if _totals_lead(now, before) else county_moves(db, now).headline) or drift_title(now, before)


def _totals_lead(now: Row, before: Row) -> bool:
    """A new region, or a large move in the share shipped, says more than any county can."""
    return (
        now["drift"] == "region_change"
        or _share_moves(now, before).get("shipped_share", 0) > 2 * NOTABLE_MOVE
    )


def drift_title(now: Row, before: Row) -> str:
    """A clause, such as "the weight on equity rose from 20% to 45%"."""
    if now["drift"] == "region_change":
        return f"distribution moved from Region {before['region']} to {region_in_words(now)}"
    if now["drift"] == "weight_shift" and (weights := _weights_that_moved(now, before)):
        return _largest_move(now, before, {f"w_{name}": f"the weight on {name}" for name in weights})
    if shares := {
        name: SHARES[name] for name, move in _share_moves(now, before).items() if move >= NOTABLE_MOVE
    }:
        return _largest_move(now, before, shares)
    old, new = (row["cost_usd"] / (row["shipped_lbs"] or 1) for row in (before, now))
    if old and new and abs(new / old - 1) > 2 * NOTABLE_MOVE:
        return f"transport cost per pound {'rose' if new > old else 'fell'} by {percent(abs(new / old - 1))}"
    return "the pattern of shipments changed"


def _weights_that_moved(now: Row, before: Row) -> list[str]:
    if not (weights_are_a_finding(now) and weights_are_a_finding(before)):
        return []
    old, new = (
        [[row[f"w_{name}{end}"] for name in CRITERIA] for end in ("_min", "", "_max")]
        for row in (before, now)
    )
    return [
        name for name, moved in zip(CRITERIA, moved_weights(old, new, NOTABLE_MOVE), strict=True) if moved
    ]


def _share_moves(now: Row, before: Row) -> dict[str, float]:
    known = ["inequity_share"] if _shipments_only(now, before) else SHARES
    return {name: abs(now[name] - before[name]) for name in known}


def _shipments_only(*months: Row) -> bool:
    return any(month.get("shipments_only") for month in months)


def _largest_move(now: Row, before: Row, subjects: dict[str, str]) -> str:
    column = max(subjects, key=lambda column: abs(now[column] - before[column]))
    old, new = before[column], now[column]
    return f"{subjects[column]} {'rose' if new > old else 'fell'} from {percent(old)} to {percent(new)}"


def drift_details(db: Database, now: Row, before: Row) -> dict[str, list[str]]:
    """What a drift consists of, as lines under headings."""
    months = {"now": now["month"], "before": before["month"]}
    drops = db.select("county_changes", month=now["month"])
    moves = county_moves(db, now | {"compared_with": before["month"]})
    if _totals_lead(now, before):
        moves = replace(moves, rose=[])
    figures = [*_figures(now, before), guessed_positions(db, now["month"])]
    details = {
        f"From {month_name(before['month'])} to {month_name(now['month'])}": figures,
        **drop_details(db, drops),
        **move_details(db, moves, told=[row["county"] for row in drops]),
        "Counties that moved most": [] if moves.rose else _counties(db, months),
        "Facilities that moved most": _facilities(db, months, _shipments_only(now, before)),
        "The priorities that this shows": _priorities(db, now, before),
    }
    return {heading: list(filter(None, lines)) for heading, lines in details.items() if any(lines)}


def _figures(now: Row, before: Row) -> list[str]:
    def of(row: Row) -> dict[str, str]:
        figures = {"Shipped to counties": pounds(row["shipped_lbs"])}
        if not _shipments_only(now, before):
            kept = ", less working stock" if now["working_lbs"] or before["working_lbs"] else ""
            figures = {
                f"Food available{kept}": pounds(row["supply_lbs"]),
                "Reached counties": f"{pounds(row['shipped_lbs'])} ({percent(row['shipped_share'])} of it)",
                "Left over": pounds(row["left_lbs"]),
            }
        of_what = "shipments"
        if now["direct_lbs"] or before["direct_lbs"]:
            figures["Direct food, besides"], of_what = pounds(row["direct_lbs"]), "all food"
        beyond = f"{pounds(row['inequity_lbs'] / 2)} ({percent(row['inequity_share'])} of {of_what})"
        return figures | {"Beyond fair shares": beyond, "Estimated transport cost": dollars(row["cost_usd"])}

    old, new = of(before), of(now)
    return [f"{name}: {old[name]} before, {new[name]} now." for name in new]


def _priorities(db: Database, now: Row, before: Row) -> list[str]:
    nadirs = db.one("nadirs", month=now["month"])
    idle = [name for name in CRITERIA if nadirs[NADIR_COLUMNS[name]] == 0]

    def state(row: Row) -> str:
        weights = f"; {ranges_text(row, idle)}" if weights_are_a_finding(row) else ""
        return f"{region_in_words(row)}{weights}. {miles_text(row)}".strip()

    lines = [f"Before: {state(before)}", f"Now: {state(now)}"]
    if now["episode"] == before["episode"]:
        lines.append("No one month made the change: the region follows up to a year of them.")
    if why := why_weights_say_little(now):
        lines.append(f"The weights are no finding: {why}.")
    return lines + [_against_target(triple(row, "w"), now, before) for row in db.select("stated_weights")]


def _against_target(target: Triple, now: Row, before: Row) -> str:
    """Judged by the ranges, since a mean can move when they do not."""
    if any(
        row["poor_fit"] or not miles_text(row) or row["unevenness"] == "untraded" for row in (now, before)
    ):
        return ""

    def gap(row: Row) -> float:
        ends = (
            (row[f"w_{name}_min"] - aim, aim - row[f"w_{name}_max"])
            for name, aim in zip(CRITERIA, target, strict=True)
        )
        return float(max(0, *map(max, ends)))

    old, new = gap(before), gap(now)
    if abs(new - old) < NO_NEARER:
        return ""
    return (
        f"This is a move {'toward' if new < old else 'away from'} the target ({weights_text(target)}): "
        f"it was {old * 100:.0f} points outside the ranges that fit, and is {new * 100:.0f}."
    )


def _counties(db: Database, months: dict[str, date]) -> list[str]:
    return [
        f"{row['county']}: {pounds(row['lbs_before'])} ({percent(row['share_before'])} of its fair share) "
        f"before, {pounds(row['lbs_now'])} ({percent(row['share_now'])}) now."
        for row in db.rows(sql_file("driving_counties"), **months)
    ]


def _facilities(db: Database, months: dict[str, date], shipments_only: bool) -> list[str]:
    def did(row: Row, when: str) -> str:
        left = "" if shipments_only else f" and left {pounds(row[f'left_{when}'])}"
        return f"shipped {pounds(row[f'shipped_{when}'])}{left} {when}"

    rows = db.rows(sql_file("driving_facilities"), **months)
    return [f"{row['facility']}: {did(row, 'before')}; {did(row, 'now')}." for row in rows]
