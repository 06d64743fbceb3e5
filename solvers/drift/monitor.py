"""The monthly monitor: advance the truncated weight set, and say when it has drifted."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace

import numpy as np

from solvers.drift.blends import BlendFit, match, practical_regions
from solvers.drift.episodes import Course, Timeline, course
from solvers.drift.evidence import TIE, Elicitation, Evidence, Past, measures
from solvers.drift.ranges import moved_weights
from solvers.drift.thresholds import Rule
from solvers.values import Ints, Triple

__all__ = ["Elicitation", "Evidence", "Past", "advance", "replay"]

EPSILON_STEP = 0.01
NOTHING_LEFT = 0.001
"""A food bank that leaves less than this share is in Region 2 or 3, whichever weights come nearest."""


def advance(history: Sequence[Past], now: Evidence, rule: Rule) -> Elicitation:
    """Conclude a month from its evidence and the earlier months, oldest first, of which it reads a few."""
    timeline = Timeline(history, now, rule)
    placed = course(timeline)
    found = match(now, rule)
    region, doubts = _region(placed, timeline)
    epsilon, members, status = _narrow(placed, found, now, rule)
    weights = now.policy_map.weights[members]
    fit = float(found.distances.min())
    result = Elicitation(
        episode=placed.episode,
        status=status,
        epsilon=epsilon,
        fit=fit,
        poor_fit=fit > min(rule.poor_fit, epsilon) - TIE,
        members=members,
        distances=found.distances[members],
        regions=found.regions[members],
        weights=Triple(*weights.mean(axis=0).tolist()),
        low=Triple(*weights.min(axis=0).tolist()),
        high=Triple(*weights.max(axis=0).tolist()),
        region=region,
        drift=None,
        compared_with=1,
        memory=asdict(replace(placed.memory, doubts=doubts)),
    )
    return _with_drift(result, placed, timeline) if timeline.today else result


def replay(months: Iterable[Evidence], rule: Rule) -> list[Elicitation]:
    """Conclude each month of a whole history in turn."""
    history: list[Past] = []
    for month in months:
        history.append(Past(month, advance(history, month, rule)))
    return [past.elicitation for past in history]


def _narrow(placed: Course, found: BlendFit, now: Evidence, rule: Rule) -> tuple[float, Ints, str]:
    """The month's epsilon, the set that it leaves, and the set's status."""
    fit = found.distances.min()
    usual_share = np.mean(placed.memory.latest, axis=0)[-1]
    ships_all = max(usual_share, now.share_of_possible) >= rule.all_shipped - TIE
    if rule.epsilon == "auto":
        # A manager who means to ship everything can only miss by shipping less.
        shortfall = max(now.policy_map.most_shipped - now.shipped_share, 0) if ships_all else 0
        epsilon = round(
            (math.floor((fit + shortfall + TIE) / EPSILON_STEP) + 1) * EPSILON_STEP + rule.margin, 9
        )
    else:
        epsilon = rule.epsilon
    kept = found.distances < epsilon - TIE / 2
    partial = kept & np.isin(found.regions, (1, 4))
    if not ships_all and partial.any():
        kept = partial

    if placed.continues is None:
        return epsilon, np.flatnonzero(kept if kept.any() else found.distances <= fit + TIE), "started"
    before = placed.continues.members
    members = before[kept[before]]
    if placed.episode != placed.continues.episode:
        return epsilon, members if len(members) else before, "resumed"
    if len(members) == 0 or placed.swamped:
        return epsilon, before, "nearly_convergent"
    return epsilon, members, "converged" if len(members) == 1 else "narrowing"


def _region(placed: Course, timeline: Timeline) -> tuple[int, int]:
    """The region to report, and for how many months running the evidence has been against it."""
    rule, memory = timeline.rule, placed.memory
    usual = timeline.baseline(memory)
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
        return best, 0
    held = placed.continues.region
    if placed.swamped:
        return held, memory.doubts
    doubts = 0 if held == best or held in tenable else memory.doubts + 1
    return (held, doubts) if doubts < rule.region_months else (best, 0)


def _with_drift(result: Elicitation, placed: Course, timeline: Timeline) -> Elicitation:
    """Name the month's one alert, if it has one."""
    back = placed.compared_with
    last, before = (timeline.past(timeline.today - months).elicitation for months in (1, back))
    if timeline.now.shipments_only != timeline.past(timeline.today - 1).evidence.shipments_only:
        return result  # what is known of the food bank changed, and perhaps nothing else
    if result.region != last.region:
        return replace(
            result, drift="region_change", compared_with=back if before.region == last.region else 1
        )
    if placed.continues is not None:
        return result
    if not placed.surge and (_only_need_changed(timeline, back) or _only_sites_changed(timeline, back)):
        return result
    old, new = ((month.low, month.weights, month.high) for month in (before, result))
    moved = moved_weights(old, new, timeline.rule.weight_shift).any()
    return replace(result, drift="weight_shift" if moved else "behavior_change", compared_with=back)


def _only_need_changed(timeline: Timeline, back: int) -> bool:
    """New estimates, shares, areas or counties moved the fair shares, and so equity, but nothing else."""
    before, now = timeline.evidence([timeline.today - back, timeline.today])
    names = sorted({*before.need, *now.need})
    redrawn = sum(abs(now.need.get(name, 0) - before.need.get(name, 0)) for name in names) / 2
    equity, *others = np.abs(np.diff(measures([before, now]), axis=0)[0])
    return bool(redrawn > equity / 2 + TIE and max(others) < min(equity, timeline.rule.least_shift))


def _only_sites_changed(timeline: Timeline, back: int) -> bool:
    """A facility has lately opened or closed, which moved the cost and nothing else."""
    today, rule = timeline.today, timeline.rule
    lately = timeline.evidence(range(max(today - max(back, rule.confirm_months), 0), today + 1))
    equity, effectiveness, _, shipped = np.abs(np.diff(measures([lately[-1 - back], lately[-1]]), axis=0)[0])
    moved_sites = len({month.facilities for month in lately}) > 1
    return moved_sites and bool(max(equity, effectiveness, shipped) < rule.least_shift)
