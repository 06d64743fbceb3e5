"""The two regions of a month: that of what was done, and that of its weights. Both are held steady."""

import numpy as np

from solvers.drift.blends import practical_regions
from solvers.drift.episodes import Course, Timeline
from solvers.drift.evidence import TIE, Elicitation
from solvers.drift.thresholds import Rule
from solvers.values import Ints

NOTHING_LEFT = 0.001
"""A food bank that leaves less than this share is in Region 2 or 3, whichever weights come nearest."""


def region_done(placed: Course, timeline: Timeline, basis: str) -> tuple[int, int]:
    """The region of what was done, and for how many months running the evidence has been against it."""
    rule, memory = timeline.rule, placed.memory
    usual = timeline.baseline(memory, basis=basis)
    inequity, swing, shipped = np.mean(memory.latest, axis=0)
    shares = np.bincount(timeline.now.policy_map.region[usual.fitting], minlength=5) / len(usual.fitting)
    if np.median(memory.latest, axis=0)[-1] >= 1 - NOTHING_LEFT:
        shares[[1, 4]] = 0
    if usual.follows_weights and shares.any() and not swing:
        tenable = np.flatnonzero(shares >= rule.region_share)
        if shipped >= rule.all_shipped - TIE and shares[2:4].sum() >= rule.region_share:
            shares[4] = 0
        best = int(shares.argmax())
    else:
        sides = np.array([0, -1, 1])
        near = shipped + (rule.leeway + swing) * sides[:, None], inequity + rule.leeway * sides
        tenable = practical_regions(*near, rule).ravel()
        best = int(tenable[0])
    if placed.continues is None:
        # A change among the counties leaves the region as it was, where that is still tenable.
        last = timeline.last if placed.surge or placed.turned else None
        return (last.region if last and last.region in tenable else best), 0
    if placed.swamped:
        return placed.continues.region, memory.doubts
    return _held(placed.continues.region, best, tenable, memory.doubts, rule)


def region_of_weights(
    regions: Ints, done: int, before: Elicitation | None, doubts: int, rule: Rule
) -> tuple[int, int]:
    """The commonest of the set's `regions` on the map, unless that of `before` is tenable; and the doubts.

    Habits leave no food over, so the weights agree with the region `done` on how much is shipped.
    """
    regions = regions[np.isin(regions, (2, 3))]
    if done not in (2, 3) or len(regions) == 0:
        return done, 0
    shares = np.bincount(regions, minlength=5) / len(regions)
    best = int(shares.argmax())
    if before is None or before.weights_region is None:
        return best, 0
    return _held(before.weights_region, best, np.flatnonzero(shares >= rule.region_share), doubts, rule)


def _held(held: int, best: int, tenable: Ints, doubts: int, rule: Rule) -> tuple[int, int]:
    doubts = 0 if held == best or held in tenable else doubts + 1
    return (held, doubts) if doubts < rule.region_months else (best, 0)
