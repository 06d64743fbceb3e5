"""Made-up rows of monthly_history and of sql/report/counties.sql, with figures that agree with each other."""

from datetime import date

from dagster_project.text.verdict import Circumstances
from solvers.drift.thresholds import Rule

MONTH = date(2024, 6, 1)


def month_row(
    beyond=0.0, left=0.0, waste=0.0, forced=0.0, by_capacity=0.0, stuck=0.0, traded=0.2, rule=None, **given
):
    """100,000 lb, of which the share `left` stays. `waste` and `stuck` are parts of that.
    `forced` is a part of `beyond`, and `by_capacity` a part of `forced`."""
    rule = rule or Rule()
    row = {"month": MONTH, "region": 3, "poor_fit": False, "drift": None, "shipments_only": False}
    row |= {
        "unbalanced": False,
        "collapsed": False,
        "open_because": None,
        "turn": None,
        "fairer": False,
        "last_leg_only": False,
    }
    row |= {"working_lbs": 0.0, "direct_lbs": 0.0, "cost_usd": 1000.0, "traded_months": 12} | given
    shipped, left_lbs = 1e5 * (1 - left), 1e5 * left
    received = shipped + row["direct_lbs"]
    row |= {"supply_lbs": 1e5, "shipped_lbs": shipped, "shipped_share": 1 - left, "left_lbs": left_lbs}
    row |= {"waste_lbs": waste * left_lbs, "forced_left_lbs": stuck * left_lbs}
    row |= {"stock_lbs": row["working_lbs"] + (1 - waste) * left_lbs, "stock_days": 10.0}
    row |= {"inequity_share": beyond, "inequity_lbs": 2 * beyond * received}
    row |= {
        "forced_lbs": forced * beyond * received,
        "capacity_forced_lbs": by_capacity * forced * beyond * received,
    }
    row |= {
        "traded_share": traded,
        "saved_usd": 2400 * (traded or 0),
        "even_cost_usd": 1000 + 200 * (traded or 0),
    }
    needless, left_share = beyond * (1 - forced), left * (1 - stuck) / (1 - left * stuck)
    if needless <= {2: rule.equitable + rule.leeway, 3: 0.005}.get(row["region"], rule.equitable):
        row["unevenness"] = "even"
    else:
        row["unevenness"] = "traded" if (traded or 0) >= 0.5 else "untraded"
    if row["shipments_only"] or row["unbalanced"]:
        row["leftovers"] = "lost" if row["waste_lbs"] else "unknown"
    elif left_share <= (1 - rule.all_shipped + rule.leeway if row["region"] in (2, 3) else 0.005):
        row["leftovers"] = "none"
    else:
        row["leftovers"] = "lost" if row["working_lbs"] or waste > 0.2 else "steady_stock"
    row |= {"saving_share": 0.2 * (traded or 0), "saving_by_chance": 0.03, "tilt": None}
    row["weights_region"] = 3 if row["unevenness"] == "traded" else 2
    for name, mean in (("equity", 0.3), ("effectiveness", 0.3), ("efficiency", 0.4)):
        row |= {f"w_{name}": mean, f"w_{name}_min": mean - 0.1, f"w_{name}_max": mean + 0.1}
    row |= {"equity_miles_min": 18.0, "equity_miles_max": 39.0 if row["unevenness"] == "traded" else None}
    row |= {
        "effectiveness_miles_min": 60.0,
        "effectiveness_miles_max": 70.0 if row["leftovers"] == "lost" else None,
    }
    if row["leftovers"] == "steady_stock":
        row |= {f"{aim}_miles_{end}": None for aim in ("equity", "effectiveness") for end in ("min", "max")}
    return row | given


def county_row(name, shares, latitude=35.0, **given):
    """A county whose fair share is 10,000 lb a month."""
    year, recent = sum(shares) / len(shares), sum(shares[-3:]) / len(shares[-3:])
    running = next((age for age, share in enumerate(reversed(shares)) if share >= 0.9), len(shares))
    row = {"county": name, "latitude": latitude, "longitude": -79.0, "shares": shares, "months": len(shares)}
    row |= {"share": shares[-1], "received_lbs": 1e4 * shares[-1], "months_short": running}
    row |= {"year_share": year, "year_lbs": 1e4 * sum(shares), "year_gap_lbs": 1e4 * len(shares) * (year - 1)}
    row |= {"recent_share": recent, "recent_lbs": 1e4 * recent, "recent_fair_lbs": 1e4}
    return row | {"served_share": 1.0, "area": None, "capacity_lbs": None} | given


def around(*shares, change=0.0, guess=""):
    names = ("Ash", "Birch", "Cedar", "Dale", "Elm")
    counties = [county_row(name, [share] * 12) for name, share in zip(names, shares or (1, 1), strict=False)]
    return Circumstances(counties, 1000.0, change, guess)
