"""What a month's weights and region can be said to show. `now` is a row of monthly_history throughout.

The region describes a stretch of months, and one month can be unlike the rest. So it is checked against the
month's own figures before it is put into words.
"""

import math
from collections.abc import Sequence
from datetime import date

from dagster_project.place_word import places, worded
from dagster_project.text.wording import REGIONS, SHARING, listed, month_name, range_text, ranges_text, rough
from dagster_project.warehouse.database import Database, Row

NEARLY_EVEN = 0.06
"""Whatever the settings, no month is called even if more of its food went beyond fair shares needlessly."""
NEARLY_ALL = 0.10
"""Nor is one said to ship its food if it left more than this share of what counties could take."""
MUCH_LEFT = 0.05
NEARLY_NONE = 0.02
TRACE = 0.005
"""A smaller share prints as 0%."""

_WHAT_COMES_FIRST = {
    1: "cost comes before delivering food",
    2: "fair shares come before cost",
    3: "cost comes before fair shares",
    4: "cost comes before getting all food out",
}
_OPEN_BECAUSE = {
    "one_county": "there is only one county",
    "few_counties": "there are too few counties to tell cost from chance",
    "guessed_position": "they turn on a guessed position",
}


def stock_is_known(now: Row) -> bool:
    """False for shipments alone and for books that do not balance, which show no leftovers but waste."""
    return not (now.get("shipments_only") or now.get("unbalanced"))


def is_one_county(now: Row) -> bool:
    """Whether the month has a single place to share among, so that nothing can be said of fairness."""
    return now.get("open_because") == "one_county"


def received_lbs(now: Row) -> float:
    """All that counties got, direct food included."""
    return float(now["shipped_lbs"] + (now.get("direct_lbs") or 0))


def forced_share(now: Row) -> float:
    """The share of the food that capacities or direct food put beyond fair shares in any plan."""
    forced = (now.get("forced_lbs") or 0) / (received_lbs(now) or 1)
    return float(min(forced, now["inequity_share"]))


def is_forced(now: Row) -> bool:
    """Whether capacities or direct food force enough unevenness to speak of."""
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
    """Whether both the month's episode and its own figures have food going out in fair shares."""
    return now.get("unevenness") in ("even", None) and needless_share(now) <= NEARLY_EVEN


def month_ships_all(now: Row) -> bool:
    """Whether both the month's episode and its own figures leave next to nothing over."""
    return now.get("leftovers") in ("none", "unknown", None) and left_share(now) <= NEARLY_ALL


def food_gone(now: Row) -> str:
    """Such as "nearly all food", for a month that left no more than NEARLY_ALL."""
    left = left_share(now)
    amount = "all" if left < TRACE else "nearly all" if left <= MUCH_LEFT else "most"
    is_limited = forced_left_lbs(now) >= TRACE * now["supply_lbs"]
    return f"{amount} food{f' that {places()} can take' * is_limited}"


def month_region(now: Row) -> int:
    """The region that the month's own figures would have."""
    if month_ships_all(now):
        return 2 if month_is_even(now) else 3
    return 1 if now["shipped_share"] <= NEARLY_NONE else 4


def region_in_words(now: Row) -> str:
    """Such as "Region 3 (all food is distributed, unevenly)", with whatever it needs in order to be true."""
    region = now["region"]
    meaning = (REGIONS if stock_is_known(now) else SHARING).get(region, "")
    if is_one_county(now):
        meaning = meaning.partition(",")[0] * stock_is_known(now)
    if not meaning:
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


def shows_thrift(now: Row) -> bool:
    """Whether food was left in order to save on transport. Only an upper bound in miles shows that."""
    bounds = miles_range(now, "effectiveness")
    return bool(now["leftovers"] == "lost" and now["region"] in (1, 4) and bounds and bounds[1] is not None)


def weights_region_in_words(now: Row) -> str:
    """The weights' region, such as "Region 2 (fair shares come before cost)", or "" if they are open."""
    region = now.get("weights_region")
    if region is None or not weights_are_a_finding(now):
        return ""
    return f"Region {region}" + f" ({_WHAT_COMES_FIRST[region]})" * (region in SHARING or shows_thrift(now))


def why_weights_say_little(now: Row) -> str:
    """A clause that says why the records leave the weights open, or "" if they are a finding."""
    if now.get("unevenness") is None:
        return "this month has not been tested for trade-offs yet"
    if now["leftovers"] == "steady_stock":
        return "they count your steady stock as food left over"
    if now.get("collapsed"):
        return "shipments have fallen by over half, which says little of priorities"
    if now.get("open_because") and (is_one_county(now) or now["unevenness"] != "even"):
        return worded(_OPEN_BECAUSE[now["open_because"]])
    return ""


def weights_are_a_finding(now: Row) -> bool:
    """Whether the mean weights may be shown as the food bank's priorities."""
    return not why_weights_say_little(now)


def weights_in_words(now: Row, idle: Sequence[str] = ()) -> str:
    """The weights that the records test, with their ranges, and why they are open if they are."""
    why = why_weights_say_little(now)
    if why and (is_one_county(now) or now.get("collapsed") or now.get("leftovers") in (None, "steady_stock")):
        return f"open, since {why}"
    if stock_is_known(now):
        weights = ranges_text(now, idle)
    else:
        weights = f"equity {range_text(now, 'equity')} against efficiency {range_text(now, 'efficiency')}"
    return weights + f"; open, since {why}" * bool(why)


def miles_range(now: Row, aim: str) -> tuple[float, float | None] | None:
    """The least and most miles that "equity" or "effectiveness" is worth, or None if no bound is known."""
    low, high = now.get(f"{aim}_miles_min"), now.get(f"{aim}_miles_max")
    is_seen = not is_one_county(now) if aim == "equity" else stock_is_known(now)
    if not is_seen or now.get("collapsed") or low is None or (high is None and low < 1):
        return None
    return low, high


def in_miles(low: float, high: float | None) -> str:
    """Such as "18 to 39 miles" or "at least 60 miles". A bound is rounded outward, alone or in a range."""

    def miles(number: str) -> str:
        return f"{number} mile{'s' * (number != '1')}"

    least = rough(math.floor(low + 1e-6), "down")
    if high is None:
        return f"at least {miles(least)}"
    most = rough(max(math.ceil(high - 1e-6), 1), "up")
    if least == "0":
        return f"at most {miles(most)}"
    near = rough(round(low))
    return f"about {miles(near)}" if near == rough(round(high)) else f"{least} to {miles(most)}"


def miles_text(now: Row, aims: Sequence[str] = ("equity", "effectiveness")) -> str:
    """The priorities in miles, as one sentence, or "" where the data shows none for these aims."""
    purposes = {
        "equity": f"farther to reach {worded('a county')} that is short",
        "effectiveness": "rather than leave it",
    }
    parts = [f"{in_miles(*bounds)} {purposes[aim]}" for aim in aims if (bounds := miles_range(now, aim))]
    return f"It is as if you would drive a pound {', and '.join(parts)}." if parts else ""


def guessed_positions(db: Database, month: date) -> str:
    """A sentence to follow any result that rests on distances, or "" if no position is a guess."""
    if not db.values("SELECT facility FROM facilities WHERE position_guessed"):
        return ""
    names = db.values(
        "SELECT facility FROM facilities_in($month) WHERE position_guessed ORDER BY ALL", month=month
    )
    if not names:
        return ""
    guess = "a guessed position" if len(names) == 1 else "guessed positions"
    return f"Costs and miles rest on {guess} for {listed(names)}."
