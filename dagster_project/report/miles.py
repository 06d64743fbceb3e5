"""The priorities in miles, and the three costs that show whether unevenness saved anything."""

from typing import NamedTuple

from dagster_project.text import findings
from dagster_project.text.shortfalls import period
from dagster_project.text.wording import percent
from dagster_project.warehouse.database import Row


class Worth(NamedTuple):
    label: str
    miles: str
    """Empty where the data shows none."""
    text: str


MEANINGS = {
    "equity": (
        "Fair shares",
        "are",
        "That is how much farther you would drive a pound, to take it from a county with too much to one "
        "with too little.",
    ),
    "effectiveness": (
        "Getting food out",
        "is",
        "That is how far you would drive a pound rather than leave it.",
    ),
}


def worths(now: Row, idle: list[str]) -> list[Worth]:
    """On shipments alone there is nothing to say of getting food out."""
    if now["unevenness"] is None:
        return []
    aims = [
        aim for aim in MEANINGS if aim not in idle and not (aim == "effectiveness" and now["shipments_only"])
    ]
    return [_worth(now, aim) for aim in aims]


def _worth(now: Row, aim: str) -> Worth:
    name, verb, meaning = MEANINGS[aim]
    if bounds := findings.miles_range(now, aim):
        if bounds[1] is None:
            meaning += " It may be far more: this is only what your shipments prove."
        return Worth(f"{name} {verb} worth", findings.in_miles(*bounds), meaning)
    if aim == "equity" and now["unevenness"] == "untraded":
        why = "Your unevenness does not buy much saving in transport, so it shows no price in miles."
    elif now["leftovers"] == "steady_stock":
        why = "It turns on whether your steady stock is kept on purpose."
    elif now["leftovers"] == "unknown":
        why = "That needs records of the food that comes in, as well as shipments."
    elif now["poor_fit"]:
        why = "No priorities explain this month well."
    elif now["unevenness"] == "untraded":
        why = "It cannot be told while the unevenness has causes other than transport cost."
    else:
        why = "Your shipments fit any number of miles."
    return Worth(name, "", why)


def three_costs(now: Row, savings: Row) -> Row | None:
    """The cheapest plans that ship as much as was shipped, for an uneven month."""
    if now["unevenness"] not in ("traded", "untraded") or not now["cost_usd"]:
        return None
    fairest = "As evenly as can be" if now["forced_lbs"] >= 1 else "In fair shares"
    bars = [
        (fairest, now["even_cost_usd"]),
        ("As you shared it", savings["same_pounds_cost_usd"]),
        ("As unevenly, to save the most", savings["cheapest_cost_usd"]),
    ]
    when, share = period(now["traded_months"]).capitalize(), now["traded_share"]
    if share is None:
        verdict = f"{when}, no way of being that uneven would have saved on transport."
    elif round(share, 2) <= 0:
        verdict = f"{when}, your unevenness saved none of what it could have saved."
    else:
        verdict = f"{when}, your unevenness saved {percent(min(share, 1))} of what it could have saved."
    return {"bars": bars, "most": max(cost for _, cost in bars) or 1, "verdict": verdict}
