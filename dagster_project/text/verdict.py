"""The finding: whether unevenness and leftovers were traded for transport cost.

"Cost comes before X" is said only where trade_offs has `traded` or `lost`, and the month's own figures agree.
"""

from typing import NamedTuple

from dagster_project.text import findings
from dagster_project.text.findings import MUCH_LEFT, NEARLY_ALL, NEARLY_EVEN, TRACE
from dagster_project.text.shortfalls import counties_with_their_year, period, shortest
from dagster_project.text.wording import POOR_FIT, dollars, percent, pounds
from dagster_project.warehouse.database import Database, Row, sql_file

GISTS = {
    1: "saving on transport comes before delivering food",
    2: "fair shares and getting food out come before cost",
    3: "saving on transport comes before fair shares",
    4: "saving on transport comes before getting every pound out",
}
KEEP_STOCK = 'set working_stock_days = "usual" under [inventory] in fairshare.toml'
NOT_TESTED = "This month has not been tested for trade-offs yet. The next `fairshare run` does that."
SLIGHT = 0.04
"""Of the food, beyond fair shares."""


class Finding(NamedTuple):
    headline: str
    support: str = ""

    def __str__(self) -> str:
        return f"{self.headline} {self.support}".strip()


class Circumstances(NamedTuple):
    """What a finding needs beyond the month's row of monthly_history."""

    counties: list[Row]
    same_cost_usd: float
    """The cheapest way to give each county what it got."""
    stock_change_lbs: float
    guess: str = ""


def circumstances(db: Database, now: Row, counties: list[Row] | None = None) -> Circumstances:
    month = now["month"]
    (row,) = db.rows(sql_file("report/circumstances"), month=month)
    guess = findings.guessed_positions(db, month)
    return Circumstances(counties or counties_with_their_year(db, month), guess=guess, **row)


def finding(now: Row, around: Circumstances) -> Finding:
    """Sentences on evenness and on leftovers. The ones that ask more of a manager lead."""
    if now["unevenness"] is None:
        return Finding(NOT_TESTED, shortest(around.counties))
    sharing, leaving = _sharing(now, around), _leaving(now, around)
    much_is_lost = now["leftovers"] == "lost" and findings.left_share(now) > MUCH_LEFT
    if sharing and _does_both_well(now):
        sentences = [f"You acted as if {GISTS[2]}.", *sharing[1:]]
    elif much_is_lost or now["leftovers"] == "steady_stock":
        sentences = leaving + sharing
    else:
        sentences = sharing + leaving
    if not sentences:
        return Finding("Shipments alone show no trade-off where there is one county, or nothing was shipped.")
    rests_on_miles = now["unevenness"] != "even" or now["leftovers"] == "lost"
    return Finding(sentences[0], " ".join(filter(None, [*sentences[1:], around.guess * rests_on_miles])))


def _does_both_well(now: Row) -> bool:
    return bool(
        (now["unevenness"], now["leftovers"], now["poor_fit"]) == ("even", "none", False)
        and now["inequity_share"] <= NEARLY_EVEN
        and now["left_lbs"] <= MUCH_LEFT * now["supply_lbs"]
        and now["cost_usd"] > 0
    )


def _sharing(now: Row, around: Circumstances) -> list[str]:
    if len(around.counties) < 2 or findings.received_lbs(now) <= 0:
        return []
    if findings.month_is_even(now):
        how = (
            f"about as evenly as {_forcing(now)} allowed"
            if findings.is_forced(now)
            else "close to fair shares"
        )
        sentences = [f"Food went out {how}."]
    elif now["unevenness"] == "even":
        sentences = [f"{percent(now['inequity_share'])} of the food went beyond fair shares."]
    elif now["unevenness"] == "traded":
        sentences = _traded(now)
    else:
        sentences = _untraded(now, around)
    if findings.is_forced(now):
        sentences.append(
            f"Because of {_forcing(now)}, even the fairest plan would put "
            f"{percent(findings.forced_share(now))} of the food beyond fair shares."
        )
    return [*sentences, shortest(around.counties, still=findings.month_is_even(now))]


def _forcing(now: Row) -> str:
    """What keeps even the best plan from fair shares."""
    capacities = now["capacity_forced_lbs"]
    parts = {"counties' capacities": capacities, "direct food": now["forced_lbs"] - capacities}
    return " and ".join(name for name, lbs in parts.items() if lbs >= now["forced_lbs"] / 10)


def _traded(now: Row) -> list[str]:
    saved = f"saved an estimated {dollars(now['saved_usd'])} in transport {period(now['traded_months'])}"
    if now["poor_fit"] or now["leftovers"] in ("steady_stock", "lost"):
        return [f"{_uneven(now)}, and that {saved}."]
    return [f"You acted as if {GISTS[3]}.", f"Uneven shares {saved}."]


def _untraded(now: Row, around: Circumstances) -> list[str]:
    even, same = now["even_cost_usd"], around.same_cost_usd
    saved = "nothing" if now["saved_usd"] < 0.5 and round(even) <= round(same) else "little"
    routes = "" if dollars(same) == dollars(now["cost_usd"]) else ", both on the cheapest routes"
    plan = "the fairest plan" if now["forced_lbs"] >= 1 else "fair shares"
    return [
        f"{_uneven(now)}, and that saved {saved} on transport.",
        f"This month {plan} would have cost an estimated {dollars(even)} to deliver, "
        f"against {dollars(same)}{routes}.",
    ]


def _uneven(now: Row) -> str:
    return f"Counties got {'slightly ' * (now['inequity_share'] < SLIGHT)}uneven shares"


def _leaving(now: Row, around: Circumstances) -> list[str]:
    if now["leftovers"] == "unknown":
        return []
    if now["leftovers"] == "steady_stock":
        return _steady_stock(now, around)
    supply, stuck = now["supply_lbs"], findings.forced_left_lbs(now)
    full = [f"Counties had no capacity for {pounds(stuck)}."] if stuck >= TRACE * supply else []
    if findings.left_share(now) <= (NEARLY_ALL if now["leftovers"] == "none" else MUCH_LEFT):
        stock = ", apart from working stock" if now["working_lbs"] else ""
        return [f"{findings.food_gone(now).capitalize()} went out{stock}.", *full]
    amount = left_over(now)
    # Where the months around it ship all their food, one month's leftovers show no priority.
    if now["leftovers"] == "none" or now["region"] in (2, 3) or now["poor_fit"]:
        return [amount, *full, POOR_FIT * now["poor_fit"]]
    return [f"You acted as if {GISTS[1 if findings.month_region(now) == 1 else 4]}.", amount, *full]


def left_over(now: Row) -> str:
    amount = f"{percent(now['left_lbs'] / now['supply_lbs'])} of the food was left over"
    if now["waste_lbs"] < 1:
        return f"{amount}."
    if now["left_lbs"] - now["waste_lbs"] < 1:
        return f"{amount}: {pounds(now['waste_lbs'])}, all thrown away."
    return f"{amount}, including {pounds(now['waste_lbs'])} thrown away."


def _steady_stock(now: Row, around: Circumstances) -> list[str]:
    stock = pounds(now["left_lbs"] - now["waste_lbs"])
    if around.stock_change_lbs + now["waste_lbs"] < 1:
        headline = f"Every pound that came in went out, and the {stock} that stayed is steady stock."
    else:
        headline = f"The {stock} that stayed looks like steady stock, not food that is piling up."
    return [
        headline,
        f"Whether it counts as left over turns on whether you keep it on purpose. If you do, {KEEP_STOCK}.",
        f"Another {pounds(now['waste_lbs'])} was thrown away." * (now["waste_lbs"] >= 1),
    ]
