"""The critical effectiveness weights of the paper's Lemma 5, for the scaled objective.

With no weight on equity, each pound goes its own best way: it stays, is stored at another facility,
or reaches the nearest county. docs/model.md derives the weights at which that choice changes.
Capacities would make pounds compete for room, and are left out.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from solvers.criteria import scale
from solvers.model import model_lanes
from solvers.values import Floats, Problem, Triple


class CriticalWeights(NamedTuple):
    """The least weights on effectiveness, the rest being on efficiency. None where no weight is enough."""

    emptied: float | None
    """From here on it is optimal to leave nothing at the facility."""
    delivered: float | None
    """From here on it is optimal for all of its supply to reach counties."""


def critical_weights(problem: Problem) -> list[CriticalWeights]:
    """Those of each facility, in the network's order."""
    network = problem.network
    _, per_dollar_held, per_mile = scale(Triple(0, 1, network.cost_per_lb_mile), problem.nadirs)
    holding = network.holding_cost * per_dollar_held
    between, to_county = _shortest_miles(problem)

    result = []
    for facility, held_here in enumerate(holding):
        reachable = np.isfinite(between[facility])
        miles, held_there = between[facility, reachable], holding[reachable]
        cheaper = held_there < held_here
        ways_out = _break_even(per_mile * miles[cheaper], held_here - held_there[cheaper]).tolist()
        delivered = None
        if np.isfinite(to_county[facility]):
            ways_out.append(float(_break_even(per_mile * to_county[facility], held_here)))
            delivered = float(_break_even(per_mile * (to_county[facility] - miles), held_there).max())
        result.append(CriticalWeights(min(ways_out, default=None), delivered))
    return result


def _break_even(transport: Floats, holding: Floats) -> Floats:
    """The least w at which w x `holding` saved is worth (1 - w) x `transport` spent."""
    return np.divide(transport, transport + holding, out=np.zeros(np.shape(transport)), where=transport > 0)


def _shortest_miles(problem: Problem) -> tuple[Floats, Floats]:
    """From each facility to each other, and to any county. Road miles can make a detour the shortest way."""
    network = problem.network
    direct = network.transfer_miles.astype(np.float64)
    if network.hub is not None:
        direct[:, network.hub] = np.inf
    between = shortest_path(csgraph_from_dense(direct, null_value=np.inf))
    last_leg = np.full(len(direct), np.inf)
    for lane in model_lanes(problem):
        last_leg[lane[0]] = min(last_leg[lane[0]], network.lane_miles[lane])
    return between, (between + last_leg).min(axis=1)
