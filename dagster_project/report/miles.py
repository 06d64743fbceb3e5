"""The priorities in miles, and the three costs that show whether unevenness saved anything."""

from typing import NamedTuple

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


def worths(now: Row, idle: list[str], same_cost_usd: float, price: float) -> list[Worth]:
    """The aims that have a figure, or else why none has. `price` is the cost of a pound-mile."""
    if now["unevenness"] is None or not now["cost_usd"]:
        return []
    found = [_extra_driving(now, same_cost_usd, price)] if now["unevenness"] == "untraded" else []
    for aim, (label, meaning) in MEANINGS.items():
        if aim not in idle and (bounds := findings.miles_range(now, aim)):
            more = " It may be far more: this is only what your shipments prove." * (bounds[1] is None)
            found.append(Worth(label, findings.in_miles(*bounds), meaning + more))
    return found or [Worth("Your priorities", "", _why_none(now))]


def _extra_driving(now: Row, same_cost_usd: float, price: float) -> Worth:
    extra = _miles(now["even_cost_usd"] - same_cost_usd, now, price)
    amount = f"{abs(extra):,.1f} miles {'more' if extra > 0 else 'less'} a pound"
    text = (
        "That is this month's average over all that you shipped. Your unevenness buys too little saving in "
        "transport to show what fair shares are worth to you."
    )
    return Worth("The fairest plan would drive", amount if round(extra, 1) else "no farther", text)


def _miles(cost_usd: float, now: Row, price: float) -> float:
    """How far the mean pound goes at that cost."""
    return float(cost_usd / price / (now["shipped_lbs"] or 1))


def _why_none(now: Row) -> str:
    if now["leftovers"] == "steady_stock":
        return "They turn on whether your steady stock is kept on purpose."
    if now["poor_fit"]:
        return "No priorities explain this month well."
    return "Your shipments fit any number of miles."


def three_costs(now: Row, savings: Row, price: float) -> Row | None:
    """The cheapest plans that ship as much as was shipped, for an uneven month."""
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
        verdict += " A real trade-off saves half or more."
    bars = [(label, cost, _miles(cost, now, price)) for label, cost in costs.items()]
    return {"bars": bars, "most": max(costs.values()) or 1, "verdict": verdict}
