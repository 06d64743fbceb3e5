"""How numbers and regions are put to a manager, the same in alerts, reports and the terminal."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from typing import Any, Literal

from dagster_project.place_word import place
from solvers.values import Triple

CRITERIA = Triple._fields
NADIR_COLUMNS = {"equity": "equity_lbs", "effectiveness": "effectiveness_usd", "efficiency": "efficiency_usd"}
LBS_PER_MEAL = 1.2

REGIONS = {
    1: "no food is distributed",
    2: "all food is distributed, in fair shares",
    3: "all food is distributed, unevenly",
    4: "part of the food is distributed",
}
SHARING = {2: "food goes out in fair shares", 3: "food goes out unevenly"}
"""What a region says where there are only shipments, which cannot show whether all food goes out."""
POOR_FIT = "No weights explain this month well, so read its weights as a rough guide only."


def triple(row: Mapping[str, Any], prefix: str) -> Triple:
    """A row's `w_*` or `f_*` columns."""
    return Triple(*(row[f"{prefix}_{criterion}"] for criterion in CRITERIA))


def columns(prefix: str, values: Iterable[Any], suffix: str = "") -> dict[str, Any]:
    """Three values as `w_*` or `f_*` columns."""
    return {f"{prefix}_{name}{suffix}": value for name, value in zip(CRITERIA, values, strict=True)}


def month_name(month: date) -> str:
    return f"{month:%B %Y}"


def pounds(value: float) -> str:
    return f"{value:z,.0f} lb"


def dollars(value: float) -> str:
    return f"${value:z,.0f}"


def rough(value: float, toward: Literal["nearest", "down", "up"] = "nearest") -> str:
    """An estimate in two figures, or three if it starts with a 1: "38,000", "133,000", "5.9 million".

    A lower bound is rounded "down" and an upper one "up", so that "at least" and "at most" stay true.
    """
    exact = Decimal(f"{value:.12g}")
    figures = 3 if exact.as_tuple().digits[0] == 1 and abs(exact) >= 10 else 2
    last_place = exact.adjusted() + 1 - figures
    step = Decimal(1).scaleb(max(last_place, 0) if abs(exact) >= 10 else last_place)
    way = {"nearest": ROUND_HALF_UP, "down": ROUND_FLOOR, "up": ROUND_CEILING}[toward]
    rounded = exact.quantize(step, way)
    for size, name in ((10**9, " billion"), (10**6, " million")):
        if abs(rounded) >= size:
            return f"{(rounded / size).normalize():,f}{name}"
    return f"{rounded.normalize():z,f}"


def rough_pounds(value: float) -> str:
    """Estimated or forecast pounds: "5.9 million lb"."""
    return f"{rough(round(value))} lb"


def rough_dollars(value: float) -> str:
    """Estimated dollars, without cents: "$12,300"."""
    return f"${rough(round(value))}"


def percent(share: float) -> str:
    return f"{share:z.0%}"


def counted(count: int, noun: str) -> str:
    """Such as "3 months". A noun that ends in "county" gets the bank's own word for a place."""
    *before, last = noun.split(" ")
    last = place(count) if last in ("county", place()) else last + "s" * (count != 1)
    return " ".join([f"{count:,}", *before, last])


def listed(names: Sequence[str], most: int = 5) -> str:
    """`A, B and C`, or `A, B and 7 more`."""
    shown = list(names) if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def region_text(region: int) -> str:
    return f"Region {region} ({REGIONS[region]})"


def weights_text(weights: Triple) -> str:
    return ", ".join(f"{name} {percent(weight)}" for name, weight in zip(CRITERIA, weights, strict=True))


def range_text(month: Mapping[str, Any], criterion: str) -> str:
    """An elicited weight with the range that fits equally well: "45% (10% to 90%)"."""
    mean, low, high = (percent(month[f"w_{criterion}{end}"]) for end in ("", "_min", "_max"))
    return mean if low == high else f"{mean} ({low} to {high})"


def ranges_text(month: Mapping[str, Any], idle: Sequence[str] = ()) -> str:
    """The three elicited weights with their ranges. Those that are `idle` "cannot be told"."""
    return ", ".join(
        f"{name} {'cannot be told' if name in idle else range_text(month, name)}" for name in CRITERIA
    )
