"""What a manager can do about a month. Every piece rests on a figure in the tables."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from dagster_project.report.figures import span
from dagster_project.text.wording import CRITERIA, dollars, listed, percent, pounds, triple, weights_text
from dagster_project.warehouse.database import Row

SHORT_SHARE = 0.9
"""A county with less of its fair share is short, as in the view underserved_counties."""
MUCH_LEFT = 0.05
"""Of the supply."""
WORTH_SAVING = 0.02
"""Of the transport cost."""
NAMED = 3


class Advice(NamedTuple):
    topic: str
    act: bool
    title: str
    text: str
    items: Sequence[str] = ()


def advice(
    now: Row, counties: list[Row], facilities: list[Row], savings: Row, plans: dict[str, Row], on_target: bool
) -> list[Advice]:
    """Those that call for action come first."""
    pieces = [_fair_shares(now, counties)] if len(counties) > 1 and now["shipped_lbs"] > 0 else []
    pieces.append(_left_over(now, facilities))
    if now["cost_usd"] > 0:
        pieces.append(_routing(savings))
    if "target" in plans:
        pieces.append(_target(now, plans["target"], on_target))
    return sorted(pieces, key=lambda piece: not piece.act)


def _fair_shares(now: Row, counties: list[Row]) -> Advice:
    short = sorted((row for row in counties if row["months_short"]), key=lambda row: row["gap_lbs"])
    if not short:
        least = counties[0]
        text = f"The least served, {least['county']}, got {percent(least['share'])} of its fair share."
        return Advice("Counties", False, "No county is far short", text)
    items = [
        f"{row['county']}: {pounds(-row['gap_lbs'])} short, at {percent(row['share'])}"
        + (f", {row['months_short']} months running" if row["months_short"] > 1 else "")
        for row in short[:NAMED]
    ]
    who = "One county" if len(short) == 1 else f"{len(short):,} counties"
    text = f"{who} got under {percent(SHORT_SHARE)} of {'its' if len(short) == 1 else 'their'} fair share."
    if now["drift"]:
        text += " If an emergency drew food elsewhere, that may be just what you meant."
    title = f"Send more to {listed([row['county'] for row in short], most=NAMED)}"
    return Advice("Counties", True, title, text, items)


def _left_over(now: Row, facilities: list[Row]) -> Advice:
    share = now["left_lbs"] / now["supply_lbs"]
    waste = sum(row["waste_lbs"] for row in facilities)
    text = f"{percent(share)} of the food was left over"
    text += f", including {pounds(waste)} thrown away." if waste >= 1 else "."
    if share <= MUCH_LEFT:
        return Advice("Stock", False, "Little or no food is left", text)
    holders = [row for row in facilities[:NAMED] if row["left_lbs"] >= 1] if len(facilities) > 1 else []
    items = [f"{row['facility']}: {pounds(row['left_lbs'])}" for row in holders]
    title = f"Ask why {pounds(now['left_lbs'])} did not go out"
    return Advice(
        "Stock", True, title, f"{text} The model allows for no reserve, and you may want one.", items
    )


def _routing(savings: Row) -> Advice:
    cost, same, shifted = (
        savings[f"{name}_usd"] for name in ("actual_cost", "same_pounds_savings", "savings")
    )
    if same < WORTH_SAVING * cost:
        text = f"Other routes would save under {percent(WORTH_SAVING)}."
        if shifted >= WORTH_SAVING * cost:
            text += " To save more, you would have to favour nearer counties."
        return Advice("Routes", False, "Routes cost about the least they can", text)
    text = (
        f"Every county could have had the same pounds for {percent(same / cost)} less, by other transfers "
        "and lanes. That ignores truck sizes, timing and the mix of food, so expect to save less."
    )
    return Advice("Routes", True, f"Other routes could save up to {dollars(same)}", text)


def _target(now: Row, plan: Row, on_target: bool) -> Advice:
    target = triple(plan, "w")
    if on_target and not now["poor_fit"]:
        text = f"The target ({weights_text(target)}) is among the weights that explain what was done."
        return Advice("Target", False, "Practice agrees with the target", text)
    items = [
        _difference(plan["shipped_lbs"] - now["shipped_lbs"], pounds, "to counties"),
        _difference((plan["inequity_lbs"] - now["inequity_lbs"]) / 2, pounds, "beyond fair shares"),
        _difference(plan["cost_usd"] - now["cost_usd"], dollars, "for transport"),
    ]
    text = f"{_gap(now, dict(zip(CRITERIA, target, strict=True)))} The target's best plan means:"
    title = "Compare with the target's plan" if now["poor_fit"] else "Move toward the target, or revise it"
    return Advice("Target", True, title, text, items)


def _gap(now: Row, target: dict[str, float]) -> str:
    """The weight on which the target lies furthest outside its range."""
    if now["poor_fit"]:
        return "No weights explain this month well, and that includes the target."
    outside = {c: max(now[f"w_{c}_min"] - target[c], target[c] - now[f"w_{c}_max"]) for c in CRITERIA}
    name = max(CRITERIA, key=lambda name: round(outside[name], 9))
    if outside[name] < 0.005:
        return "Each target weight is within its range, but together they do not explain what was done."
    low, high = (percent(now[f"w_{name}_{end}"]) for end in ("min", "max"))
    return f"It puts {percent(target[name])} on {name}; practice shows {span(low, high)}."


def _difference(change: float, text: Callable[[float], str], what: str) -> str:
    if round(change) == 0:
        return f"the same {what}"
    return f"{text(abs(change))} {'more' if change > 0 else 'less'} {what}"
