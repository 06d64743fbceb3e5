"""A month's headline figures, and the formats that only the report needs."""

from collections.abc import Callable

from dagster_project.text.wording import dollars, percent, pounds
from dagster_project.warehouse.database import Row


def meals(mpin: float) -> str:
    return f"{mpin:z,.1f}" if mpin >= 1 or mpin == 0 else f"{mpin:z.2f}"


def span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def outcome(shipped_share: float, left_lbs: float, inequity_lbs: float, cost_usd: float) -> list[str]:
    """A plan, or what was done, as the triangle shows it. A pound beyond one fair share is missing from
    another, so inequity_lbs counts it twice."""
    return [percent(shipped_share), pounds(left_lbs), pounds(inequity_lbs / 2), dollars(cost_usd)]


def headlines(history: list[Row]) -> list[Row]:
    """Each figure of the last month, with its value in the complete month before."""
    last = history[-1]
    rate = f", {100 * last['cost_usd'] / last['shipped_lbs']:.1f}¢ a pound" if last["shipped_lbs"] else ""
    kinds: list[tuple[str, str, Callable[[float], str], str]] = [
        ("Reached counties", "shipped_share", percent, "of the food available"),
        ("Beyond fair shares", "inequity_share", percent, "of the food shipped"),
        ("Left over", "left_lbs", pounds, "in stock or thrown away"),
        ("Transport cost", "cost_usd", dollars, f"an estimate{rate}"),
    ]
    figures = []
    for label, column, text, unit in kinds:
        now, before = last[column], history[-2:][0][column]
        trend = "same" if text(now) == text(before) else "up" if now > before else "down"
        figures.append(
            {"label": label, "value": text(now), "unit": unit, "before": text(before), "trend": trend}
        )
    return figures
