"""The body of a drift alert. `now` and `before` are rows of monthly_history throughout."""

from datetime import date

from dagster_project.place_word import places, worded
from dagster_project.text.county_drops import drop_details, new_falls
from dagster_project.text.county_moves import county_moves, move_details
from dagster_project.text.findings import (
    guessed_positions,
    is_one_county,
    miles_text,
    region_in_words,
    stock_is_known,
    weights_are_a_finding,
    weights_in_words,
    weights_region_in_words,
)
from dagster_project.text.narrative import idle_criteria
from dagster_project.text.wording import (
    CRITERIA,
    month_name,
    percent,
    pounds,
    rough_dollars,
    rough_pounds,
    triple,
    weights_text,
)
from dagster_project.warehouse.database import Database, Row, sql_file
from solvers.values import Triple

NO_NEARER = 0.02
"""A move toward or away from the target by less than this is not worth the word."""


def drift_details(db: Database, now: Row, before: Row) -> dict[str, list[str]]:
    """What a drift consists of, as lines under headings: pounds first, then miles and weights."""
    months = {"now": now["month"], "before": before["month"]}
    moves = county_moves(db, now | {"compared_with": before["month"]})
    drops = [row for row in new_falls(db, now["month"]) if not (row["retreat"] and moves.retreat)]
    moved = move_details(db, moves, told=[row["county"] for row in drops], through=now["month"])
    is_told = any(moved.values()) or is_one_county(now)
    details = {
        **moved,
        **drop_details(db, drops),
        f"From {month_name(before['month'])} to {month_name(now['month'])}": _figures(now, before),
        worded("Counties that moved most"): [] if is_told else _counties(db, months),
        "Facilities that moved most": _facilities(db, months, stock_is_known(now) and stock_is_known(before)),
        "The priorities that this shows": [
            *_priorities(db, now, before),
            guessed_positions(db, now["month"]),
        ],
    }
    return {heading: list(filter(None, lines)) for heading, lines in details.items() if any(lines)}


def _figures(now: Row, before: Row) -> list[str]:
    """A line for each of the two months' figures that the records support and that is not 0 in both."""
    stock_known = stock_is_known(now) and stock_is_known(before)

    def either(column: str) -> bool:
        return max(now[column] or 0, before[column] or 0) >= 1

    def of(row: Row) -> dict[str, str]:
        shipped = pounds(row["shipped_lbs"])
        figures = {f"Shipped to {places()}": shipped}
        if stock_known and either("left_lbs"):
            kept = ", less working stock" if either("working_lbs") else ""
            figures = {
                f"Food available{kept}": rough_pounds(row["supply_lbs"]),
                f"Reached {places()}": f"{shipped} ({percent(row['shipped_share'])} of it)",
                "Left over": rough_pounds(row["left_lbs"]),
            }
        elif either("waste_lbs"):
            figures["Thrown away"] = pounds(row["waste_lbs"] or 0)
        if either("direct_lbs"):
            figures["Direct food, besides"] = pounds(row["direct_lbs"])
        if either("inequity_lbs"):
            share = (
                f"{percent(row['inequity_share'])} of {'all food' if either('direct_lbs') else 'shipments'}"
            )
            figures["Beyond fair shares"] = f"{rough_pounds(row['inequity_lbs'] / 2)} ({share})"
        if either("cost_usd"):
            figures["Estimated transport cost"] = rough_dollars(row["cost_usd"])
        return figures

    old, new = of(before), of(now)
    return [f"{name}: {old[name]} before, {new[name]} now." for name in new]


def _priorities(db: Database, now: Row, before: Row) -> list[str]:
    idle = idle_criteria(db, now["month"])

    def state(row: Row) -> str:
        region = weights_region_in_words(row)
        weights = f"Weights: {weights_in_words(row, idle)}{f', mostly in {region}' * bool(region)}."
        return f"{region_in_words(row)}. {miles_text(row)}".strip() + f" {weights}"

    old, new = state(before), state(now)
    lines = [f"Unchanged: {new}"] if old == new else [f"Before: {old}", f"Now: {new}"]
    if now["episode"] == before["episode"]:
        lines.append("No one month made the change: the regions follow up to a year of them.")
    return lines + [_against_target(triple(row, "w"), now, before) for row in db.select("stated_weights")]


def _against_target(target: Triple, now: Row, before: Row) -> str:
    """A sentence on whether the weights neared the target, or "". It goes by ranges, as a mean can wander."""
    if not all(weights_are_a_finding(row) and stock_is_known(row) for row in (now, before)):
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


def _facilities(db: Database, months: dict[str, date], stock_known: bool) -> list[str]:
    def did(row: Row, when: str) -> str:
        any_left = stock_known and max(row["left_before"], row["left_now"]) >= 1
        left = f" and left {rough_pounds(row[f'left_{when}'])}" if any_left else ""
        return f"shipped {pounds(row[f'shipped_{when}'])}{left} {when}"

    if db.values(
        "SELECT count(DISTINCT facility) FROM inventory WHERE month IN ($before, $now)", **months
    ) == [1]:
        return []  # its figures are the bank's
    rows = db.rows(sql_file("driving_facilities"), **months)
    return [f"{row['facility']}: {did(row, 'before')}; {did(row, 'now')}." for row in rows]
