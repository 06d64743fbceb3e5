"""The priorities in miles, and the three costs that show whether unevenness saved anything."""

from typing import NamedTuple

from dagster_project.place_word import worded
from dagster_project.text import findings
from dagster_project.text.shortfalls import period
from dagster_project.text.wording import percent
from dagster_project.warehouse.database import Row
from solvers.trade_offs import TRADED_FROM


class Worth(NamedTuple):
    label: str
    miles: str
    """Empty where the data shows none."""
    text: str


MEANINGS = {
    "equity": (
        "Fair shares are worth",
        "That is how much farther you would drive a pound, to take it from a county with too much to one "
        "with too little.",
    ),
    "effectiveness": (
        "Getting food out is worth",
        "That is how far you would drive a pound rather than leave it.",
    ),
}


def worths(now: Row, idle: list[str], same_cost_usd: float = 0, price: float = 0) -> list[Worth]:
    """A card for each aim that has a figure in miles, or else for why none has.

    The last two arguments are accepted for older callers, and not used.
    """
    if now["unevenness"] is None or not now["cost_usd"]:
        return []
    found = []
    for aim, (label, meaning) in MEANINGS.items():
        if aim not in idle and (bounds := findings.miles_range(now, aim)):
            more = " It may be far more: this is only what your shipments prove." * (bounds[1] is None)
            found.append(Worth(label, findings.in_miles(*bounds), worded(meaning) + more))
    return found or [Worth("Your priorities", "", _why_none(now))]


def _miles(cost_usd: float, now: Row, price: float) -> float:
    """How far the mean pound goes at that cost."""
    return float(cost_usd / price / (now["shipped_lbs"] or 1))


def _why_none(now: Row) -> str:
    if now["leftovers"] == "steady_stock":
        return "They turn on whether your steady stock is kept on purpose."
    if now.get("open_because"):
        return "The finding says why, and what would settle it."
    return "Your shipments fit any number of miles."


def three_costs(now: Row, savings: Row, price: float) -> Row | None:
    """For an uneven month: a bar for each cheapest plan that ships as much, and what the unevenness saved."""
    if now["unevenness"] not in ("traded", "untraded") or not now["cost_usd"]:
        return None
    costs = {
        "As evenly as can be" if now["forced_lbs"] >= 1 else "In fair shares": now["even_cost_usd"],
        "As you shared it": savings["same_pounds_cost_usd"],
        "As unevenly, to save the most": savings["cheapest_cost_usd"],
    }
    when, share = period(now["traded_months"]).capitalize(), now["traded_share"]
    if share is None:
        verdict = f"{when}, no way of being that uneven would have saved on transport."
    else:
        part = (
            "none" if share < findings.TRACE else percent(min(share, 0.49) if share < TRADED_FROM else share)
        )
        verdict = f"{when}, your unevenness saved {part} of what it could have."
        verdict += " A real trade-off saves half or more, and more than chance would."
    # On the last leg alone, the first cost is priced otherwise than the other two.
    bars = [
        (label, cost, _miles(cost, now, price)) for label, cost in costs.items() if not now["last_leg_only"]
    ]
    return {"bars": bars, "most": max(costs.values()) or 1, "verdict": verdict}
