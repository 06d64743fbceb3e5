"""What a plan should aim at, given what counties have been getting: capacities, catching up, and levelling.

Model EEE counts a pound too many or too few alike wherever it is, and takes an area as one county. So its
cheapest optimum piles all spare food on the nearest county, puts a whole shortfall on the farthest, and
serves only an area's nearest member. `by_member` and `levelled` rule those optima out, with no less food
shipped and no more inequity. The one exception is an area with a member that only a short hub can serve:
that member keeps its part, though the area could be served through a branch.
"""

from dataclasses import replace

import numpy as np

from solvers.criteria import fair_shares
from solvers.lp.simplex import Mask
from solvers.model import model_lanes
from solvers.plans import evenest_plan
from solvers.values import Floats, Network, Parts, Plan, Problem, SolverOptions

HEADROOM = 1.1
"""A county can take this many times the most that it has taken."""


def mean_lbs(received: Floats) -> Floats:
    """Each county's mean over the months since it joined, from a table of month by county; else 0."""
    return np.nansum(received, axis=0) / np.maximum((~np.isnan(received)).sum(axis=0), 1)


def usual_capacity(problem: Problem, received: Floats) -> Problem:
    """Limit the counties that have no stated capacity. `received` is month by county, NaN before it joined.

    A county with no month on record has no limit.
    """
    most = np.fmax.reduce(received, axis=0)
    usual = np.where(np.isnan(most), np.inf, HEADROOM * _never_nothing(most, problem.network))
    stated = _capacity(problem)
    return replace(problem, capacity=np.where(np.isfinite(stated), stated, usual))


def caught_up(problem: Problem, shortfall: Floats, months: int) -> Problem:
    """Move each fair share by its county's past shortfall, negative for an excess, spread over `months`."""
    network, area = problem.network, problem.network.area_index
    fair = network.by_area(network.shares) * (problem.supply.sum() + problem.direct_lbs.sum())
    owed = np.maximum(fair + network.by_area(shortfall) / months, 0)
    if not (fair.any() and owed.any()):
        return problem
    growth = np.divide(owed, fair, out=np.zeros_like(fair), where=fair > 0)
    return replace(problem, network=replace(network, people_in_need=network.people_in_need * growth[area]))


def by_member(problem: Problem, usual: Floats) -> Problem:
    """Give each member of an area a fair share of its own: its usual part of the area's, if that fits."""
    network, area = problem.network, problem.network.area_index
    claims = _never_nothing(usual, network) if usual.any() else network.people_in_need
    fair = _fair_lbs(problem)
    need, (least, most) = network.people_in_need.astype(float), _preferred(problem, fair.sum())
    for number in np.flatnonzero(np.bincount(area) > 1):
        members = area == number
        parts = fill(claims[members], fair[members].sum(), least[members], most[members])
        if parts.any():
            need[members] = need[members].sum() * parts / parts.sum()
    return replace(problem, network=replace(network, people_in_need=need, areas=None))


def levelled(problem: Problem, need: Floats | None = None) -> Problem:
    """The problem with capacities that give every county one multiple of its fair share, within its limits.

    While fair shares are catching up, `need` is the real need, and food beyond them is shared by that.
    Nothing flows to the hub, so the counties that no branch serves may have to share a lower multiple.
    The problem's `parts` give way, all by one proportion, only where the food could not go out otherwise.
    """
    need = problem.network.people_in_need if need is None else need
    fair, direct, capacity = _fair_lbs(problem), problem.direct_lbs, _capacity(problem)
    preferred = _preferred(problem, fair.sum())
    for pool, supply in _pools(problem):
        food = supply + direct[pool].sum()
        least, most = (np.minimum(lbs, capacity)[pool] for lbs in preferred)
        if food < least.sum():
            capacity[pool] = fill(least, food, direct[pool], least)
        elif food <= np.clip(fair[pool], least, most).sum():
            capacity[pool] = fill(fair[pool], food, least, most)
        elif food <= np.where(need[pool] > 0, most, least).sum() or problem.parts is None:
            capacity[pool] = fill(need[pool], food, least, most, start=fair[pool])
        else:
            capacity[pool] = fill(most, food, least, capacity[pool])
    return replace(problem, capacity=capacity, parts=None)


def level_targets(problem: Problem, usual: Floats, real: Network | None = None) -> Floats:
    """The pounds that each county gets in the `level_plan`, direct food included. Nothing is solved."""
    return _capacity(_level_problem(problem, usual, real))


def level_plan(problem: Problem, usual: Floats, options: SolverOptions, real: Network | None = None) -> Plan:
    """The cheapest way to ship all that can be, levelled.

    `usual` is what each county usually receives. `real` is the network from before `caught_up`.
    """
    return evenest_plan(_level_problem(problem, usual, real), options)


def with_parts(problem: Problem, parts: Parts, usual: Floats) -> Problem:
    """The problem under these limits, widened where even the level plan cannot keep them."""
    targets = level_targets(replace(problem, parts=parts), usual)
    level = targets / (targets.sum() or 1)
    return replace(problem, parts=Parts(np.minimum(parts.least, level), np.maximum(parts.most, level)))


def fill(claims: Floats, total: float, least: Floats, most: Floats, start: Floats | float = 0.0) -> Floats:
    """Add to `start` in proportion to claims, within each one's limits, until the sum is the total."""
    most, claiming = np.clip(total, least, most), claims > 0
    # The sum is linear in the common rate, between the rates at which some claim meets a limit.
    rates = np.unique(np.append((np.array([least, most]) - start)[:, claiming] / claims[claiming], 0))
    sums = np.clip(start + np.outer(rates, claims), least, most).sum(axis=1)
    return np.clip(start + np.interp(total, sums, rates) * claims, least, most)


def _level_problem(problem: Problem, usual: Floats, real: Network | None) -> Problem:
    need = by_member(replace(problem, network=real), usual).network.people_in_need if real else None
    return levelled(by_member(problem, usual), need)


def _capacity(problem: Problem) -> Floats:
    """Each county's most pounds: at least its direct food, and no more than that if it may have no part."""
    room = (
        problem.room_lbs if problem.parts is None else np.where(problem.parts.most > 0, problem.room_lbs, 0)
    )
    return problem.direct_lbs + room


def _preferred(problem: Problem, total: float) -> tuple[Floats, Floats]:
    """Each county's least and most pounds out of `total`: its `parts`, within direct food and capacity."""
    direct, capacity = problem.direct_lbs, _capacity(problem)
    if problem.parts is None:
        return direct, capacity
    least, most = (np.clip(part * total, direct, capacity) for part in problem.parts)
    return least, most


def _pools(problem: Problem) -> list[tuple[Mask, float]]:
    """The counties that no branch serves, with the hub's supply; then all counties, with all of it."""
    hub, counties = problem.network.hub, np.arange(len(problem.network.counties))
    everyone = (counties >= 0, float(problem.supply.sum()))
    if hub is None:
        return [everyone]
    from_branches = [county for facility, county in model_lanes(problem) if facility != hub]
    return [(~np.isin(counties, from_branches), float(problem.supply[hub])), everyone]


def _fair_lbs(problem: Problem) -> Floats:
    """Fair shares of all the food that can reach counties."""
    room = _capacity(problem) - problem.direct_lbs
    shipped = min(room.sum(), *(supply + room[~pool].sum() for pool, supply in _pools(problem)))
    return fair_shares(problem.network, problem.network.shares * (shipped + problem.direct_lbs.sum()))


def _never_nothing(pounds: Floats, network: Network) -> Floats:
    """A county that has had nothing is taken to be like the least served of the others, person for person.

    Its record says nothing of what it could take, and 0 would keep it out of every plan for good.
    """
    need = network.people_in_need
    served = (pounds > 0) & (need > 0)
    rate = (pounds[served] / need[served]).min() if served.any() else np.inf
    return np.where(pounds > 0, pounds, np.multiply(need, rate, out=np.zeros(len(need)), where=need > 0))
