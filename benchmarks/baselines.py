"""The alarms that the monitor is measured against."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.drift.blends import match
from solvers.drift.evidence import Evidence
from solvers.drift.thresholds import Rule
from solvers.elicit import least_epsilon
from solvers.values import Ints

STRICT = Rule(all_shipped=1, none_shipped=0, equitable=0)


class Verdict(NamedTuple):
    alert: bool
    members: Ints
    region: int


def restarted_algorithm_1(months: Sequence[Evidence]) -> list[Verdict]:
    """Alert when the set empties, and start again from that month with a new epsilon."""
    verdicts: list[Verdict] = []
    members, epsilon = np.empty(0, dtype=np.int64), 0.0
    for month in months:
        distances = np.abs(month.policy_map.criteria - month.observed).max(axis=1)
        members = members[distances[members] < epsilon]
        if restart := len(members) == 0:
            epsilon = least_epsilon(distances.min())
            members = np.flatnonzero(distances < epsilon)
        region = int(np.bincount(month.policy_map.region[members]).argmax())
        verdicts.append(Verdict(restart and bool(verdicts), members, region))
    return verdicts


def fixed_thresholds(months: Sequence[Evidence]) -> list[Verdict]:
    """Blends and a shift test on single months, with no regard to noise, counties or peaks."""
    verdicts: list[Verdict] = []
    start = doubts = 0
    for today, month in enumerate(months):
        found = match(month, STRICT)
        kept = found.distances < least_epsilon(found.distances.min()) + 0.03
        if today == 0 or _shifted(months[start:today][:12], month):
            members, start, doubts = np.flatnonzero(kept), today, 0
            verdicts.append(Verdict(today > 0, members, int(np.bincount(found.regions[members]).argmax())))
            continue
        _, members, held = verdicts[-1]
        members = members[kept[members]] if kept[members].any() else members
        doubts = doubts + 1 if np.mean(found.regions[members] == held) < 0.25 else 0
        region = held if doubts < 3 else int(np.bincount(found.regions[members]).argmax())
        doubts %= 3
        verdicts.append(Verdict(region != held, members, region))
    return verdicts


def _shifted(baseline: Sequence[Evidence], month: Evidence) -> bool:
    if np.abs(np.median([past.observed for past in baseline], axis=0) - month.observed).max() <= 0.08:
        return False
    misses = np.array([past.observed - past.policy_map.criteria for past in (*baseline, month)])
    gaps = np.abs(misses[:-1]).max(axis=2).mean(axis=0)
    misses = misses[:, gaps <= gaps.min() + 0.01]
    return bool((np.abs(misses[-1] - np.median(misses[:-1], axis=0)).max(axis=1) > 0.06).all())
