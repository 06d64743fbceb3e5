"""What a month's weights and region can be said to show. `now` is a row of monthly_history throughout.

The region describes a stretch of months, and one month can be unlike the rest. So it is checked against the
month's own figures before it is put into words.
"""

from collections.abc import Sequence
from datetime import date

from dagster_project.text.wording import (
    CRITERIA,
    REGIONS,
    SHARING,
    counted,
    is_wide,
    listed,
    month_name,
    ranges_text,
)
from dagster_project.warehouse.database import Database, Row

NEARLY_EVEN = 0.06
"""Whatever the settings, no month is called even if more of its food went beyond fair shares needlessly."""
NEARLY_ALL = 0.10
"""Nor is one said to ship its food if it left more than this share of what counties could take."""
MUCH_LEFT = 0.05
NEARLY_NONE = 0.02
TRACE = 0.005
"""A smaller share prints as 0%."""


def received_lbs(now: Row) -> float:
    """All that counties got, direct food included."""
    return float(now["shipped_lbs"] + (now.get("direct_lbs") or 0))


def forced_share(now: Row) -> float:
    """The share of the food that capacities or direct food put beyond fair shares in any plan."""
    forced = (now.get("forced_lbs") or 0) / (received_lbs(now) or 1)
    return float(min(forced, now["inequity_share"]))


def is_forced(now: Row) -> bool:
    return forced_share(now) >= NEARLY_NONE


def forced_left_lbs(now: Row) -> float:
    """The food that no county had the capacity to take."""
    return float(min(now.get("forced_left_lbs") or 0, now["left_lbs"]))


def needless_share(now: Row) -> float:
    """The share of the food that went beyond fair shares without being forced to."""
    return float(now["inequity_share"] - forced_share(now))


def left_share(now: Row) -> float:
    """The share that was left of the food that counties could take."""
    stuck = forced_left_lbs(now)
    return float((now["left_lbs"] - stuck) / (now["supply_lbs"] - stuck or 1))


def month_is_even(now: Row) -> bool:
    return now.get("unevenness") in ("even", None) and needless_share(now) <= NEARLY_EVEN


def month_ships_all(now: Row) -> bool:
    return now.get("leftovers") in ("none", "unknown", None) and left_share(now) <= NEARLY_ALL


def food_gone(now: Row) -> str:
    """Such as "nearly all food", for a month that left no more than NEARLY_ALL."""
    left = left_share(now)
    amount = "all" if left < TRACE else "nearly all" if left <= MUCH_LEFT else "most"
    is_limited = forced_left_lbs(now) >= TRACE * now["supply_lbs"]
    return f"{amount} food{' that counties can take' * is_limited}"


def month_region(now: Row) -> int:
    """The region that the month's own figures would have."""
    if month_ships_all(now):
        return 2 if month_is_even(now) else 3
    return 1 if now["shipped_share"] <= NEARLY_NONE else 4


def region_in_words(now: Row) -> str:
    """Such as "Region 3 (all food is distributed, unevenly)", with whatever it needs in order to be true."""
    region = now["region"]
    meaning = (SHARING if now.get("shipments_only") else REGIONS).get(region)
    if meaning is None:
        return f"Region {region}"
    if month_region(now) != region:
        alone = f"the figures of {month_name(now['month'])} alone"
        return f"Region {region} over recent months, though not by {alone}"
    if is_forced(now):
        meaning = meaning.replace("in fair shares", "as evenly as can be")
    meaning = meaning.replace("all food", food_gone(now))
    if now["shipped_lbs"] > 0:
        meaning = meaning.replace("no food", "almost no food")
    if now.get("leftovers") == "steady_stock" and region in (1, 4):
        meaning += ", if steady stock counts as left over"
    return f"Region {region} ({meaning})"


def _why_unsupported(now: Row) -> str:
    if now.get("unevenness") is None:
        return "this month has not been tested for trade-offs yet"
    if now["leftovers"] == "unknown":
        return "shipments alone cannot settle all three weights"
    if now["leftovers"] == "steady_stock":
        return "they count your steady stock as food left over"
    if now["unevenness"] == "untraded":
        return "they put the unevenness down to transport cost, which explains little of it"
    return "no weights explain this month well" if now["poor_fit"] else ""


def weights_are_supported(now: Row) -> bool:
    """Whether the weights' ranges describe real trade-offs, however wide they are."""
    return not _why_unsupported(now)


def why_weights_say_little(now: Row) -> str:
    """A clause that says why the mean weights are no finding, or "" if they are one."""
    if why := _why_unsupported(now):
        return why
    is_loose = any(is_wide(now, name) for name in CRITERIA)
    return "very different weights lead to the same shipments" if is_loose else ""


def weights_are_a_finding(now: Row) -> bool:
    """Whether the mean weights may be shown as the food bank's priorities."""
    return not why_weights_say_little(now)


def weights_in_words(now: Row, idle: Sequence[str] = ()) -> str:
    """The weights with their ranges, or else why they are left out."""
    why = _why_unsupported(now)
    return f"no finding, since {why}" if why else ranges_text(now, idle)


def miles_range(now: Row, aim: str) -> tuple[float, float | None] | None:
    """The least and most miles that "equity" or "effectiveness" is worth, where the data shows any bound."""
    shown = (
        now.get("unevenness") in ("even", "traded")
        if aim == "equity"
        else now.get("leftovers") in ("none", "lost")
    )
    low, high = now.get(f"{aim}_miles_min"), now.get(f"{aim}_miles_max")
    shown &= now.get("leftovers") != "steady_stock"
    if not shown or now["poor_fit"] or low is None or (high is None and round(low) == 0):
        return None
    return low, high


def in_miles(low: float, high: float | None) -> str:
    """Such as "18 to 39 miles" or "at least 60 miles"."""
    if high is None:
        return f"at least {counted(round(low), 'mile')}"
    most = counted(max(round(high), 1), "mile")
    if round(low) == 0:
        return f"at most {most}"
    return f"about {most}" if round(low) == round(high) else f"{round(low):,} to {most}"


def miles_text(now: Row) -> str:
    """The priorities in miles, as one sentence, or "" where the data shows none."""
    purposes = {"equity": "farther to reach a county that is short", "effectiveness": "rather than leave it"}
    parts = [
        f"{in_miles(*bounds)} {purpose}"
        for aim, purpose in purposes.items()
        if (bounds := miles_range(now, aim))
    ]
    return f"It is as if you would drive a pound {', and '.join(parts)}." if parts else ""


def guessed_positions(db: Database, month: date) -> str:
    """A sentence to follow any result that rests on distances, or "" if no position is a guess."""
    names = db.values(
        "SELECT facility FROM facilities_in($month) WHERE position_guessed ORDER BY ALL", month=month
    )
    if not names:
        return ""
    guess = "a guessed position" if len(names) == 1 else "guessed positions"
    return f"Costs and miles rest on {guess} for {listed(names)}."
