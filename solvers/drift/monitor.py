"""The monthly monitor: advance the truncated weight set, and say when it has drifted."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace

import numpy as np

from solvers.drift.blends import match
from solvers.drift.episodes import Course, Memory, Timeline, course
from solvers.drift.evidence import TIE, Elicitation, Evidence, Past, measures
from solvers.drift.level import basis_of
from solvers.drift.narrowing import narrow
from solvers.drift.ranges import moved_weights
from solvers.drift.regions import region_done
from solvers.drift.thresholds import Rule
from solvers.drift.thrift import Thrift, thrift
from solvers.trade_offs import MONTHS
from solvers.values import Triple

__all__ = ["Elicitation", "Evidence", "Past", "advance", "replay", "set_aside"]

FAIRER = 0.015
"""The sharing is fairer when the food beyond fair shares falls by this share of all food."""


def advance(history: Sequence[Past], now: Evidence, rule: Rule) -> Elicitation:
    """Conclude a month from its evidence and the earlier months, oldest first, of which it reads a few."""
    timeline = Timeline(history, now, rule)
    last, placed = timeline.last, course(timeline)
    basis = placed.continues.basis if placed.continues else basis_of(now, rule)
    region, doubts = region_done(placed, timeline, basis)
    crossed = placed.continues is not None and (region in (2, 3)) != (placed.continues.region in (2, 3))
    if last and crossed and basis == "saving":
        # The old set was kept for another share shipped, and cannot be narrowed to the new one.
        placed = Course(last.episode + 1, replace(placed.memory, start=timeline.today), tilt=placed.tilt)
    fairer = _is_fairer(placed, timeline)
    memory = replace(placed.memory, doubts=doubts, least_saving=_least_saving(placed, timeline, fairer))
    placed = replace(placed, memory=memory)
    saved = _thrift(timeline.lately(MONTHS, memory.start), habitless=basis == "plan")
    # What a collapse leaves over shows no thrift, so the weights stay as they were until it has gone out.
    collapsed = now.collapsed or bool(last and last.collapsed and region not in (2, 3))
    if saved and collapsed:
        saved = replace(saved, proven=False, traded=False)

    kept, weights_doubts = narrow(placed, timeline, region, saved if basis == "saving" else None, collapsed)
    weights = now.policy_map.weights[kept.members]
    result = Elicitation(
        **vars(kept),
        episode=placed.episode,
        poor_fit=kept.fit > min(rule.poor_fit, kept.epsilon) - TIE,
        weights=Triple(*weights.mean(axis=0).tolist()),
        low=Triple(*weights.min(axis=0).tolist()),
        high=Triple(*weights.max(axis=0).tolist()),
        region=region,
        drift=None,
        compared_with=1,
        memory=asdict(replace(memory, weights_doubts=weights_doubts)),
        basis=last.basis if last and collapsed else basis,
        thrift=saved,
        tilt=placed.tilt.size if placed.tilt else None,
        collapsed=collapsed,
    )
    if last and (drift := _drift(result, placed, timeline)):
        turn_months = len(placed.changed) if placed.turned else 0
        return replace(result, drift=drift[0], compared_with=drift[1], fairer=fairer, turn_months=turn_months)
    return result


def replay(months: Iterable[Evidence], rule: Rule) -> list[Elicitation]:
    """Conclude each month of a whole history in turn."""
    history: list[Past] = []
    for month in months:
        history.append(Past(month, advance(history, month, rule)))
    return [past.elicitation for past in history]


def set_aside(history: Sequence[Past], now: Evidence, rule: Rule) -> Elicitation:
    """Conclude an exceptional month, which keeps the set before it and is no part of later histories."""
    if not history:
        return advance([], now, rule)
    last, found = history[len(history) - 1].elicitation, match(now, rule)
    fit = float(found.distances.min())
    quiet = replace(last, status="nearly_convergent", drift=None, tilt=None, turn_months=0, fairer=False)
    return replace(
        quiet, fit=fit, poor_fit=fit > rule.poor_fit - TIE, distances=found.distances[last.members]
    )


def _thrift(months: Sequence[Evidence], habitless: bool = False) -> Thrift | None:
    """What these months' shares saved; None if they were not priced."""
    priced = [month.transport for month in months if month.transport]
    return thrift(priced, least_cut=1 if habitless else None) if priced else None


def _is_fairer(placed: Course, timeline: Timeline) -> bool:
    """Whether the months that start an episode have less food beyond fair shares than the usual ones."""
    if not placed.usual:
        return False
    usual, changed = (
        np.mean([month.beyond_share for month in timeline.evidence(months)])
        for months in (placed.usual, placed.changed)
    )
    return bool(changed < usual - FAIRER and timeline.now.shipped_share > 0)


def _least_saving(placed: Course, timeline: Timeline, fairer: bool) -> float:
    """The saving that is proven a choice: habits last, so it is what turns have added, if that is saved."""
    least = placed.memory.least_saving
    if not placed.usual or not (least or placed.turned):
        return least
    usual, changed = (_thrift(timeline.evidence(months)) for months in (placed.usual, placed.changed))
    if not (usual and changed):
        return max(min(least, changed.saving), 0.0) if changed else 0.0
    rise = changed.saving - usual.saving
    if fairer or placed.turn > 0:  # where over half is undone, the rest is noise
        least = least + min(rise, 0) if -rise <= least / 2 else 0.0
    elif placed.turn < 0:
        least += rise
    return max(min(least, changed.saving), 0.0)


def _drift(result: Elicitation, placed: Course, timeline: Timeline) -> tuple[str, int] | None:
    """The kind of the month's one alert, if it has one, and how many months back its "before" lies."""
    back, today = placed.compared_with, timeline.today
    last, before = (timeline.past(today - months).elicitation for months in (1, back))
    if timeline.now.shipments_only != timeline.past(today - 1).evidence.shipments_only:
        return None  # what is known of the food bank changed, and perhaps nothing else
    if result.region != last.region:
        return "region_change", back if before.region == last.region else 1
    if result.collapsed and last.collapsed:
        return None  # one collapse is one alert
    settled = today >= timeline.rule.region_months or placed.continues is None
    if settled and result.weights_region != last.weights_region:
        return "weight_shift", back
    if placed.turned:
        told = Memory.of(last).turn_since(today - timeline.rule.confirm_months)
        return None if told * placed.turn > 0 else ("weight_shift", back)  # one turn is one alert
    if placed.continues is not None:
        return None
    if not placed.surge and (_only_need_changed(timeline, back) or _only_sites_changed(timeline, back)):
        return None
    old, new = ((month.low, month.weights, month.high) for month in (before, result))
    return "weight_shift" if moved_weights(
        old, new, timeline.rule.weight_shift
    ).any() else "behavior_change", back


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
