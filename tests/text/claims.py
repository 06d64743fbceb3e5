"""Every claim that the product's words can make about a month, and what must hold for it to be true.

The conditions are written from the stored figures alone, apart from the code that chooses the words.
"""

import re


def _left(m):
    return (m["left_lbs"] - m["forced_left_lbs"]) / (m["supply_lbs"] - m["forced_left_lbs"])


def _needless(m):
    return m["inequity_share"] - m["forced_lbs"] / (m["shipped_lbs"] + m["direct_lbs"] or 1)


def _number(text):
    return float(text.replace(",", ""))


def _is_about(text, value):
    """Whether a rounded figure, such as "1,920" or "2.5 million", stands for the value."""
    number, _, million = text.partition(" ")
    return abs(_number(number) * (1e6 if million else 1) - value) <= 0.05 * abs(value) + 0.5


def _stock_is_known(m):
    return not (m["shipments_only"] or m["unbalanced"])


def _by_chance(m):
    return (m["saving_share"] or 0) <= 2 * (m["saving_by_chance"] or 0)


CLAIMS = {
    r"(?<!nearly )\ball food (is distributed|went out)": lambda m, _: m["left_lbs"] < 0.011 * m["supply_lbs"],
    r"nearly all food (is distributed|went out)": lambda m, _: m["left_lbs"] < 0.056 * m["supply_lbs"],
    r"(all|most) food that counties can take": lambda m, *_: m["forced_left_lbs"] > 0 and _left(m) <= 0.1,
    r"most food (is distributed|went out)": lambda m, _: m["shipped_share"] >= 0.89,
    r"part of the food is distributed": lambda m: 0 < m["shipped_share"] < 1,
    r"no food is distributed": lambda m: m["shipped_share"] <= 0.02,
    r"(distributed,|goes out) in fair shares|close to fair shares": lambda m, _: m["inequity_share"] <= 0.08,
    r"as evenly as can be\)|about as evenly as": lambda m: m["forced_lbs"] > 0 and _needless(m) <= 0.06,
    r"(distributed,|goes out) unevenly|shares are (slightly )?uneven": lambda m, *_: _needless(m) > 0.005,
    r"slightly uneven": lambda m: m["inequity_share"] < 0.05,
    r"food out come before cost": lambda m: m["inequity_share"] <= 0.06 and m["shipped_share"] >= 0.95,
    r"transport comes before fair shares": lambda m: m["unevenness"] == "traded",
    r"transport comes before (getting every pound out|delivering food)": lambda m, _: (
        m["leftovers"] == "lost" and m["region"] in (1, 4) and _left(m) > 0.05
    ),
    r"cost is not what holds you back": lambda m: (
        m["unevenness"] == "untraded" and _by_chance(m) and not m["open_because"]
    ),
    r"saving on transport explains part": lambda m: not _by_chance(m) or m["equity_miles_max"] is not None,
    r"which saves on transport": lambda m: not _by_chance(m),
    r"cannot tell whether cost is why": lambda m: m["open_because"] in ("few_counties", "guessed_position"),
    r"saved an estimated \$([\d,.]*\d(?: million)?)": lambda m, usd: _is_about(usd, m["saved_usd"]),
    r"cost an estimated \$([\d,.]*\d(?: million)?) less": lambda m, usd: _is_about(usd, -m["saved_usd"]),
    r"saves nothing on transport": lambda m: m["saved_usd"] <= 0,
    r"no more than chance": lambda m: _by_chance(m) and m["unevenness"] == "untraded",
    r"average (\d+)% on fair shares": lambda m, share: abs(_number(share) - 100 * m["w_equity"]) < 0.51,
    r"% on getting food out": _stock_is_known,
    r"books do not balance|books that balance": lambda m: m["unbalanced"],
    r"steady stock": lambda m: m["leftovers"] == "steady_stock",
    r"(\d+)% of the food was left over": lambda m, share: (
        abs(_number(share) - 100 * (1 - m["shipped_share"])) < 0.51
    ),
    r"did not go out": lambda m: _left(m) > 0.05 and _stock_is_known(m),
    r"working stock\b(?! is)": lambda m: m["working_lbs"] > 0,
    r"because of counties' capacities": lambda m: m["capacity_forced_lbs"] > 0,
    r"because of (counties' capacities and )?direct food": lambda m, _: m["direct_lbs"] > 0,
    r"farther to reach a county": lambda m: m["equity_miles_min"] is not None,
    r"rather than leave it": lambda m: m["leftovers"] in ("none", "lost") and _stock_is_known(m),
}
ABOUT_FAIRNESS = r"(in|close to|beyond) (their )?fair shares?|fair shares (and|come)|evenly|uneven"
ABOUT_LOST_FOOD = r"food was left over|food (is distributed|went out,|went out\.)|steady stock|lb available"
ABOUT_LEFTOVERS = (
    r"effectiveness|left over|leftover|leaving no food|\bstock\b|thrown away|"
    r"(all|most|no|part of the) food (is distributed|went out)|getting (food|every pound) out|"
    r"of the [\d,]+ lb available|of the food available"
)


def untrue(text, month):
    """The claims in the text that the month's row of monthly_history does not bear out."""
    text = " ".join(text.lower().split())
    found = [
        match[0]
        for claim, holds in CLAIMS.items()
        for match in re.finditer(claim, text)
        if not holds(month, *match.groups())
    ]
    if month["shipments_only"]:
        found += [match[0] for match in re.finditer(ABOUT_LEFTOVERS, text)]
    if month["unbalanced"]:
        found += [match[0] for match in re.finditer(ABOUT_LOST_FOOD, text)]
    return found


def made(text):
    """The claims that the text makes, so that a test can show that it met them."""
    return {claim for claim in CLAIMS if re.search(claim, " ".join(text.lower().split()))}
