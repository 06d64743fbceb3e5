"""What a manager can do about a month. Every piece rests on a figure in the tables."""

from collections.abc import Callable, Sequence

from dagster_project.report.cards import Advice
from dagster_project.report.county_advice import county_advice
from dagster_project.report.figures import span
from dagster_project.report.triangle import FAR_APART
from dagster_project.text import findings
from dagster_project.text.findings import MUCH_LEFT
from dagster_project.text.shortfalls import NAMED, SHORT_SHARE
from dagster_project.text.verdict import KEEP_STOCK, left_over
from dagster_project.text.wording import CRITERIA, dollars, percent, pounds, triple, weights_text
from dagster_project.warehouse.database import Row

__all__ = ["MUCH_LEFT", "NAMED", "SHORT_SHARE", "WORTH_SAVING", "Advice", "advice", "ships_as_much"]

WORTH_SAVING = 0.02
"""Of the transport cost."""


def advice(
    now: Row,
    counties: list[Row],
    facilities: list[Row],
    savings: Row,
    plans: dict[str, Row],
    on_target: bool,
    drops: Sequence[Row] = (),
) -> list[Advice]:
    """Those that call for action come first. `drops` are rows of county_changes that still stand."""
    pieces = (
        county_advice(now, counties, drops) if len(counties) > 1 and findings.received_lbs(now) > 0 else []
    )
    if not now["shipments_only"]:
        pieces.append(
            _steady_stock(now) if now["leftovers"] == "steady_stock" else _left_over(now, facilities)
        )
    if now["cost_usd"] > 0 and len(facilities) > 1:
        pieces.append(_routing(savings, any(row["position_guessed"] for row in facilities)))
    if "target" in plans and (not now["shipments_only"] or ships_as_much(plans["target"], now)):
        pieces.append(_target(now, plans["target"], on_target))
    return sorted(pieces, key=lambda piece: not piece.act)


def ships_as_much(plan: Row, now: Row) -> bool:
    """On shipments alone, only such a plan can be compared without a word on leftovers."""
    return bool(plan["shipped_lbs"] >= 0.999 * now["shipped_lbs"])


def _steady_stock(now: Row) -> Advice:
    title = f"Is the {pounds(now['left_lbs'] - now['waste_lbs'])} of stock kept on purpose?"
    text = "Most food banks keep some stock to work with. Until yours is declared, it counts as left over."
    return Advice("Stock", True, title, text, settings=f"if it is, {KEEP_STOCK}.")


def _left_over(now: Row, facilities: list[Row]) -> Advice:
    text = left_over(now)
    if now["working_lbs"]:
        text += f" That does not count {pounds(now['working_lbs'])} of working stock"
        text += (
            f", which is {now['stock_days']:.0f} days of shipments."
            if now["working_lbs"] >= now["stock_lbs"] - 1
            else "."
        )
    if now["left_lbs"] <= MUCH_LEFT * now["supply_lbs"]:
        return Advice("Stock", False, "Little or no food is left", text)
    if findings.left_share(now) <= MUCH_LEFT:
        title = f"Counties had no capacity for {pounds(findings.forced_left_lbs(now))}"
        return Advice("Stock", True, title, f"{text} More can go out only if agencies can take more.")
    if now["waste_lbs"] > now["left_lbs"] / 2:
        text += " Food that arrived unfit to give out counts here too."
    holders = [row for row in facilities[:NAMED] if row["left_lbs"] >= 1] if len(facilities) > 1 else []
    items = [f"{row['facility']}: {pounds(row['left_lbs'])}" for row in holders]
    is_undeclared = (
        not now["working_lbs"] and now["left_lbs"] - now["waste_lbs"] > MUCH_LEFT * now["supply_lbs"]
    )
    settings = f"if some of it is kept on purpose, {KEEP_STOCK}." if is_undeclared else ""
    return Advice("Stock", True, f"Ask why {pounds(now['left_lbs'])} did not go out", text, items, settings)


def _routing(savings: Row, is_guess: bool) -> Advice:
    cost, same, shifted = (
        savings[f"{name}_usd"] for name in ("actual_cost", "same_pounds_savings", "savings")
    )
    guess = " This rests on guessed positions of facilities." if is_guess else ""
    if same < WORTH_SAVING * cost:
        text = f"Other routes would save under {percent(WORTH_SAVING)}."
        if shifted >= WORTH_SAVING * cost:
            text += " To save more, you would have to favour nearer counties."
        return Advice("Routes", False, "Routes cost about the least they can", text + guess)
    text = (
        f"Every county could have had the same pounds for {percent(same / cost)} less, by other transfers "
        "and lanes. That ignores truck sizes, timing and the mix of food, so expect to save less."
    )
    return Advice("Routes", True, f"Other routes could save up to {dollars(same)}", text + guess)


def _target(now: Row, plan: Row, on_target: bool) -> Advice:
    target = triple(plan, "w")
    more_lbs, more_beyond = (
        plan["shipped_lbs"] - now["shipped_lbs"],
        (plan["inequity_lbs"] - now["inequity_lbs"]) / 2,
    )
    is_supported = findings.weights_are_supported(now)
    if on_target and is_supported and findings.month_region(now) == now["region"]:
        text = f"The target ({weights_text(target)}) is among the weights that explain what was done."
        return Advice("Target", False, "Practice agrees with the target", text)
    items = [
        _difference(more_beyond, pounds, "beyond fair shares"),
        _difference(plan["cost_usd"] - now["cost_usd"], dollars, "for transport"),
    ]
    if not now["shipments_only"]:
        items.insert(0, _difference(more_lbs, pounds, "to counties"))
    text = "The best plan for your target weights means:"
    if max(abs(more_lbs), abs(more_beyond)) <= FAR_APART / 4 * now["supply_lbs"]:
        return Advice("Target", False, "Shipments are close to the target's plan", text, items)
    if is_supported and not on_target:
        text = f"{_gap(now, dict(zip(CRITERIA, target, strict=True)))} {text}"
        return Advice("Target", True, "Move toward the target, or revise it", text, items)
    return Advice("Target", True, "Compare with the target's plan", text, items)


def _gap(now: Row, target: dict[str, float]) -> str:
    """The weight on which the target lies furthest outside its range."""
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
