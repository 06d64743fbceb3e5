"""Whether a month's unevenness and leftovers were traded for transport, and at how many miles."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from solvers.criteria import REGION_TOLERANCE, raw_criteria, received_lbs
from solvers.drift.thresholds import Rule
from solvers.model import longest_miles
from solvers.plans import cheapest_equivalent, cheapest_even, cheapest_routing
from solvers.stock import DAYS_A_MONTH, is_steady
from solvers.values import Floats, Ints, Plan, PolicyMap, Problem, SolverOptions

Unevenness = Literal["even", "traded", "untraded"]
Leftovers = Literal["none", "lost", "steady_stock", "unknown"]

MONTHS = 12
"""The most months of an episode that are added up."""
TRADED_FROM = 0.5
TRIFLE = 0.005
"""A share of the food that is too small to speak of, whatever the region."""
NOTHING_TO_SAVE = 1e-6
"""A saving under this share of the cost is rounding error."""
PERCENTILES = (5, 95)
WIDEST_RANGE = 10
"""A range of miles whose ends are more times apart than this is no finding."""
DECIMALS = 6
"""Pounds and dollars are rounded to this, as in the other tables of plans."""


class Costs(NamedTuple):
    """The transport dollars of three cheapest plans, each shipping as much as was shipped."""

    even: float
    """As evenly as can be."""
    same: float
    """Giving each county what it got."""
    least: float
    """No less evenly than was done."""


class Evenness(NamedTuple):
    """The cheapest plan that ships as much as was shipped, as evenly as can be, beside what was done."""

    cost_usd: float
    forced_lbs: float
    """Pounds beyond fair shares that capacities or direct food force on it."""
    capacity_forced_lbs: float
    """The part of those that would go if no county had a capacity."""
    avoidable_share: float
    """The share of the food that really went beyond fair shares, less what was forced."""


class Saving(NamedTuple):
    """What the unevenness saved against fair shares, and the most that so much of it could have saved."""

    saved_usd: float
    possible_usd: float
    share: float | None


class Miles(NamedTuple):
    low: float | None = None
    high: float | None = None


def routing_costs(problem: Problem, observed: Plan, options: SolverOptions) -> tuple[float, float, float]:
    """The dollars of what was done, of the plan `same`, and of the plan `least`. See `Costs`."""
    spent = _score(problem, observed)[1]
    same, least = (
        min(_score(problem, solve(problem, observed, options))[1], spent)
        for solve in (cheapest_routing, cheapest_equivalent)
    )
    return spent, same, least


def _score(problem: Problem, plan: Plan) -> tuple[float, float]:
    """Pounds beyond fair shares, and dollars of transport."""
    raw = raw_criteria(problem.network, problem.supply, plan, problem.direct)
    return round(raw.equity / 2, DECIMALS), round(raw.efficiency, DECIMALS)


def evenness(problem: Problem, observed: Plan, options: SolverOptions, even: Plan | None = None) -> Evenness:
    """Compare a month with its `cheapest_even` plan, which is solved unless it is given as `even`."""
    least_beyond, cost = _score(problem, even or cheapest_even(problem, observed, options))
    forced = by_direct = least_beyond if problem.is_constrained else 0.0
    if forced > 0 and problem.capacity is not None:
        unlimited = cheapest_even(replace(problem, capacity=None), observed, options)
        by_direct = min(_score(problem, unlimited)[0], forced)
    avoidable = max(_score(problem, observed)[0] - forced, 0)
    all_food = float(received_lbs(problem, observed).sum()) or 1.0
    return Evenness(cost, forced, forced - by_direct, avoidable / all_food)


def saving(months: Sequence[Costs]) -> Saving:
    """What the unevenness of these months saved, all together."""
    even, same, least = np.sum(months, axis=0).tolist()
    if even - least <= NOTHING_TO_SAVE * even:
        return Saving(even - same, 0.0, None)
    return Saving(even - same, even - least, min((even - same) / (even - least), 1.0))


def unevenness(
    avoidable_share: float, traded_share: float | None, region: int, rule: Rule, beyond_chance: bool = True
) -> Unevenness:
    """Name a month in which `avoidable_share` of the food went beyond fair shares without being forced to.

    Near the line between even and uneven, the month takes the side of its episode's region.
    """
    tolerance = {2: rule.equitable + rule.leeway, 3: TRIFLE}.get(region, rule.equitable)
    if avoidable_share <= tolerance:
        return "even"
    return (
        "traded" if beyond_chance and traded_share is not None and traded_share >= TRADED_FROM else "untraded"
    )


def leftovers(
    shipped: float,
    shippable: float,
    waste: float,
    stock_days: Sequence[float] | None,
    region: int,
    rule: Rule,
) -> Leftovers:
    """What became of the pounds that could have been shipped and were not.

    `stock_days` runs from the opening count to this month's close. It is None where an allowance is set,
    since all stock past that is lost.
    """
    tolerance = 1 - rule.all_shipped
    if shippable - shipped <= (tolerance + rule.leeway if region in (2, 3) else TRIFLE) * shippable:
        return "none"
    stock = shippable - shipped - waste
    if stock_days is None or shipped == 0 or waste > min(tolerance * (shipped + waste), stock):
        return "lost"
    return "steady_stock" if is_steady(stock_days, leeway=tolerance * DAYS_A_MONTH) else "lost"


def weights_in_miles(problem: Problem, weights: Floats) -> tuple[Floats, Floats]:
    """The equity miles and effectiveness miles of each row of weights that gives efficiency any.

    An aim whose nadir is 0 has none, and neither has any if efficiency's is.
    """
    network, nadirs, none = problem.network, problem.nadirs, np.empty(0)
    if nadirs.efficiency == 0:
        return none, none
    equity, effectiveness, efficiency = weights[weights[:, 2] > 0].T
    per_mile = network.cost_per_lb_mile * efficiency / nadirs.efficiency
    holding = float(np.average(network.holding_cost, weights=problem.supply))
    return (
        2 * equity / nadirs.equity / per_mile if nadirs.equity > 0 else none,
        holding * effectiveness / nadirs.effectiveness / per_mile if nadirs.effectiveness > 0 else none,
    )


def miles(
    problem: Problem,
    policies: PolicyMap,
    members: Ints,
    region: int,
    uneven: Unevenness,
    left: Leftovers,
    basis: str = "plan",
) -> tuple[Miles, Miles]:
    """What the truncated set, whose `members` are rows of the map, shows of equity and of effectiveness.

    An aim that was met has only a lower bound. One that is not known has neither.
    """
    if left == "steady_stock":  # The weights then rest on a supply that may be misread.
        return Miles(), Miles()
    equity, effectiveness = weights_in_miles(problem, policies.weights[members])
    equity_miles, effectiveness_miles = Miles(), Miles()
    if basis == "saving":
        equity_miles = _ends(equity, is_bounded=policies.weights[members, 2].min() > 0)
    elif uneven == "traded":
        equity_miles = _range(equity)
    else:
        is_even = policies.criteria[:, 0] <= policies.least_inequity + REGION_TOLERANCE
        sharing_evenly = weights_in_miles(problem, policies.weights[is_even & (policies.region != 1)])[0]
        equity_miles = _at_least(equity, sharing_evenly)
    if left == "lost" and region in (1, 4):  # Otherwise the set is that of months in which all food went out.
        low, high = effectiveness_miles = _range(effectiveness)
        if low is not None and high is not None and high > WIDEST_RANGE * low:
            effectiveness_miles = Miles()
    elif left == "none":
        shipping_all = weights_in_miles(problem, policies.weights[np.isin(policies.region, (2, 3))])[1]
        # Habits shape the shares, so the set shows no more than that all food goes out.
        kept = np.empty(0) if uneven == "untraded" or basis == "saving" else effectiveness
        effectiveness_miles = _at_least(kept, shipping_all)
    if (equity_miles.high or 0) > WIDEST_RANGE * longest_miles(problem.network):  # no trip could test it
        equity_miles = Miles(equity_miles.low)
    return equity_miles, effectiveness_miles


def _ends(kept: Floats, is_bounded: bool) -> Miles:
    """The least and most miles. A set in which cost may count for nothing has no most."""
    if len(kept) == 0:
        return Miles()
    return Miles(float(kept.min()), float(kept.max())) if is_bounded else Miles(float(kept.min()) or None)


def _range(kept: Floats) -> Miles:
    return Miles(*np.percentile(kept, PERCENTILES).tolist()) if len(kept) else Miles()


def _at_least(kept: Floats, meeting: Floats) -> Miles:
    """The bound for an aim that was met, from the miles of the kept weights and of all whose plans meet it.

    Those plans are alike in that aim, so nothing that was done can rule out half of them. A set that does has
    been drawn to a corner of the map by something that no weights explain, such as dear routing. All that is
    known then is where the aim starts to be met.
    """
    low = _range(kept).low
    if len(meeting) and (low is None or low > np.median(meeting)):
        return Miles(float(meeting.min()))
    return Miles(low)
