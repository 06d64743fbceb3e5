"""Decides whose lines count where several files hold the same day and lane."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache, partial
from itertools import combinations, islice, permutations
from typing import NamedTuple

EQUAL_WITHIN_LBS = 0.005
_ROUNDED_LBS, _ROUNDED_SHARE = 1.0, 0.005
"""How far rounding each line, or converting its unit, can move a day's total."""
_MOST, _FEWEST_LANES = 0.8, 5
_WAYS_TO_BE_ALIKE = [
    (0, _ROUNDED_SHARE, 3),
    *((days, 0.05, _FEWEST_LANES) for days in (0, 1, -1, 2, -2, 3, -3)),
]
"""Days apart, as shipping and posting are; a share apart, as gross and net are; and the fewest lanes."""


class DayLane(NamedTuple):
    """The unit in which files are compared: one day's food from a facility to a destination."""

    date: date
    facility: str
    destination: str
    direct: bool = False

    @property
    def place(self) -> str:
        return self.destination or self.facility


@dataclass(frozen=True, eq=False)
class FileTotals:
    """One file's lines for one month."""

    name: str
    recency: float
    """Infinite while the file is in the inbox; else the later it left, the higher."""
    totals: dict[DayLane, float]
    first_day: date
    last_day: date
    """The span of the whole file."""
    kind: str = "shipments"


@dataclass
class Resolution:
    """Whose lines count, and what is left to warn of."""

    dropped: dict[FileTotals, set[DayLane]] = field(default_factory=lambda: defaultdict(set))
    conflicts: list[tuple[FileTotals, DayLane]] = field(default_factory=list)
    overruled: dict[FileTotals, FileTotals] = field(default_factory=dict)
    """Each file that disagreed with one that stayed in the inbox longer, and that file."""
    unmatched: dict[tuple[FileTotals, FileTotals], set[DayLane]] = field(default_factory=dict)
    """What still counts of a file although another, which repeats most of it, lacks it."""
    superseded: set[FileTotals] = field(default_factory=set)
    """Files that a later export covers whole, so that their rejected lines no longer matter."""
    rounded: set[tuple[FileTotals, FileTotals]] = field(default_factory=set)
    """Pairs of files that differ by rounding alone, with the one that counts first."""


def resolve(sources: list[FileTotals]) -> Resolution:
    """Decide which of some files, oldest first, supplies each day and lane that several hold.

    Equal totals count once, from the first file. Of unequal ones, those of the inbox count.
    """
    result = Resolution()
    for lane, holders in _shared(sources, result).items():
        best = max(holders, key=lambda source: source.recency)
        for other in holders:
            if other.recency < best.recency and not _agree(other, best, lane):
                result.overruled[other] = best
    for one, other in permutations(sources, 2):
        _compare_exports(one, other, sources.index(other) > sources.index(one), result)
    is_copy = cache(_is_rounded_copy)
    for lane, holders in _shared(sources, result).items():
        best = max(holders, key=lambda source: source.recency)
        rivals = [source for source in holders if source.recency == best.recency]
        differing = [rival for rival in rivals if not _agree(rival, best, lane)]
        if all(nearly_agree(rival, best, lane) and is_copy(rival, best) for rival in differing):
            result.rounded |= {(best, rival) for rival in differing}
        else:
            result.conflicts += [(rival, lane) for rival in rivals]
        kept = next(source for source in holders if _agree(source, best, lane))
        for other in holders:
            if other is not kept:
                result.dropped[other].add(lane)
    result.superseded |= {
        old
        for old in sources
        for new in sources
        if old.totals and old.recency < new.recency and old.totals.keys() <= new.totals.keys()
    }
    return result


def _shared(sources: list[FileTotals], result: Resolution) -> dict[DayLane, list[FileTotals]]:
    holders = defaultdict(list)
    for source in sources:
        for lane in source.totals.keys() - result.dropped[source]:
            holders[lane].append(source)
    return {lane: files for lane, files in sorted(holders.items()) if len(files) > 1}


def _agree(a: FileTotals, b: FileTotals, lane: DayLane) -> bool:
    return math.isclose(a.totals[lane], b.totals[lane], rel_tol=1e-12, abs_tol=EQUAL_WITHIN_LBS)


def nearly_agree(a: FileTotals, b: FileTotals, lane: DayLane) -> bool:
    """Whether two files' totals for a day and lane differ by no more than rounding."""
    return math.isclose(a.totals[lane], b.totals[lane], rel_tol=_ROUNDED_SHARE, abs_tol=_ROUNDED_LBS)


def _is_rounded_copy(a: FileTotals, b: FileTotals) -> bool:
    """Whether two files differ a little in many lanes, as two systems do. A correction differs in a few."""
    shared = a.totals.keys() & b.totals.keys()
    near = [lane for lane in shared if nearly_agree(a, b, lane)]
    rounded = sum(not _agree(a, b, lane) for lane in near)
    return len(near) >= max(_FEWEST_LANES - 1, _MOST * len(shared)) and rounded >= max(2, len(near) / 4)


def _compare_exports(old: FileTotals, new: FileTotals, new_came_later: bool, result: Resolution) -> None:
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
    elif removed and new_came_later and old.recency < new.recency:
        result.dropped[old] |= removed
        result.overruled.setdefault(old, new)
    elif removed and old.recency <= new.recency:
        result.unmatched[old, new] = removed


def summaries(sources: list[FileTotals], result: Resolution) -> list[tuple[FileTotals, FileTotals]]:
    """Pairs of a file of one day and a file of several that give every lane nearly the same pounds."""

    def by_lane(source: FileTotals) -> dict[tuple[str, str], float]:
        totals: dict[tuple[str, str], float] = defaultdict(float)
        for lane in source.totals.keys() - result.dropped[source]:
            totals[lane.facility, lane.destination] += source.totals[lane]
        return totals

    def alike(one: dict[tuple[str, str], float], other: dict[tuple[str, str], float]) -> bool:
        close = partial(math.isclose, rel_tol=_ROUNDED_SHARE, abs_tol=_ROUNDED_LBS)
        return bool(one) and one.keys() == other.keys() and all(close(one[key], other[key]) for key in one)

    days = {source: len({lane.date for lane in source.totals}) for source in sources}
    pairs = ((totals, lines) for totals in sources for lines in sources if days[totals] == 1 < days[lines])
    return [(totals, lines) for totals, lines in pairs if alike(by_lane(totals), by_lane(lines))]


def near_copies(sources: list[FileTotals], result: Resolution) -> list[tuple[FileTotals, FileTotals, float]]:
    """Pairs of files that both count, though on the days that they share most of their totals are alike.

    With each come the pounds that would then be counted twice.
    """
    counting = {
        file: {lane: file.totals[lane] for lane in file.totals.keys() - result.dropped[file]}
        for file in sources
    }
    found = []
    for one, other in combinations(sources, 2):
        if one.first_day <= other.last_day and other.first_day <= one.last_day:
            tries = (_twins(counting[one], other, counting[other], *how) for how in _WAYS_TO_BE_ALIKE)
            found += [(one, other, pounds) for pounds in islice(filter(None, tries), 1)]
    return found


def _twins(
    ours: dict[DayLane, float],
    other: FileTotals,
    theirs: dict[DayLane, float],
    days: int,
    share: float,
    fewest: int,
) -> float:
    """The pounds of our totals that another file has so many days later, within a share, if most are."""
    by_day = defaultdict(list)
    for lane, pounds in theirs.items():
        by_day[lane.date.toordinal(), lane.place].append(pounds)
    shared = [lane for lane in ours if other.first_day <= lane.date + timedelta(days) <= other.last_day]
    twins = [
        ours[lane]
        for lane in shared
        if any(
            math.isclose(ours[lane], twin, rel_tol=share)
            for day in _days_on(lane.date, days)
            for twin in by_day[day, lane.place]
        )
    ]
    return math.fsum(twins) if len(set(twins)) >= fewest and len(twins) >= _MOST * len(shared) else 0.0


def _days_on(day: date, shift: int) -> set[int]:
    """The number of the day so many days on and, if that is in a weekend, of the working day beyond."""
    number = day.toordinal() + shift
    weekday = date.fromordinal(number).weekday()
    return {number, number + (7 if shift > 0 else 4) - weekday} if shift and weekday > 4 else {number}
