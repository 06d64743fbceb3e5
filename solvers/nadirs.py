"""The worst value of each criterion: the paper's (13), (14) and the MILP (15) to (19)."""

from typing import NamedTuple

import numpy as np
import pyomo.core as pyo

from solvers.lp.cbc import solve_milp
from solvers.lp.program import compile_model
from solvers.lp.simplex import Mask
from solvers.values import Floats, Network, SolverOptions, Triple

FIRST_SHORTLIST = 8
"""How many of each source's longest routes the MILP is given at first."""


class _Source(NamedTuple):
    """A facility's supply, and the routes by which it can travel from one branch to another."""

    share: float
    plain_miles: float
    """Its longest way with no transfer between branches."""
    senders: list[int]
    gains: Floats
    """Miles beyond that, by sender and receiver."""

    def miles(self, sends: Mask) -> float:
        """Its longest way when the branches in `sends` send and the others receive."""
        return self.plain_miles + float(self.gains[sends[self.senders]][:, ~sends].max(initial=0))


def nadirs(network: Network, supply: Floats, options: SolverOptions, direct: Floats | None = None) -> Triple:
    """The worst pounds of inequity, and dollars of holding and of transport. Capacities play no part."""
    total = float(supply.sum())
    all_food = total + (0.0 if direct is None else float(direct.sum()))
    area_shares = network.by_area(network.shares)
    equity = 2 * all_food * float(1 - area_shares.min()) if len(area_shares) > 1 else 0.0
    if total == 0:
        return Triple(equity, 0.0, 0.0)
    branches = [f for f in range(len(network.facilities)) if f != network.hub]
    dearest_store = np.full(len(supply), network.holding_cost[branches].max(initial=0))
    return Triple(
        equity=equity,
        effectiveness=float(np.maximum(dearest_store, network.holding_cost) @ supply),
        efficiency=network.cost_per_lb_mile
        * total
        * _worst_miles(network, supply / total, branches, options),
    )


def _worst_miles(network: Network, shares: Floats, branches: list[int], options: SolverOptions) -> float:
    """The most miles that the average pound can travel.

    A MILP on shortlists of routes can only overstate this. So once its choice of senders really
    attains its value, that is the optimum over all routes; until then the shortlists grow.
    """
    sources = _sources(network, shares, branches)
    plain = sum(source.share * source.plain_miles for source in sources)
    if not any((source.gains > 0).any() for source in sources):
        return plain
    shortlist = FIRST_SHORTLIST
    while True:
        sends, gain = _choose_senders(sources, len(branches), shortlist, options)
        attained = sum(source.share * source.miles(sends) for source in sources)
        if attained >= (plain + gain) * (1 - 1e-10) or shortlist >= len(branches) ** 2:
            return attained
        shortlist *= 4


def _sources(network: Network, shares: Floats, branches: list[int]) -> list[_Source]:
    """The facilities that have supply. Senders and receivers are positions in `branches`."""
    last_leg = np.zeros(len(shares))
    for lane in network.lanes:
        last_leg[lane[0]] = max(last_leg[lane[0]], network.lane_miles[lane])
    onward = network.transfer_miles[np.ix_(branches, branches)] + last_leg[branches]
    np.fill_diagonal(onward, -np.inf)
    sources = [
        _Source(float(shares[f]), float(last_leg[f]), [b], onward[[b]] - last_leg[f])
        for b, f in enumerate(branches)
    ]
    if network.hub is not None:
        first_leg = network.transfer_miles[network.hub, branches]
        plain = float((first_leg + last_leg[branches]).max(initial=last_leg[network.hub]))
        everyone = list(range(len(branches)))
        sources.append(
            _Source(float(shares[network.hub]), plain, everyone, first_leg[:, None] + onward - plain)
        )
    return [source for source in sources if source.share > 0]


def _choose_senders(
    sources: list[_Source], branches: int, shortlist: int, options: SolverOptions
) -> tuple[Mask, float]:
    """Solve the MILP: which branches send, and the miles that this adds to the average pound at most.

    No route has a capacity, so each source's whole supply takes one route and no big M is needed.
    """
    m = pyo.ConcreteModel()
    m.sends = pyo.Var(range(branches), domain=pyo.NonNegativeReals)
    m.route = pyo.VarList(domain=pyo.NonNegativeReals)
    m.at_most_1 = pyo.Constraint(range(branches), rule=lambda m, b: m.sends[b] <= 1)
    m.rules = pyo.ConstraintList()
    longest = max(float(source.gains.max()) for source in sources)
    gain = 0
    for source in sources:
        best = np.argsort(-source.gains, axis=None, kind="stable")[: shortlist + 1]
        routes = []
        by_sender: dict[int, list[pyo.Var]] = {}
        by_receiver: dict[int, list[pyo.Var]] = {}
        for rank, cell in enumerate(best[source.gains.flat[best] > 0].tolist()):
            route = m.route.add()
            routes.append(route)
            gain += source.share * float(source.gains.flat[cell]) / longest * route
            # The first route past the shortlist stands for all the rest: it is as long as any of
            # them, and bound only by what binds them all.
            if rank < shortlist or len(source.senders) == 1:
                by_sender.setdefault(source.senders[cell // branches], []).append(route)
            if rank < shortlist:
                by_receiver.setdefault(cell % branches, []).append(route)
        if routes and len(source.senders) > 1:
            m.rules.add(sum(routes) <= 1)
        for sender, used in by_sender.items():  # (18)
            m.rules.add(sum(used) - m.sends[sender] <= 0)
        for receiver, used in by_receiver.items():  # (19)
            m.rules.add(sum(used) + m.sends[receiver] <= 1)
    m.worst_case = pyo.Objective(expr=-gain)  # (15)

    program = compile_model(m)
    binaries = program.columns(m.sends.values())
    solution = solve_milp(program, binaries, options)
    return solution[binaries] > 0.5, -float(program.objectives[0] @ solution) * longest
