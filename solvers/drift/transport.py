"""What a month's shipments cost to carry, beside what an even plan would have cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solvers.criteria import inequity_lbs, left_lbs
from solvers.geography import nearest_lane_miles, unit_name
from solvers.plans import cheapest_even
from solvers.policy_map import policy_map
from solvers.trade_offs import DECIMALS, Costs, Evenness, evenness, routing_costs
from solvers.values import Floats, Network, Plan, PolicyMap, Problem, SolverOptions


@dataclass(frozen=True, eq=False)
class Transport:
    """One month's costs, and the pounds and miles behind them. Arrays are by county, and an area is one."""

    spent_usd: float
    costs: Costs
    evenness: Evenness
    usd_per_lb_mile: float
    nadir_usd: float
    supply_lbs: float
    names: tuple[str, ...]
    shipped_lbs: Floats
    even_lbs: Floats
    """What the even plan ships."""
    direct_lbs: Floats
    lane_miles: Floats
    """From the nearest facility that serves the county."""
    extra_miles: Floats
    """The miles that one more pound would take, transfers included. Only their differences mean anything."""
    moved_miles: Floats
    """A row for each place where a facility with a guessed position may stand: how the miles would change."""
    last_leg: bool = False

    @classmethod
    def of(
        cls,
        problem: Problem,
        plan: Plan,
        options: SolverOptions,
        *,
        last_leg: bool = False,
        elsewhere: Sequence[Floats] = (),
    ) -> "Transport":
        """Price a month. `elsewhere` has the network's `lane_miles` for other positions of its facilities."""
        network = problem.network
        carriers = _carriers(network, plan)
        moved = [(carriers * (miles - network.lane_miles)).sum(axis=0) for miles in elsewhere]
        if last_leg:
            problem, plan = on_last_leg(problem, plan)
        problem = replace(problem, supply=problem.supply + np.maximum(-left_lbs(problem.supply, plan), 0))
        even, (spent, same, least) = _cheapest(problem, plan, options)
        found = evenness(problem, plan, options, even)

        def of_areas(miles: Floats) -> Floats:
            people = network.people_in_need + 1e-9
            return network.by_area(miles * people) / network.by_area(people)

        areas = network.areas or [None] * len(network.counties)
        names = tuple(dict.fromkeys(map(unit_name, network.counties, areas)))
        return cls(
            spent_usd=spent,
            costs=Costs(found.cost_usd, same, least),
            evenness=found,
            usd_per_lb_mile=network.cost_per_lb_mile,
            nadir_usd=problem.nadirs.efficiency,
            supply_lbs=float(problem.supply.sum()),
            names=names,
            shipped_lbs=network.by_area(plan.shipments.sum(axis=0)),
            even_lbs=network.by_area(even.shipments.sum(axis=0)),
            direct_lbs=network.by_area(problem.direct_lbs),
            lane_miles=of_areas(nearest_lane_miles(network)),
            extra_miles=of_areas(_extra_miles(problem, even)),
            moved_miles=np.array([of_areas(miles) for miles in moved]).reshape(-1, len(names)),
            last_leg=last_leg,
        )


def on_last_leg(problem: Problem, plan: Plan) -> tuple[Problem, Plan]:
    """The month as if one facility had all the food, and each county lay as far off as its food came.

    Without receipts or transfers each facility seems to be given just what it ships. Any other sharing would
    then need transfers, and every habit would look like thrift. The nadirs stay as they are.
    """
    network, supply = problem.network, problem.supply.clip(min=0)
    pooled = replace(
        network,
        facilities=("All facilities",),
        hub=None,
        holding_cost=np.array([np.average(network.holding_cost, weights=supply if supply.any() else None)]),
        transfer_miles=np.zeros((1, 1)),
        lane_miles=(_carriers(network, plan) * network.lane_miles).sum(axis=0, keepdims=True),
        lanes=tuple((0, county) for county in range(len(network.counties))),
    )
    problem = replace(problem, network=pooled, supply=problem.supply.sum(keepdims=True), extra_lanes=())
    return problem, Plan(np.zeros((1, 1)), plan.shipments.sum(axis=0, keepdims=True))


def last_leg_map(problem: Problem, plan: Plan, step: float, options: SolverOptions) -> PolicyMap:
    """The policy map of the month `on_last_leg`."""
    return policy_map(on_last_leg(problem, plan)[0], step, options)


def most_saved(pounds: Floats, miles: Floats, movable_lbs: float) -> float:
    """The pound-miles saved by moving so many of these pounds from the farthest counties to the nearest."""
    order = np.argsort(-miles)
    taken = np.diff(np.minimum(pounds[order].cumsum(), movable_lbs), prepend=0)
    return float(taken @ (miles[order] - miles.min()))


def _carriers(network: Network, plan: Plan) -> Floats:
    """Facility by county: the part of its pounds that came from each, or the nearest if it got none."""
    listed = np.full(network.lane_miles.shape, np.inf)
    lanes = tuple(np.transpose(network.lanes))
    listed[lanes] = network.lane_miles[lanes]
    nearest = np.eye(len(listed))[listed.argmin(axis=0)].T
    pounds = plan.shipments.sum(axis=0)
    return np.divide(plan.shipments, pounds, out=nearest, where=pounds > 0)


def _cheapest(problem: Problem, plan: Plan, options: SolverOptions) -> tuple[Plan, tuple[float, ...]]:
    """The even plan, and the `routing_costs`. One facility with nothing in its way needs no solver."""
    network = problem.network
    if len(network.facilities) > 1 or problem.is_constrained or network.areas:
        return cheapest_even(problem, plan, options), routing_costs(problem, plan, options)
    pounds, miles = plan.shipments[0], network.lane_miles[0]
    fair = network.shares * pounds.sum()
    least = min(fair @ miles - most_saved(fair, miles, inequity_lbs(network, pounds) / 2), pounds @ miles)
    dollars = (round(float(network.cost_per_lb_mile * each), DECIMALS) for each in (pounds @ miles, least))
    spent, cheapest = dollars
    return Plan(np.zeros((1, 1)), fair[None]), (spent, spent, cheapest)


def _extra_miles(problem: Problem, cheapest: Plan) -> Floats:
    """By county: the shortest way for one more pound, which may undo a trip of the `cheapest` plan."""
    network, used = problem.network, cheapest.shipments > 0
    lanes = np.where(used, network.lane_miles, np.inf)
    listed = tuple(np.transpose([*network.lanes, *problem.extra_lanes]))
    lanes[listed] = network.lane_miles[listed]
    onward = network.transfer_miles.astype(float)
    if network.hub is not None:
        onward[:, network.hub] = np.inf
    onward = np.where(cheapest.transfers.T > 0, -network.transfer_miles.T, onward)

    spare = left_lbs(problem.supply, cheapest) > 1e-6 * problem.supply.sum()
    spare[problem.supply.argmax()] |= not spare.any()
    to_facility = np.where(spare, 0.0, np.inf)
    for _ in range(2 * len(spare)):
        to_county = (to_facility[:, None] + lanes).min(axis=0)
        relieved = np.where(used, to_county - network.lane_miles, np.inf).min(axis=1)
        to_facility = np.min([to_facility, relieved, (to_facility[:, None] + onward).min(axis=0)], axis=0)
    return np.where(np.isfinite(to_county), to_county, lanes.min(axis=0))
