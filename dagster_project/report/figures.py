"""A month's headline figures, and the formats that only the report needs."""

from collections.abc import Callable, Sequence

from dagster_project.text.findings import received_lbs
from dagster_project.text.shortfalls import SHORT_SHARE, is_short, period
from dagster_project.text.wording import dollars, percent, pounds
from dagster_project.warehouse.database import Row


def meals(mpin: float) -> str:
    return f"{mpin:z,.1f}" if mpin >= 1 or mpin == 0 else f"{mpin:z.2f}"


def span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def signed_pounds(change: float) -> str:
    size = pounds(abs(change))
    return size if size == pounds(0) else ("+" if change > 0 else "\N{MINUS SIGN}") + size


def outcome(shipped_share: float, left_lbs: float, inequity_lbs: float, cost_usd: float) -> list[str]:
    """A plan, or what was done, as the triangle shows it. A pound beyond one fair share is missing from
    another, so inequity_lbs counts it twice."""
    return [percent(shipped_share), pounds(left_lbs), pounds(inequity_lbs / 2), dollars(cost_usd)]


def headlines(history: list[Row], counties: Sequence[Row] = ()) -> list[Row]:
    """Each figure of the last month, with its value in the complete month before."""
    last, earlier = ({**row, "received_lbs": received_lbs(row)} for row in (history[-1], history[-2:][0]))
    rate = f", {100 * last['cost_usd'] / last['shipped_lbs']:.1f}¢ a pound" if last["shipped_lbs"] else ""
    direct = (
        f", {percent(last['direct_lbs'] / last['received_lbs'])} of it direct" if last["direct_lbs"] else ""
    )
    stock = "waste, and excess stock" if last["working_lbs"] else "in stock or thrown away"
    if last["leftovers"] == "steady_stock":
        stock = "steady stock" + ", and waste" * (last["waste_lbs"] >= 1)
    kinds: list[tuple[str, str, Callable[[float], str], str]] = [
        ("Reached counties", "received_lbs", pounds, f"in all{direct}"),
        ("Beyond fair shares", "inequity_share", percent, "of what counties got"),
        ("Left over", "left_lbs", pounds, stock),
        ("Transport cost", "cost_usd", dollars, f"an estimate{rate}"),
    ]
    figures = []
    for label, column, text, unit in kinds:
        now, before = last[column], earlier[column]
        trend = "same" if text(now) == text(before) else "up" if now > before else "down"
        if column == "left_lbs" and last["shipments_only"]:
            continue
        is_comparable = len(history) > 1 and not (column == "left_lbs" and earlier["shipments_only"])
        figures.append(
            {"label": label, "value": text(now), "unit": unit, "before": text(before)}
            | {"trend": trend if is_comparable else None}
        )
    if last["shipments_only"] and len(counties) > 1:
        short = sum(is_short(row["year_share"]) for row in counties)
        unit = (
            f"under {percent(SHORT_SHARE)} of a fair share {period(max(row['months'] for row in counties))}"
        )
        figures.insert(
            2,
            {
                "label": "Counties short",
                "value": f"{short:,} of {len(counties):,}",
                "unit": unit,
                "trend": None,
            },
        )
    return figures
