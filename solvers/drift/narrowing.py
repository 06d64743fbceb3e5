"""How a month's candidates narrow the truncated weight set, and when they may not."""

from dataclasses import dataclass

import numpy as np

from solvers.drift import level
from solvers.drift.blends import match
from solvers.drift.episodes import Course, Timeline
from solvers.drift.evidence import TIE
from solvers.drift.regions import region_of_weights
from solvers.drift.thrift import Thrift
from solvers.values import Floats, Ints


@dataclass(frozen=True, eq=False)
class Narrowed:
    """The set that a month leaves. The fields are those of `Elicitation`."""

    status: str
    epsilon: float
    fit: float
    members: Ints
    distances: Floats
    regions: Ints
    weights_region: int


def narrow(
    placed: Course, timeline: Timeline, region: int, saved: Thrift | None, collapsed: bool
) -> tuple[Narrowed, int]:
    """The month's set, and for how many months running it has been against the weights' region.

    `region` is that of what was done. `saved` is the episode's thrift if its set is matched on the saving.
    """
    now, rule, last, memory = timeline.now, timeline.rule, timeline.last, placed.memory
    found = match(now, rule)
    fit = float(found.distances.min())
    ships_all = max(np.mean(memory.latest, axis=0)[-1], now.share_of_possible) >= rule.all_shipped - TIE
    epsilon = level.epsilon_for(found, now, ships_all, rule)
    if saved:
        candidates = level.by_saving(now, saved, memory.least_saving, region in (2, 3), rule)
    else:
        candidates = level.by_plan(found, epsilon, ships_all)
    kept = candidates.kept if candidates.kept.any() or placed.continues else found.distances <= fit + TIE
    if placed.continues and not saved and level.basis_of(now, rule) == "saving":
        kept = np.zeros_like(kept)  # a gap that no plan explains must not be explained by cost
    members, status = _within_episode(placed, np.flatnonzero(kept))

    same_region = last is not None and region == last.region
    held = placed.continues if same_region and timeline.today >= rule.region_months else None
    one_odd_month = len(placed.changed) == 1 and not placed.turned
    if last and same_region and one_odd_month and saved and last.basis == "saving":
        # It moves the saving and proves nothing, so the old weights stay possible for now.
        members, held = np.union1d(members, last.members), last
    on_map = (now.last_leg_map or now.policy_map).region[members]
    weights_region, doubts = region_of_weights(on_map, region, held, memory.weights_doubts, rule)
    if last and collapsed:
        members, weights_region, doubts = last.members, last.weights_region or region, 0
        status = "nearly_convergent" if placed.continues else status
    chosen = found.distances[members], candidates.regions[members]
    return Narrowed(status, epsilon, fit, members, *chosen, weights_region), doubts


def _within_episode(placed: Course, candidates: Ints) -> tuple[Ints, str]:
    """The candidates that the episode's earlier months kept too, and the set's status."""
    if placed.continues is None:
        return candidates, "started"
    before = placed.continues.members
    members = np.intersect1d(before, candidates, assume_unique=True)
    if placed.episode != placed.continues.episode:
        return members if len(members) else before, "resumed"
    if len(members) == 0 or placed.swamped:
        return before, "nearly_convergent"
    return members, "converged" if len(members) == 1 else "narrowing"
