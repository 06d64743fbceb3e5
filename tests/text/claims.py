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


def _any_is_wide(m):
    names = ("equity", "effectiveness", "efficiency")
    return any(m[f"w_{name}_max"] - m[f"w_{name}_min"] > 0.5001 for name in names)


CLAIMS = {
    r"(?<!nearly )\ball food (is distributed|went out)": lambda m, _: m["left_lbs"] < 0.011 * m["supply_lbs"],
    r"nearly all food (is distributed|went out)": lambda m, _: m["left_lbs"] < 0.056 * m["supply_lbs"],
    r"(all|most) food that counties can take": lambda m, *_: m["forced_left_lbs"] > 0 and _left(m) <= 0.1,
    r"most food (is distributed|went out)": lambda m, _: m["shipped_share"] >= 0.89,
    r"part of the food is distributed": lambda m: 0 < m["shipped_share"] < 1,
    r"no food is distributed": lambda m: m["shipped_share"] <= 0.02,
    r"(distributed,|goes out) in fair shares|close to fair shares": lambda m, _: m["inequity_share"] <= 0.08,
    r"as evenly as can be\)|about as evenly as": lambda m: m["forced_lbs"] > 0 and _needless(m) <= 0.06,
    r"(distributed,|goes out) unevenly|got (slightly )?uneven shares": lambda m, *_: _needless(m) > 0.005,
    r"slightly uneven": lambda m: m["inequity_share"] < 0.05,
    r"come before cost": lambda m: m["inequity_share"] <= 0.06 and m["shipped_share"] >= 0.95,
    r"comes before fair shares|and that saved an estimated": lambda m: m["unevenness"] == "traded",
    r"comes before (getting every pound out|delivering food)": lambda m, _: (
        m["leftovers"] == "lost" and m["region"] in (1, 4) and _left(m) > 0.05
    ),
    r"you acted as if": lambda m: not m["poor_fit"],
    r"saved (little|nothing) on transport": lambda m, _: m["unevenness"] == "untraded",
    r"saved nothing on transport": lambda m: m["saved_usd"] < 1,
    r"saved an estimated \$([\d,-]+)": lambda m, usd: _number(usd) == round(m["saved_usd"]) >= 0,
    r"would have cost an estimated \$([\d,]*\d)": lambda m, usd: _number(usd) == round(m["even_cost_usd"]),
    r"steady stock": lambda m: m["leftovers"] == "steady_stock",
    r"(\d+)% of the food was left over": lambda m, share: (
        abs(_number(share) - 100 * (1 - m["shipped_share"])) < 0.51
    ),
    r"little or no food is left": lambda m: m["shipped_share"] >= 0.95,
    r"did not go out": lambda m: _left(m) > 0.05,
    r"working stock\b(?! is)": lambda m: m["working_lbs"] > 0,
    r"because of counties' capacities": lambda m: m["capacity_forced_lbs"] > 0,
    r"because of (counties' capacities and )?direct food": lambda m, _: m["direct_lbs"] > 0,
    r"farther to reach a county|fair shares are worth(?! to you)": lambda m: m["unevenness"] != "untraded",
    r"rather than leave it|getting food out is worth": lambda m: m["leftovers"] in ("none", "lost"),
    r"(equity|effectiveness|efficiency) \d+% \(": lambda m, _: not _any_is_wide(m),
}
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
    return found


def made(text):
    """The claims that the text makes, so that a test can show that it met them."""
    return {claim for claim in CLAIMS if re.search(claim, " ".join(text.lower().split()))}
