"""The finding: what a food bank puts first, in words, miles and weights. `now` is a row of monthly_history.

"Cost comes before X" is said only where trade_offs shows it, and the month's own figures agree.
"""

from typing import NamedTuple

from dagster_project.place_word import places, worded
from dagster_project.text import findings
from dagster_project.text.findings import MUCH_LEFT, NEARLY_ALL, NEARLY_EVEN, TRACE
from dagster_project.text.shortfalls import counties_with_their_year, period
from dagster_project.text.wording import CRITERIA, percent, pounds, rough_dollars, rough_pounds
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

_ONE_COUNTY = "With a single county, these records cannot show how fairly food is shared."
_HOW_TO_SETTLE = {
    "one_county": "Dividing it into a few large parts would show that: see `fairshare init --places`.",
    "few_counties": (
        "There are too few counties to settle your priorities; dividing the largest could "
        "(`fairshare init --places`)."
    ),
    "guessed_position": (
        "That turns on a guessed position; the facility's ZIP code or coordinates in "
        "network/facilities.csv would settle it."
    ),
}
_COLLAPSED = "Shipments are under half of their usual level, so the month says little of your priorities."
_UNBALANCED = "The books do not balance, so the stock is not known."


class Finding(NamedTuple):
    """As text, it is the headline and its support: four short sentences at most."""

    headline: str
    support: str = ""
    detail: str = ""
    """The figures behind it, for a reader who wants more."""

    def __str__(self) -> str:
        return f"{self.headline} {self.support}".strip()


class Circumstances(NamedTuple):
    """What a finding needs beyond the month's row of monthly_history."""

    counties: list[Row]
    same_cost_usd: float
    """The cheapest way to give each county what it got."""
    stock_change_lbs: float
    guess: str = ""
    """A sentence, if a facility's position is a guess."""


class _Topic(NamedTuple):
    """What there is to say of sharing, or of leftovers. Any part may be empty."""

    claim: str = ""
    sequel: str = ""
    """The one sentence that a reader of the claim must not miss."""
    detail: str = ""


def circumstances(db: Database, now: Row, counties: list[Row] | None = None) -> Circumstances:
    """Read a month's Circumstances. `counties` saves a query to a caller that has them."""
    month = now["month"]
    (row,) = (row for row in db.rows(sql_file("report/circumstances")) if row["month"] == month)
    counties, guess = counties or counties_with_their_year(db, month), findings.guessed_positions(db, month)
    return Circumstances(counties, row["same_cost_usd"], row["stock_change_lbs"], guess)


def finding(now: Row, around: Circumstances) -> Finding:
    """A month's finding. Of sharing and leftovers, the one that asks more of a manager leads."""
    if now["unevenness"] is None:
        return Finding(NOT_TESTED)
    if len(around.counties) < 2:
        now = now | {"open_because": "one_county"}
    sharing, leaving = _sharing(now), _leaving(now, around)
    much_is_left = now["leftovers"] == "lost" and findings.left_share(now) > MUCH_LEFT
    leaving_leads = much_is_left or now["leftovers"] == "steady_stock" or not sharing.claim
    lead, other = (leaving, sharing) if leaving_leads and leaving.claim else (sharing, leaving)
    if _does_both_well(now):
        lead, other = sharing._replace(claim=f"You acted as if {GISTS[2]}."), _Topic(detail=leaving.detail)
    aims = ["effectiveness", "equity"] if lead is leaving else ["equity", "effectiveness"]
    miles, other_miles, *_ = [*filter(None, (findings.miles_text(now, [aim]) for aim in aims)), "", ""]
    figures, others = [miles, _weights(now)], [other.claim, other.sequel]
    if findings.is_one_county(now):
        sentences = [lead.sequel, *others, *figures]
    elif lead is sharing and findings.weights_are_a_finding(now):
        sentences = [*figures, lead.sequel, *others]
    else:  # the figures mean little without the sequel
        sentences = [lead.sequel, *figures, *others]
    sentences = [*dict.fromkeys(filter(None, sentences))]
    rests_on_miles = bool(miles) or now["unevenness"] != "even"
    detail = [*sentences[3:], other_miles, lead.detail, other.detail, around.guess * rests_on_miles]
    return Finding(lead.claim or "Nothing was shipped.", " ".join(sentences[:3]), _joined(*detail))


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _does_both_well(now: Row) -> bool:
    return bool(
        (now["unevenness"], now["leftovers"]) == ("even", "none")
        and not findings.is_one_county(now)
        and now["inequity_share"] <= NEARLY_EVEN
        and now["left_lbs"] <= MUCH_LEFT * now["supply_lbs"]
        and now["cost_usd"] > 0
        and not now.get("collapsed")
    )


def _weights(now: Row) -> str:
    """A sentence with the mean weights that the records can test, and a caution where they are open."""
    unseen = findings.is_one_county(now) or now.get("collapsed") or now["leftovers"] == "steady_stock"
    if unseen or not now["cost_usd"]:
        return ""
    equity, effectiveness, cost = (percent(now[f"w_{aim}"]) for aim in CRITERIA)
    if not findings.weights_are_a_finding(now):
        return f"The weights that fit vary widely, around {equity} on fair shares and {cost} on cost."
    opening = f"The weights that fit average {equity} on fair shares"
    if findings.stock_is_known(now):
        return f"{opening}, {effectiveness} on getting food out and {cost} on cost."
    needs = "receipts" if now["shipments_only"] else "books that balance"
    return f"{opening} and {cost} on cost; testing the rest needs {needs}."


def _sharing(now: Row) -> _Topic:
    if findings.is_one_county(now):
        return _Topic(worded(_ONE_COUNTY), _HOW_TO_SETTLE["one_county"])
    if findings.received_lbs(now) <= 0:
        return _Topic()
    forced = ""
    if findings.is_forced(now):
        forced = (
            f"Because of {_forcing(now)}, even the fairest plan would put "
            f"{percent(findings.forced_share(now))} of the food beyond fair shares."
        )
    if findings.month_is_even(now):
        how = f"about as evenly as {_forcing(now)} allowed" if forced else "close to fair shares"
        return _Topic(f"Food went out {how}.", detail=forced)
    if now["unevenness"] == "even":
        return _Topic(f"{percent(now['inequity_share'])} of the food went beyond fair shares.", detail=forced)
    claim, sequel = _why_uneven(now)
    return _Topic(claim, sequel, _joined(_dollars(now) * (not now.get("collapsed")), forced))


def _why_uneven(now: Row) -> tuple[str, str]:
    """The claim about an uneven month, and its sequel."""
    uneven = f"Shares are {'slightly ' * (now['inequity_share'] < SLIGHT)}uneven"
    if now.get("collapsed"):
        return f"{uneven}.", _COLLAPSED
    reason = now.get("open_because")
    if reason == "few_counties" and now["saved_usd"] <= 0:
        return f"{uneven}, and that saves nothing on transport.", worded(_HOW_TO_SETTLE[reason])
    if reason:
        return f"{uneven}, and your records cannot tell whether cost is why.", worded(_HOW_TO_SETTLE[reason])
    if now["unevenness"] == "traded" and now["leftovers"] != "steady_stock":
        return f"You acted as if {GISTS[3]}.", ""
    if now["unevenness"] == "traded" or now.get("equity_miles_max") is not None:
        return f"{uneven}, and saving on transport explains part of that.", ""
    if _saves_beyond_chance(now):
        return f"{uneven}, which saves on transport, whether or not you mean it to.", ""
    return (
        f"{uneven}, but cost is not what holds you back.",
        "Look for other causes, such as what pantries can take.",
    )


def _dollars(now: Row) -> str:
    """A sentence on what the unevenness saved in transport, or cost."""
    saved, when = now["saved_usd"], period(now["traded_months"])
    if abs(saved) < 0.5:
        return f"Fair shares would have cost no more to deliver {when}."
    if saved < 0:
        return f"Fair shares would have cost an estimated {rough_dollars(-saved)} less to deliver {when}."
    chance = ", which is no more than chance could give" * (
        not _saves_beyond_chance(now) and not now.get("open_because")
    )
    return f"Uneven shares saved an estimated {rough_dollars(saved)} in transport {when}{chance}."


def _saves_beyond_chance(now: Row) -> bool:
    beyond_chance = (now.get("saving_share") or 0) > 2 * (now.get("saving_by_chance") or 0)
    return now["unevenness"] == "traded" or beyond_chance or now.get("equity_miles_max") is not None


def _forcing(now: Row) -> str:
    """What keeps even the best plan from fair shares."""
    capacities = now["capacity_forced_lbs"]
    owners = f"{places()}'" + "s" * (not places().endswith("s"))
    parts = {f"{owners} capacities": capacities, "direct food": now["forced_lbs"] - capacities}
    return " and ".join(name for name, lbs in parts.items() if lbs >= now["forced_lbs"] / 10)


def _leaving(now: Row, around: Circumstances) -> _Topic:
    if not findings.stock_is_known(now):
        waste = f"{pounds(now['waste_lbs'])} was thrown away." * ((now.get("waste_lbs") or 0) >= 1)
        books = _UNBALANCED * bool(now.get("unbalanced") and findings.is_one_county(now))
        return _Topic(waste, books)  # for other banks, the sentence on the weights tells of the books
    if now["leftovers"] == "steady_stock":
        return _steady_stock(now, around)
    stuck = findings.forced_left_lbs(now)
    full = worded("Counties had no capacity for {}.").format(rough_pounds(stuck))
    full *= stuck >= TRACE * now["supply_lbs"]
    if findings.left_share(now) <= (NEARLY_ALL if now["leftovers"] == "none" else MUCH_LEFT):
        stock = ", apart from working stock" if now["working_lbs"] else ""
        gone = findings.food_gone(now)
        return _Topic(f"{gone[0].upper()}{gone[1:]} went out{stock}.", detail=full)
    if now.get("collapsed"):
        return _Topic(left_over(now), _COLLAPSED, full)
    if findings.shows_thrift(now):
        gist = GISTS[1 if findings.month_region(now) == 1 else 4]
        return _Topic(f"You acted as if {gist}.", left_over(now), full)
    return _Topic(left_over(now), "Your records do not show that this was to save on transport.", full)


def left_over(now: Row) -> str:
    """A sentence on the share of the month's food that was left over, and how much of it was waste."""
    amount = f"{percent(now['left_lbs'] / now['supply_lbs'])} of the food was left over"
    if now["waste_lbs"] < 1:
        return f"{amount}."
    if now["left_lbs"] - now["waste_lbs"] < 1:
        return f"{amount}: {pounds(now['waste_lbs'])}, all thrown away."
    return f"{amount}, including {pounds(now['waste_lbs'])} thrown away."


def _steady_stock(now: Row, around: Circumstances) -> _Topic:
    stock = rough_pounds(now["left_lbs"] - now["waste_lbs"])
    if around.stock_change_lbs + now["waste_lbs"] < 1:
        claim = f"All that came in went out, and the {stock} that stayed is steady stock."
    else:
        claim = f"The {stock} that stayed looks like steady stock, not food that is piling up."
    return _Topic(
        claim,
        f"The weights turn on whether you keep it on purpose; if you do, {KEEP_STOCK}.",
        f"Another {pounds(now['waste_lbs'])} was thrown away." * (now["waste_lbs"] >= 1),
    )
