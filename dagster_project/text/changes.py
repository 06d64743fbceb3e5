"""What changed, in a manager's words: the same in alerts, reports and the terminal."""

from datetime import date

from dagster_project.text.wording import (
    CRITERIA,
    NADIR_COLUMNS,
    POOR_FIT,
    REGIONS,
    dollars,
    month_name,
    percent,
    pounds,
    ranges_text,
    region_text,
    triple,
    weights_text,
)
from dagster_project.warehouse.database import Database, Row, sql_file

SHARES = {
    "shipped_share": "the share of food that reached counties",
    "inequity_share": "the share of food that went beyond fair shares",
}
NOTABLE_MOVE = 0.05
NO_NEARER = 0.02
"""A move toward or away from the target by less than this is not worth the word."""


def what_changed(db: Database, now: Row) -> str:
    """The latest drift up to this month."""
    history = db.rows("FROM monthly_history WHERE month <= $month ORDER BY month", month=now["month"])
    drifts = [row for row in history if row["drift"]]
    if len(history) == 1:
        return "This is the first month, so there is nothing to compare it with yet."
    if not drifts:
        return f"No change of priorities has been detected since {month_name(history[0]['month'])}."
    title = drift_title(drifts[-1], db.one("monthly_history", month=drifts[-1]["compared_with"]))
    if now["drift"]:
        return f"Something changed this month: {title}."
    since = month_name(drifts[-1]["month"])
    if back := [row for row in history if row["status"] == "resumed" and row["month"] > drifts[-1]["month"]]:
        return f"The change of {since} did not last: by {month_name(back[0]['month'])} things were as before."
    return f"No change has been detected since {since}, when {title}."


def drift_title(now: Row, before: Row) -> str:
    """A clause, such as "the weight on equity rose from 20% to 45%"."""
    if now["drift"] == "region_change":
        return (
            f"distribution moved from Region {before['region']} to Region {now['region']} "
            f"({REGIONS[now['region']]})"
        )
    if now["drift"] == "weight_shift" and not now["poor_fit"]:
        return _largest_move(now, before, {f"w_{name}": f"the weight on {name}" for name in CRITERIA})
    if any(abs(now[share] - before[share]) >= NOTABLE_MOVE for share in SHARES):
        return _largest_move(now, before, SHARES)
    return "the pattern of shipments changed"


def _largest_move(now: Row, before: Row, subjects: dict[str, str]) -> str:
    column = max(subjects, key=lambda column: abs(now[column] - before[column]))
    old, new = before[column], now[column]
    return f"{subjects[column]} {'rose' if new > old else 'fell'} from {percent(old)} to {percent(new)}"


def drift_details(db: Database, now: Row, before: Row) -> dict[str, list[str]]:
    """What a drift consists of, as lines under headings."""
    months = {"now": now["month"], "before": before["month"]}
    nadirs = db.one("nadirs", month=now["month"])
    idle = [name for name in CRITERIA if nadirs[NADIR_COLUMNS[name]] == 0]
    weights = [
        f"Before: {region_text(before['region'])}; {ranges_text(before, idle)}.",
        f"Now: {region_text(now['region'])}; {ranges_text(now, idle)}.",
        *_against_target(db, now, before),
        *([POOR_FIT] if now["poor_fit"] else []),
    ]
    details = {
        f"From {month_name(before['month'])} to {month_name(now['month'])}": _figures(now, before),
        "The priorities that this shows": weights,
        "Counties that moved most": _counties(db, months),
        "Facilities that moved most": _facilities(db, months),
    }
    return {heading: lines for heading, lines in details.items() if lines}


def _figures(now: Row, before: Row) -> list[str]:
    def of(row: Row) -> dict[str, str]:
        beyond = pounds(row["inequity_lbs"] / 2)
        return {
            "Food available": pounds(row["supply_lbs"]),
            "Reached counties": f"{pounds(row['shipped_lbs'])} ({percent(row['shipped_share'])} of it)",
            "Left over": pounds(row["left_lbs"]),
            "Beyond fair shares": f"{beyond} ({percent(row['inequity_share'])} of shipments)",
            "Estimated transport cost": dollars(row["cost_usd"]),
        }

    old, new = of(before), of(now)
    return [f"{name}: {old[name]} before, {new[name]} now." for name in new]


def _against_target(db: Database, now: Row, before: Row) -> list[str]:
    sentences = []
    for row in db.select("stated_weights"):
        target = triple(row, "w")
        old, new = (
            max(abs(a - b) for a, b in zip(triple(r, "w"), target, strict=True)) for r in (before, now)
        )
        way = (
            "neither toward nor away from"
            if abs(new - old) < NO_NEARER
            else "toward"
            if new < old
            else "away from"
        )
        sentences.append(
            f"This is a move {way} the target ({weights_text(target)}): the largest gap was "
            f"{old * 100:.0f} points and is {new * 100:.0f}."
        )
    return sentences


def _counties(db: Database, months: dict[str, date]) -> list[str]:
    return [
        f"{row['county']}: {pounds(row['lbs_before'])} ({percent(row['share_before'])} of its fair share) "
        f"before, {pounds(row['lbs_now'])} ({percent(row['share_now'])}) now."
        for row in db.rows(sql_file("driving_counties"), **months)
    ]


def _facilities(db: Database, months: dict[str, date]) -> list[str]:
    return [
        f"{row['facility']}: shipped {pounds(row['shipped_before'])} and left {pounds(row['left_before'])} "
        f"before; shipped {pounds(row['shipped_now'])} and left {pounds(row['left_now'])} now."
        for row in db.rows(sql_file("driving_facilities"), **months)
    ]
