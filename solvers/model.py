"""Model EEE, the paper's (2) to (12). Every quantity of food is a share of the month's supply."""

from collections.abc import Container

import numpy as np
import pyomo.core as pyo

from solvers.lp.program import Program
from solvers.values import Floats, Ints, Lane, Network, Plan, Problem, Triple

TIE_BREAK = np.array([[1, 1, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1]], dtype=np.float64)
"""Among equal optima: the least sum of the criteria, then of equity, of effectiveness and of food left."""

NEIGHBOURS = 8
"""How many of a branch's nearest facilities count as near."""

DUST = 1e-13
"""A share of supply that is only rounding error."""


def unit_lbs(problem: Problem) -> float:
    """The pounds that the model calls 1."""
    return float(problem.supply.sum()) or 1.0


def model_lanes(problem: Problem) -> list[Lane]:
    """The listed lanes, and the others that were really used."""
    return sorted({*problem.network.lanes, *problem.extra_lanes})


def flow_model(problem: Problem, returning: Container[int] = ()) -> pyo.ConcreteModel:
    """The variables, constraints and unscaled criteria, with no objective yet.

    Only the branches in `returning` may send food back to the hub.
    """
    network = problem.network
    facilities, counties = range(len(network.facilities)), range(len(network.counties))
    routes = [
        (i, j) for i in facilities for j in facilities if i != j and (j != network.hub or i in returning)
    ]
    lanes, unit = model_lanes(problem), unit_lbs(problem)
    shares = network.by_area(network.shares)
    areas = range(len(shares))

    m = pyo.ConcreteModel()
    m.transfer = pyo.Var(routes, domain=pyo.NonNegativeReals)
    m.ship = pyo.Var(lanes, domain=pyo.NonNegativeReals)
    m.left = pyo.Var(facilities, domain=pyo.NonNegativeReals)
    m.shipped = pyo.Var(domain=pyo.NonNegativeReals)
    m.over = pyo.Var(areas, domain=pyo.NonNegativeReals)
    m.under = pyo.Var(areas, domain=pyo.NonNegativeReals)

    sent: list[list[pyo.Var]] = [[] for _ in facilities]
    taken_in: list[list[pyo.Var]] = [[] for _ in facilities]
    received: list[list[pyo.Var]] = [[] for _ in counties]
    for (origin, destination), flow in m.transfer.items():
        sent[origin].append(flow)
        taken_in[destination].append(flow)
    for (facility, county), flow in m.ship.items():
        sent[facility].append(flow)
        received[county].append(flow)
    members: list[list[int]] = [[] for _ in areas]
    for county, area in enumerate(network.area_index.tolist()):
        members[area].append(county)
    supply = (problem.supply / unit).tolist()
    # What an area lacks of its fair share of the direct food, before anything is shipped.
    owed = ((shares * problem.direct_lbs.sum() - network.by_area(problem.direct_lbs)) / unit).tolist()
    room = problem.room_lbs / unit

    # (3) and (4): what a facility has or takes in is either sent on or left.
    m.balance = pyo.Constraint(
        facilities, rule=lambda m, f: sum(sent[f]) + m.left[f] - sum(taken_in[f]) == supply[f]
    )
    # Whatever is not left reaches counties. Naming that total keeps the next rows short.
    m.total = pyo.Constraint(expr=m.shipped + sum(m.left.values()) == sum(supply))
    m.received = pyo.Expression(counties, rule=lambda m, c: sum(received[c]))
    # (8) and (9): an area gets its fair share of what is shipped, plus an excess or minus a shortfall.
    m.fair_share = pyo.Constraint(
        areas,
        rule=lambda m, a: (
            sum(m.received[c] for c in members[a]) - float(shares[a]) * m.shipped - m.over[a] + m.under[a]
            == owed[a]
        ),
    )
    # A county takes no more than it has room for. Room for more than the whole supply is no limit.
    m.capacity = pyo.Constraint(
        np.flatnonzero(room < 1).tolist(), rule=lambda m, c: m.received[c] <= float(room[c])
    )
    if problem.parts is not None:
        direct = (problem.direct_lbs / unit).tolist()
        least, most = (limits.tolist() for limits in problem.parts)
        everything = m.shipped + sum(direct)
        m.least_part = pyo.Constraint(
            counties, rule=lambda m, c: least[c] * everything - m.received[c] <= direct[c]
        )
        m.most_part = pyo.Constraint(
            counties, rule=lambda m, c: m.received[c] - most[c] * everything <= -direct[c]
        )

    # (7), (10), and (11) before its cost per mile.
    m.inequity = pyo.Expression(expr=sum(m.over.values()) + sum(m.under.values()))
    m.holding = pyo.Expression(expr=_priced(m.left, network.holding_cost))
    m.miles = pyo.Expression(
        expr=_priced(m.transfer, network.transfer_miles) + _priced(m.ship, network.lane_miles)
    )
    m.unshipped = pyo.Expression(expr=sum(m.left.values()))
    m.transferred = pyo.Expression(expr=pyo.quicksum(m.transfer.values()))
    return m


def model_eee(problem: Problem) -> pyo.ConcreteModel:
    """The model with four objectives: the three scaled criteria, and the share of supply left."""
    m = flow_model(problem)
    factors = scaling(problem)
    m.equity = pyo.Objective(expr=factors.equity * m.inequity)
    m.effectiveness = pyo.Objective(expr=factors.effectiveness * m.holding)
    m.efficiency = pyo.Objective(expr=factors.efficiency * m.miles)
    m.least_left = pyo.Objective(expr=m.unshipped)
    return m


def scaling(problem: Problem) -> Triple:
    """What turns the model's inequity, holding and miles into scaled criteria, by (12)."""
    unit = unit_lbs(problem)
    return Triple(unit, unit, unit * problem.network.cost_per_lb_mile).over(problem.nadirs)


def longest_miles(network: Network) -> float:
    """A distance to divide by, to bring the model's miles near 1."""
    return float(max(network.transfer_miles.max(), network.lane_miles.max())) or 1.0


def distant_transfers(network: Network, program: Program) -> Ints:
    """The columns of transfers between branches that are not near each other. Few plans use them."""
    rank = network.transfer_miles.argsort(axis=1).argsort(axis=1)
    distant = np.minimum(rank, rank.T) > NEIGHBOURS
    flows = program.model.transfer.items()
    return program.columns(flow for route, flow in flows if distant[route] and route[0] != network.hub)


def read_plan(problem: Problem, program: Program, solution: Floats) -> Plan:
    """The solution of a compiled model, in pounds."""
    pounds = np.where(solution > DUST, solution, 0.0) * unit_lbs(problem)

    def table(flows: pyo.Var, like: Floats) -> Floats:
        cells = np.zeros(like.shape)
        rows, columns = np.array(list(flows), dtype=np.int64).reshape(-1, 2).T
        cells[rows, columns] = pounds[program.columns(flows.values())]
        return cells

    network, m = problem.network, program.model
    return Plan(table(m.transfer, network.transfer_miles), table(m.ship, network.lane_miles))


def _priced(quantities: pyo.Var, prices: Floats) -> pyo.Expression:
    return pyo.quicksum(float(prices[index]) * quantity for index, quantity in quantities.items())
