"""Decides whose lines count where several files hold the same day and lane."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from itertools import permutations
from typing import NamedTuple

EQUAL_WITHIN_LBS = 0.005


class DayLane(NamedTuple):
    date: date
    facility: str
    destination: str
    direct: bool = False

    @property
    def place(self) -> str:
        return self.destination or self.facility


@dataclass(frozen=True, eq=False)
class Source:
    """One file's lines for one month."""

    name: str
    standing: float
    """Infinite while the file is in the inbox; else the later it left, the higher."""
    totals: dict[DayLane, float]
    first_day: date
    last_day: date
    """The span of the whole file."""


@dataclass
class Resolution:
    dropped: dict[Source, set[DayLane]] = field(default_factory=lambda: defaultdict(set))
    conflicts: list[tuple[Source, DayLane]] = field(default_factory=list)
    overruled: dict[Source, Source] = field(default_factory=dict)
    """Each file that disagreed with one that stayed in the inbox longer, and that file."""
    unmatched: dict[tuple[Source, Source], set[DayLane]] = field(default_factory=dict)
    """What still counts of a file although another, which repeats most of it, lacks it."""
    superseded: set[Source] = field(default_factory=set)
    """Files that a later export covers whole, so that their rejected lines no longer matter."""


def resolve(sources: list[Source]) -> Resolution:
    """Sources come oldest first. Equal totals count once, from the first; of unequal ones, the inbox's do."""
    result = Resolution()
    for lane, holders in _shared(sources, result).items():
        best = max(holders, key=lambda source: source.standing)
        for other in holders:
            if other.standing < best.standing and not _agree(other, best, lane):
                result.overruled[other] = best
    for one, other in permutations(sources, 2):
        _compare_exports(one, other, sources.index(other) > sources.index(one), result)
    for lane, holders in _shared(sources, result).items():
        best = max(holders, key=lambda source: source.standing)
        rivals = [source for source in holders if source.standing == best.standing]
        if not all(_agree(rival, best, lane) for rival in rivals):
            result.conflicts += [(rival, lane) for rival in rivals]
        kept = next(source for source in holders if _agree(source, best, lane))
        for other in holders:
            if other is not kept:
                result.dropped[other].add(lane)
    result.superseded |= {
        old
        for old in sources
        for new in sources
        if old.totals and old.standing < new.standing and old.totals.keys() <= new.totals.keys()
    }
    return result


def _shared(sources: list[Source], result: Resolution) -> dict[DayLane, list[Source]]:
    holders = defaultdict(list)
    for source in sources:
        for lane in source.totals.keys() - result.dropped[source]:
            holders[lane].append(source)
    return {lane: files for lane, files in sorted(holders.items()) if len(files) > 1}


def _agree(a: Source, b: Source, lane: DayLane) -> bool:
    return math.isclose(a.totals[lane], b.totals[lane], rel_tol=1e-12, abs_tol=EQUAL_WITHIN_LBS)


def _compare_exports(old: Source, new: Source, new_came_later: bool, result: Resolution) -> None:
    """A file that repeats most of another is that export made again, so lines that it lacks were removed."""
    if old.totals.keys().isdisjoint(new.totals):
        return
    within = {lane for lane in old.totals if new.first_day <= lane.date <= new.last_day}
    if 2 * len(within & new.totals.keys()) <= len(within):
        return
    served = {lane.place for lane in new.totals}  # an export of some counties says nothing of the others
    covered = {lane for lane in within if lane.place in served}
    removed = covered - new.totals.keys()
    if result.overruled.get(old) is new:
        result.dropped[old] |= covered
        if len(covered) == len(old.totals):
            result.superseded.add(old)
        elif within - covered:
            result.unmatched[old, new] = within - covered
    elif removed and new_came_later and old.standing < new.standing:
        result.dropped[old] |= removed
        result.overruled.setdefault(old, new)
    elif removed and old.standing <= new.standing:
        result.unmatched[old, new] = removed


def summaries(sources: list[Source], result: Resolution) -> list[tuple[Source, Source]]:
    """Pairs of a file of one day and a file of several that give every lane the same pounds."""

    def by_lane(source: Source) -> dict[tuple[str, str], int]:
        totals: dict[tuple[str, str], float] = defaultdict(float)
        for lane in source.totals.keys() - result.dropped[source]:
            totals[lane.facility, lane.destination] += source.totals[lane]
        return {lane: round(pounds) for lane, pounds in totals.items()}

    days = {source: len({lane.date for lane in source.totals}) for source in sources}
    pairs = ((totals, lines) for totals in sources for lines in sources if days[totals] == 1 < days[lines])
    return [(totals, lines) for totals, lines in pairs if by_lane(totals) == by_lane(lines) != {}]
