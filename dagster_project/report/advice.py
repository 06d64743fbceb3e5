"""What a manager can do about a month. Every piece rests on a figure in the tables."""

from collections.abc import Callable, Sequence

from dagster_project.place_word import places
from dagster_project.report.cards import Advice
from dagster_project.report.county_advice import county_advice
from dagster_project.report.figures import span
from dagster_project.report.triangle import FAR_APART
from dagster_project.text import findings
from dagster_project.text.findings import MUCH_LEFT
from dagster_project.text.shortfalls import NAMED
from dagster_project.text.verdict import KEEP_STOCK, left_over
from dagster_project.text.wording import (
    CRITERIA,
    listed,
    percent,
    pounds,
    rough_dollars,
    rough_pounds,
    triple,
    weights_text,
)
from dagster_project.warehouse.database import Row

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
    notes: Sequence[Row] = (),
) -> list[Advice]:
    """A month's cards: what calls for action, the weightiest first; then what is known; then what is fine.

    `drops` are rows of county_changes that still stand.
    """
    is_shared = len(counties) > 1 and findings.received_lbs(now) > 0
    pieces = county_advice(now, counties, drops, notes) if is_shared else []
    if stock := _stock(now, facilities):
        # It goes ahead of the counties if more food was left than went to the wrong ones.
        pieces.insert(0 if now["left_lbs"] > now["inequity_lbs"] / 2 else len(pieces), stock)
    if now["cost_usd"] > 0 and len(facilities) > 1:
        pieces.append(_routing(savings, any(row["position_guessed"] for row in facilities)))
    if "target" in plans and (findings.stock_is_known(now) or ships_as_much(plans["target"], now)):
        pieces.append(_target(now, plans["target"], on_target))
    return sorted(pieces, key=lambda piece: (not piece.act, not piece.known))


def ships_as_much(plan: Row, now: Row) -> bool:
    """Whether a plan ships all that was shipped. Where the stock is not known, no other can be compared."""
    return bool(plan["shipped_lbs"] >= 0.999 * now["shipped_lbs"])


def _stock(now: Row, facilities: list[Row]) -> Advice | None:
    """The card on food that did not go out. Where the stock is not known, only recorded waste gets one."""
    if findings.stock_is_known(now):
        return _steady_stock(now) if now["leftovers"] == "steady_stock" else _left_over(now, facilities)
    if now["shipments_only"] or now["waste_lbs"] <= MUCH_LEFT * now["supply_lbs"]:
        return None
    title = f"Ask why {pounds(now['waste_lbs'])} was thrown away"
    return Advice("Waste", True, title, "Ask whether it arrived unfit, or waited too long.")


def _steady_stock(now: Row) -> Advice:
    title = f"Is the {rough_pounds(now['left_lbs'] - now['waste_lbs'])} of stock kept on purpose?"
    text = "Most food banks keep some stock to work with. Until yours is declared, it counts as left over."
    return Advice("Stock", True, title, text, settings=f"if it is, {KEEP_STOCK}.")


def _left_over(now: Row, facilities: list[Row]) -> Advice:
    items = [left_over(now)]
    if now["working_lbs"]:
        items.append(f"That does not count {rough_pounds(now['working_lbs'])} of working stock.")
    if now["left_lbs"] <= MUCH_LEFT * now["supply_lbs"]:
        return Advice("Stock", False, "Little or no food is left", items[0], items[1:])
    if findings.left_share(now) <= MUCH_LEFT:
        title = f"{places().capitalize()} had no capacity for {rough_pounds(findings.forced_left_lbs(now))}"
        return Advice("Stock", True, title, "More can go out only if agencies can take more.", items)
    text = "Most of it is still on the books. Ask whether orders fell, or deliveries were held up."
    if now["waste_lbs"] > now["left_lbs"] / 2:
        text = "Most of it was thrown away. Ask whether it arrived unfit, or waited too long."
    holders = [row for row in facilities[:NAMED] if row["left_lbs"] >= 1] if len(facilities) > 1 else []
    items += [f"{row['facility']}: {rough_pounds(row['left_lbs'])}" for row in holders]
    is_undeclared = (
        not now["working_lbs"] and now["left_lbs"] - now["waste_lbs"] > MUCH_LEFT * now["supply_lbs"]
    )
    settings = f"if some of it is kept on purpose, {KEEP_STOCK}." if is_undeclared else ""
    return Advice(
        "Stock", True, f"Ask why {rough_pounds(now['left_lbs'])} did not go out", text, items, settings
    )


def _routing(savings: Row, is_guess: bool) -> Advice:
    cost, same, shifted = (
        savings[f"{name}_usd"] for name in ("actual_cost", "same_pounds_savings", "savings")
    )
    guess = " This rests on guessed positions of facilities." if is_guess else ""
    if same < WORTH_SAVING * cost:
        text = f"Other routes would save under {percent(WORTH_SAVING)}."
        if shifted >= WORTH_SAVING * cost:
            text += f" To save more, you would have to favour nearer {places()}."
        return Advice("Routes", False, "Routes cost about the least they can", text + guess)
    text = (
        f"The same deliveries could have cost {percent(same / cost)} less, by other transfers and lanes. "
        "Real trucks and timing will save less."
    )
    return Advice("Routes", True, f"Other routes could save up to {rough_dollars(same)}", text + guess)


def _target(now: Row, plan: Row, on_target: bool) -> Advice:
    target = triple(plan, "w")
    more_lbs, more_beyond = (
        plan["shipped_lbs"] - now["shipped_lbs"],
        (plan["inequity_lbs"] - now["inequity_lbs"]) / 2,
    )
    is_supported = findings.weights_are_a_finding(now) and findings.stock_is_known(now)
    is_near = max(abs(more_lbs), abs(more_beyond)) <= FAR_APART / 4 * now["supply_lbs"]
    if on_target and is_supported and findings.month_region(now) == now["region"]:
        text = f"The target ({weights_text(target)}) is among the weights that explain what was done."
        if is_near or now.get("basis") != "saving":
            return Advice("Target", False, "Practice agrees with the target", text)
        return Advice("Target", False, "Your priorities fit the target, though your shares do not", text)
    items = [
        _difference(more_beyond, rough_pounds, "beyond fair shares"),
        _difference(plan["cost_usd"] - now["cost_usd"], rough_dollars, "for transport"),
    ]
    if findings.stock_is_known(now) and round(more_lbs):
        items.insert(0, _difference(more_lbs, rough_pounds, f"to {places()}"))
    text = f"The best plan for your target weights means {listed(items)}."
    if is_near:
        return Advice("Target", False, "Shipments are close to the target's plan", text)
    if is_supported and not on_target:
        gap = _gap(now, dict(zip(CRITERIA, target, strict=True)))
        return Advice("Target", True, "Move toward the target, or revise it", text, [gap])
    return Advice("Target", True, "Compare with the target's plan", text)


def _gap(now: Row, target: dict[str, float]) -> str:
    """The weight on which the target lies furthest outside its range."""
    outside = {c: max(now[f"w_{c}_min"] - target[c], target[c] - now[f"w_{c}_max"]) for c in CRITERIA}
    name = max(CRITERIA, key=lambda name: round(outside[name], 9))
    if outside[name] < 0.005:
        return "Each target weight is within its range, but together they do not explain what was done."
    low, high = (percent(now[f"w_{name}_{end}"]) for end in ("min", "max"))
    return f"The target puts {percent(target[name])} on {name}; practice shows {span(low, high)}."


def _difference(change: float, text: Callable[[float], str], what: str) -> str:
    if round(change) == 0:
        return f"the same {what}"
    return f"{text(abs(change))} {'more' if change > 0 else 'less'} {what}"
