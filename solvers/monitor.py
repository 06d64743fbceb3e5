"""The monthly monitor: advance the truncated weight set, and say when it has drifted."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache

import numpy as np

from solvers.blends import Match, match
from solvers.evidence import TIE, Elicitation, Evidence, Past
from solvers.rule import Rule
from solvers.shift import Baseline
from solvers.values import Ints, Triple

__all__ = ["Elicitation", "Evidence", "Past", "advance", "replay"]

EPSILON_STEP = 0.01


@dataclass(frozen=True)
class Memory:
    """An episode so far. Months are positions in the history."""

    start: int
    baseline: list[int]
    noise: list[float]
    """The noise to assume until the baseline shows its own."""
    shipped: list[float]
    """The share shipped in the latest months."""
    doubts: int = 0
    """Months running in which few of the set were in the episode's region."""
    interrupts: int | None = None
    """The last month of the episode that this one broke off."""


@dataclass(frozen=True)
class Course:
    """The episode that a month belongs to, before the month narrows its set."""

    episode: int
    memory: Memory
    continues: Elicitation | None = None
    """The month whose set and region carry on; none for a fresh start."""
    compared_with: int = 1


def advance(history: Sequence[Past], now: Evidence, rule: Rule) -> Elicitation:
    """Conclude a month from its evidence and the earlier months, oldest first, of which it reads a few."""
    course = _course(history, now, rule)
    memory = _remember(course.memory, len(history), now, rule)
    found = match(now, rule)
    epsilon, members, status = _narrow(course, found, now, memory, rule)
    region, doubts = _region(course, found.regions[members], rule)
    weights = now.policy_map.weights[members]
    fit = float(found.distances.min())
    result = Elicitation(
        episode=course.episode,
        status=status,
        epsilon=epsilon,
        fit=fit,
        poor_fit=fit > (rule.poor_fit if rule.epsilon == "auto" else min(rule.poor_fit, epsilon)) - TIE,
        members=members,
        distances=found.distances[members],
        regions=found.regions[members],
        weights=Triple(*weights.mean(axis=0).tolist()),
        low=Triple(*weights.min(axis=0).tolist()),
        high=Triple(*weights.max(axis=0).tolist()),
        region=region,
        drift=None,
        compared_with=1,
        memory=asdict(replace(memory, doubts=doubts)),
    )
    return _with_drift(result, course, history, rule) if len(history) else result


def replay(months: Iterable[Evidence], rule: Rule) -> list[Elicitation]:
    """Conclude each month of a whole history in turn."""
    history: list[Past] = []
    for month in months:
        history.append(Past(month, advance(history, month, rule)))
    return [past.elicitation for past in history]


def _course(history: Sequence[Past], now: Evidence, rule: Rule) -> Course:
    """Does the month go back to an interrupted episode, break with the current one, or continue it?"""
    today = len(history)
    if today == 0:
        return Course(1, Memory(0, [], [rule.assumed_noise] * 4, []))
    past = cache(lambda month: history[month])
    last = past(today - 1).elicitation
    memory = Memory(**last.memory)

    def baseline(of: Memory, before: int) -> Baseline:
        return Baseline([past(month).evidence for month in of.baseline if month < before], of.noise, rule)

    if memory.interrupts is not None and today - memory.start <= rule.return_months:
        earlier = past(memory.interrupts).elicitation
        resumed = replace(Memory(**earlier.memory), start=today, interrupts=None)
        if baseline(resumed, today).is_nearer(now, than=baseline(memory, today)):
            return Course(last.episode + 1, resumed, continues=earlier)

    for span in range(1, rule.confirm_months + 1):
        first = today + 1 - span
        if first < memory.start or first <= memory.baseline[0]:
            break
        usual = baseline(memory, first)
        if usual.is_left_by([*(past(month).evidence for month in range(first, today)), now]):
            fresh = Memory(today, [], usual.noise().tolist(), [], interrupts=first - 1)
            return Course(last.episode + 1, fresh, compared_with=span)
    return Course(last.episode, memory, continues=last)


def _remember(memory: Memory, today: int, now: Evidence, rule: Rule) -> Memory:
    return replace(
        memory,
        baseline=[*memory.baseline, today][: rule.baseline_months],
        shipped=[*memory.shipped, float(now.shipped_share)][-rule.baseline_months :],
    )


def _narrow(course: Course, found: Match, now: Evidence, memory: Memory, rule: Rule) -> tuple[float, Ints, str]:
    """The month's epsilon, the set that it leaves, and the set's status."""
    fit = found.distances.min()
    ships_all = max(np.mean(memory.shipped), now.shipped_share) >= rule.all_shipped - TIE
    if rule.epsilon == "auto":
        # A manager who means to ship everything can only miss by shipping less.
        shortfall = max(1 - now.shipped_share, 0) if ships_all else 0
        epsilon = round((math.floor((fit + shortfall + TIE) / EPSILON_STEP) + 1) * EPSILON_STEP + rule.margin, 9)
    else:
        epsilon = rule.epsilon
    kept = found.distances < epsilon - TIE / 2
    partial = kept & np.isin(found.regions, (1, 4))
    if not ships_all and partial.any():
        kept = partial

    if course.continues is None:
        return epsilon, np.flatnonzero(kept if kept.any() else found.distances <= fit + TIE), "started"
    before = course.continues.members
    members = before[kept[before]]
    if course.episode != course.continues.episode:
        return epsilon, members if len(members) else before, "resumed"
    if len(members) == 0:
        return epsilon, before, "nearly_convergent"
    return epsilon, members, "converged" if len(members) == 1 else "narrowing"


def _region(course: Course, regions: Ints, rule: Rule) -> tuple[int, int]:
    """The region to report, and for how many months running the set has put it in doubt."""
    shares = np.bincount(regions, minlength=5) / len(regions)
    if course.continues is not None:
        held = course.continues.region
        doubts = course.memory.doubts + 1 if shares[held] < rule.region_share else 0
        if doubts < rule.region_months:
            return held, doubts
    return int(shares.argmax()), 0


def _with_drift(result: Elicitation, course: Course, history: Sequence[Past], rule: Rule) -> Elicitation:
    """Name the month's one alert, if it has one."""
    today = len(history)
    if result.region != history[today - 1].elicitation.region:
        back = course.compared_with
        if history[today - back].elicitation.region == result.region:
            back = 1
        return replace(result, drift="region_change", compared_with=back)
    if course.continues is not None:
        return result
    before = history[today - course.compared_with].elicitation
    moved = np.abs(np.subtract(result.weights, before.weights)).max() >= rule.weight_shift - TIE
    drift = "weight_shift" if moved else "behavior_change"
    return replace(result, drift=drift, compared_with=course.compared_with)
