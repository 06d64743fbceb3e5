"""Whether a bank's records of food in and food out agree well enough for its stock to be known.

A *gap* is food that left a facility with no record of its having been there. A sudden gap in books that did
balance is a fault in one month's exports. Other large or repeated gaps are the way this bank keeps its books.
"""

from collections.abc import Sequence
from math import sqrt
from typing import Literal, NamedTuple

Fault = Literal["short", "direct"]
"""More goes out than is recorded as coming in, or the direct food seems to be booked as coming in too."""

_YEAR = 12
_LEAST_GAP, _LARGE_GAP, _MOST_OF_IT = 0.02, 0.2, 0.5
"""Shares of what went out in a month."""
_REPEATED = 3
_TOLERANCE = 0.05
"""Records and counts agree if they differ by less than this share of what went out."""
_COVERED = 0.9
"""Receipts under this share of what went out were drawing a stock down, and prove nothing."""
_DIRECT_MATCH, _DIRECT_STILL_MATCHES = 0.25, 0.5
"""How near the surplus of receipts must be to the direct food, as a share of it."""
_LEAST_DIRECT = 0.25
"""Less direct food than this share of a month's outflow matches a surplus by chance, and does no harm."""


class Books(NamedTuple):
    """One month's pounds in the whole network."""

    came_in: float
    went_out: float
    drawn: float
    """What left facilities beyond what came to them in the month, added up over them."""
    unrecorded: float
    counted: bool = False
    """The month opens with a count."""
    adjustment: float = 0.0
    """How far that count was from the records, either way."""
    direct: float = 0.0
    """Direct food that is not known to be among the donations."""
    exceptional: bool = False

    @property
    def has_gap(self) -> bool:
        return self.unrecorded > _LEAST_GAP * self.went_out


class Judgement(NamedTuple):
    """What a month says of the books."""

    fault: Fault | None = None
    """Why the stock is not known, if it is not."""
    held_to_balance: bool = False
    """A gap in this month is a fault in its exports."""


def judge_books(months: Sequence[Books], unbalanced_first: int = 0) -> list[Judgement]:
    """Each month's judgement, from itself and those before. `unbalanced_first` is `short_from_the_start`."""
    judged: list[Judgement] = []
    for end, month in enumerate(months, 1):
        so_far, before = months[:end], judged[-1].fault if judged else None
        if end <= unbalanced_first or (before == "short" and not _is_settled(so_far)):
            judged.append(Judgement("short"))
        elif _is_short(so_far):
            judged.append(Judgement("short", _is_sudden(so_far)))
        else:
            doubled = _has_direct_twice(so_far, _DIRECT_STILL_MATCHES if before else _DIRECT_MATCH)
            judged.append(Judgement("direct" if doubled else None, not month.has_gap or _is_sudden(so_far)))
    return judged


def books_of_totals(flows: Sequence[tuple[float, float]], opening: float | None = None) -> list[Books]:
    """The books that each month's pounds in and out give, from an opening count if there is one."""
    months: list[Books] = []
    stock = opening or 0.0
    for came_in, went_out in flows:
        stock += came_in - went_out
        counted = opening is not None and not months
        months.append(Books(came_in, went_out, max(went_out - came_in, 0), max(-stock, 0), counted))
        stock = max(stock, 0)
    return months


def short_from_the_start(flows: Sequence[tuple[float, float]]) -> int:
    """For a bank with no count: how many months it took to show that its books never balanced, or else 0.

    Those months' stock was not known either, though no gap had shown in them yet.
    """
    for end, judgement in enumerate(judge_books(books_of_totals(flows[: _YEAR + 1])), 1):
        if judgement.fault:
            return 0 if judgement.held_to_balance else end
    return 0


def _is_short(months: Sequence[Books]) -> bool:
    """Whether the last month has a large gap, or one more of several."""
    now, year = months[-1], months[-_YEAR:]
    repeated = now.has_gap and sum(month.has_gap for month in year) >= _REPEATED
    return now.unrecorded > _LARGE_GAP * now.went_out or (
        repeated and sum(month.unrecorded for month in year) > _TOLERANCE * _outflow(year)
    )


def _is_sudden(months: Sequence[Books]) -> bool:
    """Whether the books were shown to balance before the last month, or never swung as far as in it."""
    *earlier, now = months
    if not earlier:
        return now.counted and now.unrecorded > _MOST_OF_IT * now.went_out
    year = earlier[-_YEAR:]
    if any(_count_agrees(months[: len(months) - back]) for back in range(len(year))):
        return True
    covered = sum(month.came_in for month in year) >= _COVERED * _outflow(year)
    if len(year) == _YEAR and covered and not any(month.has_gap for month in year):
        return True
    ordinary = [month for month in year if month.went_out > 0 and not month.exceptional]
    swings = [(2 * month.drawn + month.came_in - month.went_out) / month.went_out for month in ordinary]
    return bool(swings) and now.drawn > 2 * sqrt(sum(s * s for s in swings) / len(swings)) * now.went_out


def _is_settled(months: Sequence[Books]) -> bool:
    """Whether the stock is known again: after a year without a gap, or from a count that can be built on."""
    gaps = sum(month.has_gap for month in months[-_YEAR - 1 :])
    now = months[-1]
    return not now.has_gap and (gaps == 0 or (now.counted and gaps == 1) or _count_agrees(months))


def _count_agrees(months: Sequence[Books]) -> bool:
    """Whether the last month opens with a count that the records since the count before bear out."""
    *earlier, now = months
    counts = [at for at, month in enumerate(earlier) if month.counted] if now.counted else []
    between = earlier[counts[-1] :] if counts else []
    missed = now.adjustment + sum(month.unrecorded for month in between)
    return bool(between) and missed <= _TOLERANCE * _outflow(between)


def _has_direct_twice(months: Sequence[Books], within: float) -> bool:
    """Whether receipts have exceeded the outflow by about the direct food, with no count to bear that out."""
    with_direct = [month for month in months if month.direct > 0]
    direct = sum(month.direct for month in with_direct)
    if not months[-1].direct or direct < _LEAST_DIRECT * months[-1].went_out:
        return False
    surplus = sum(month.came_in for month in with_direct) - _outflow(with_direct)
    counts = [end for end, month in enumerate(months, 1) if month.counted]
    return abs(surplus - direct) <= within * direct and not (counts and _count_agrees(months[: counts[-1]]))


def _outflow(months: Sequence[Books]) -> float:
    return sum(month.went_out for month in months)
