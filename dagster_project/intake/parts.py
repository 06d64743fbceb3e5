"""Finds the files that are parts of one export, so that the lanes which they share add up."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

from dagster_project.intake.overlaps import EQUAL_WITHIN_LBS, DayLane, FileTotals, nearly_agree
from dagster_project.text.wording import pounds

RENUMBERED_SHARE = 0.8
RENUMBERED_LANES = 5
"""Files that agree in that share of at least this many days and lanes are one export under two numberings,
such as orders and their invoices."""

Numbering = Callable[[FileTotals, FileTotals], bool | None]
"""Whether two files hold different orders; None unless both have order numbers."""


class Joined(NamedTuple):
    """The exports that some files make up, and the warnings about them, each a code and a message."""

    parts: dict[FileTotals, list[FileTotals]]
    """Each export, as one source, and the files that it came in."""
    warnings: list[tuple[str, str]]


def join_parts(sources: list[FileTotals], differ: Numbering) -> Joined:
    """Group files, which come oldest first, into the exports that they are parts of, in that order."""
    apart = {}
    warnings: list[tuple[str, str]] = []
    for one, other in combinations(sources, 2):
        if not one.totals.keys().isdisjoint(other.totals):
            orders_differ = differ(one, other)
            by_orders = orders_differ and not _renumbered(one, other)
            apart[one, other] = bool(by_orders or (orders_differ is None and _cut_within_a_day(one, other)))
            if not apart[one, other]:
                warnings += _doubts(one, other, orders_differ)
    groups: list[list[FileTotals]] = []
    for source in sources:
        joined = [source]
        for group in list(groups):
            links = [apart.get((a, b), apart.get((b, a))) for a in group for b in joined]
            if True in links and False not in links:
                joined = group + joined
                groups.remove(group)
        groups.append(joined)
    groups.sort(key=lambda group: sources.index(group[0]))
    return Joined({_as_one(group): group for group in groups}, warnings)


def _as_one(files: list[FileTotals]) -> FileTotals:
    if len(files) == 1:
        return files[0]
    totals: dict[DayLane, float] = defaultdict(float)
    for file in files:
        for lane, total in file.totals.items():
            totals[lane] += total
    first, last = min(file.first_day for file in files), max(file.last_day for file in files)
    return FileTotals(
        files[0].name, max(file.recency for file in files), dict(totals), first, last, files[0].kind
    )


def _equal(one: FileTotals, other: FileTotals) -> set[DayLane]:
    shared = one.totals.keys() & other.totals.keys()
    return {lane for lane in shared if abs(one.totals[lane] - other.totals[lane]) <= EQUAL_WITHIN_LBS}


def _in_both_spans(one: FileTotals, other: FileTotals) -> set[DayLane]:
    first, last = max(one.first_day, other.first_day), min(one.last_day, other.last_day)
    return {lane for lane in one.totals.keys() | other.totals.keys() if first <= lane.date <= last}


def _meet_in_one_day(one: FileTotals, other: FileTotals) -> bool:
    early, late = sorted((one, other), key=lambda source: (source.first_day, source.last_day))
    return early.first_day < early.last_day == late.first_day < late.last_day


def _renumbered(one: FileTotals, other: FileTotals) -> bool:
    """Whether most of the days and lanes that two files span agree, but for rounding."""
    equal = sum(nearly_agree(one, other, lane) for lane in one.totals.keys() & other.totals.keys())
    return equal >= max(RENUMBERED_LANES, RENUMBERED_SHARE * len(_in_both_spans(one, other)))


def _cut_within_a_day(one: FileTotals, other: FileTotals) -> bool:
    """One file ends in the day in which the other starts, and each has lanes then that the other lacks."""
    day = _in_both_spans(one, other)
    return _meet_in_one_day(one, other) and bool(day - one.totals.keys() and day - other.totals.keys())


def _doubts(one: FileTotals, other: FileTotals, orders_differ: bool | None) -> Iterator[tuple[str, str]]:
    equal = _equal(one, other)
    once = pounds(math.fsum(one.totals[lane] for lane in equal))
    remedy = f'If both are real, set overlap = "add" under [exports.{one.kind}].'
    if orders_differ:
        near = [lane for lane in one.totals.keys() & other.totals.keys() if nearly_agree(one, other, lane)]
        once = pounds(math.fsum(one.totals[lane] for lane in near))
        yield (
            "counted_once",
            f"{one.name} and {other.name} give the same totals under different order numbers, as two "
            f"systems or orders and their invoices would, so {once} was counted once. {remedy}",
        )
    elif (
        orders_differ is None and _meet_in_one_day(one, other) and set() < equal < _in_both_spans(one, other)
    ):
        yield (
            "counted_once",
            f"{one.name} and {other.name} meet in {min(equal).date}, and {once} that both hold was counted "
            f"once. They may be one export in two parts: export the order number too. {remedy}",
        )
