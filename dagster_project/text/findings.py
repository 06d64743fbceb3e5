"""What a month's weights and region can be said to show. `now` is a row of monthly_history throughout.

The region, `unevenness` and `leftovers` describe a stretch of months, and one month can be unlike its stretch.
So each is checked against the month's own figures before it is put into words.
"""

from datetime import date

from dagster_project.text.wording import CRITERIA, REGIONS, SHARING, is_wide, listed
from dagster_project.warehouse.database import Database, Row

NEARLY_EVEN = 0.05
"""A month is close to fair shares if at most this share of its food went beyond them needlessly."""
NEARLY_ALL = 0.08
"""Nearly all of a month's food went out if at most this share of it was needlessly left."""
NEARLY_NONE = 0.02


def received_lbs(now: Row) -> float:
    """All that counties got, direct food included."""
    return float(now["shipped_lbs"] + (now.get("direct_lbs") or 0))


def forced_share(now: Row) -> float:
    """The share of the food that capacities or direct food put beyond fair shares in any plan."""
    forced = (now.get("forced_lbs") or 0) / (received_lbs(now) or 1)
    return float(min(forced, now["inequity_share"]))


def forced_left_lbs(now: Row) -> float:
    """The food that no county had the capacity to take."""
    return float(min(now.get("forced_left_lbs") or 0, now["left_lbs"]))


def month_is_even(now: Row) -> bool:
    return bool(now["inequity_share"] - forced_share(now) <= NEARLY_EVEN)


def month_ships_all(now: Row) -> bool:
    return bool(now["left_lbs"] - forced_left_lbs(now) <= NEARLY_ALL * now["supply_lbs"])


def month_region(now: Row) -> int:
    """The region that the month's own figures would have."""
    if month_ships_all(now):
        return 2 if month_is_even(now) else 3
    return 1 if now["shipped_share"] <= NEARLY_NONE else 4


def region_in_words(now: Row) -> str:
    """Such as "Region 3 (all food is distributed, unevenly)", with whatever it needs in order to be true."""
    region = now["region"]
    meaning = (SHARING if now.get("shipments_only") else REGIONS).get(region)
    if region == 2 and forced_share(now) > NEARLY_NONE:
        meaning = f"{'food is shared' if now.get('shipments_only') else 'all food is distributed,'} as evenly as can be"
    if meaning and region in (2, 3) and forced_left_lbs(now) > NEARLY_NONE * now["supply_lbs"]:
        meaning = meaning.replace("all food", "all food that counties can take")
    if meaning is None:
        return f"Region {region}"
    if month_region(now) != region:
        return f"Region {region} by the months as a whole, though not by this month's own figures"
    if now.get("leftovers") == "steady_stock" and region in (1, 4):
        return f"Region {region} ({meaning}, if steady stock counts as left over)"
    return f"Region {region} ({meaning})"


def why_weights_say_little(now: Row) -> str:
    """A clause that says why the mean weights are no finding, or "" if they are one."""
    if now.get("unevenness") is None:
        return "this month has not yet been tested for trade-offs, which the next `fairshare run` does"
    if now["leftovers"] == "unknown":
        return "shipments alone cannot settle all three weights"
    if now["leftovers"] == "steady_stock":
        return "they count your steady stock as food left over"
    if now["unevenness"] == "untraded":
        return "they put the unevenness down to transport cost, and it saved little"
    if now["poor_fit"]:
        return "no weights explain this month well"
    if any(is_wide(now, name) for name in CRITERIA):
        return "very different weights lead to the same shipments"
    return ""


def weights_are_a_finding(now: Row) -> bool:
    """Whether the mean weights may be shown as the food bank's priorities."""
    return not why_weights_say_little(now)


def miles_range(now: Row, aim: str) -> tuple[float, float | None] | None:
    """The least and most miles that "equity" or "effectiveness" is worth, where the data shows any bound."""
    shown = (
        now.get("unevenness") in ("even", "traded")
        if aim == "equity"
        else now.get("leftovers") in ("none", "lost")
    )
    low, high = now.get(f"{aim}_miles_min"), now.get(f"{aim}_miles_max")
    if not shown or now["poor_fit"] or low is None or (high is None and round(low) == 0):
        return None
    return low, high


def miles_span(low: float, high: float | None) -> str:
    """Such as "18 to 39" or "at least 60"."""
    if high is None:
        return f"at least {low:,.0f}"
    if round(low) == 0:
        return f"at most {max(high, 1):,.0f}"
    return f"about {low:,.0f}" if round(low) == round(high) else f"{low:,.0f} to {high:,.0f}"


def miles_text(now: Row) -> str:
    """The priorities in miles, as one sentence, or "" where the data shows none."""
    purposes = {
        "equity": "farther to reach a county that is short",
        "effectiveness": "rather than leave it over",
    }
    parts = [
        f"{(span := miles_span(*bounds))} mile{'' if span.endswith(' 1') else 's'} {purpose}"
        for aim, purpose in purposes.items()
        if (bounds := miles_range(now, aim))
    ]
    return f"It is as if you would drive a pound {', and '.join(parts)}." if parts else ""


def guessed_positions(db: Database, month: date) -> str:
    """A sentence to follow any result that rests on distances, or "" if every facility's position is known."""
    names = db.values(
        "SELECT facility FROM facilities_in($month) WHERE position_guessed ORDER BY ALL", month=month
    )
    if not names:
        return ""
    guess = "a guessed position" if len(names) == 1 else "guessed positions"
    return f"Costs and miles rest on {guess} for {listed(names)}."
