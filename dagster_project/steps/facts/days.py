"""Which of the days on which a bank always ships a month lacks."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby, pairwise
from statistics import mean, median, median_high, median_low

from dagster_project.months import add_months
from dagster_project.steps.facts.holidays import DAY, in_holiday_week, is_holiday
from dagster_project.warehouse.database import Row

MONTHS_LEARNT_FROM = 6
TRICKLE = 0.1
"""A day with less than this part of a busy day's pounds counts as one without lines."""
ALWAYS = 0.8
"""A weekday is a usual one if this share of its days had lines."""
STEADY = 0.93
"""Only a bank that keeps this share of its usual days is held up for less than a week."""
WEEK = 7
YEAR = 52 * WEEK * DAY
MOST_ROUNDS = 4
"""A bank with up to this many days a month is known by its days of the month, not by its weekdays."""
ROUND_MOVES_BY = 6
TOTALS_FROM = 0.7
"""One day with this part of a usual month's pounds is taken for the month's totals."""

NOTHING_MISSING: Row = {
    **dict.fromkeys(("missing_days", "missing_weeks", "missing_at_edge", "missing_rounds"), 0),
    **dict.fromkeys(("missing_days_when", "missing_weeks_when", "missing_at_edge_when"), ""),
    **dict.fromkeys(("trickle_at_start", "trickle_at_end"), ""),
    **dict.fromkeys(
        ("unusual_quiet_start", "unusual_quiet_end", "usual_rounds", "usual_weekdays", "busy_days"), 0
    ),
    "missing_week_at_edge": False,
    "times_busiest_pace": 1.0,
}


@dataclass(frozen=True)
class MonthDays:
    month: date
    pounds: dict[date, float]
    files: Sequence[tuple[date, date]] = ()
    """The first and last day that each file holds of the month."""
    busy_day_lbs: float = float("inf")
    """A busy day of the earlier months, so that a surge does not make ordinary days look empty."""

    @cached_property
    def total(self) -> float:
        return sum(self.pounds.values())

    @cached_property
    def upper_quartile(self) -> float:
        return sorted(self.pounds.values())[len(self.pounds) * 3 // 4]

    @cached_property
    def busy(self) -> list[date]:
        least = TRICKLE * min(self.upper_quartile, self.busy_day_lbs)
        return sorted(day for day, pounds in self.pounds.items() if pounds >= least)

    @cached_property
    def calendar(self) -> list[date]:
        return [self.month + n * DAY for n in range((add_months(self.month, 1) - self.month).days)]

    @cached_property
    def gaps(self) -> list[list[date]]:
        """The runs of days without lines."""
        return [list(days) for busy, days in groupby(self.calendar, set(self.busy).__contains__) if not busy]

    @cached_property
    def spacing(self) -> int:
        """The usual number of empty days between two that have lines."""
        return median_low([(b - a).days - 1 for a, b in pairwise(self.busy)] or [0])

    @property
    def start(self) -> list[date]:
        return [day for day in self.calendar if day < self.busy[0]]

    @property
    def end(self) -> list[date]:
        return [day for day in self.calendar if day > self.busy[-1]]

    def trickle(self, gap: list[date]) -> str:
        """The words that keep "no shipments" true of a gap that has stray lines."""
        stray = sum(self.pounds.get(day, 0) for day in gap)
        return f" (apart from {stray:,.0f} lb)" if stray else ""

    def at_edge(self, gap: list[date]) -> bool:
        """No file has lines on both sides of it, so an export may be missing or have the wrong dates."""
        return gap in (self.start, self.end) or not any(a < gap[0] and gap[-1] < b for a, b in self.files)


def missing_days(now: MonthDays, earlier: Sequence[MonthDays]) -> Row:
    """`earlier` are the months before, oldest first. Monthly totals lack nothing, and teach nothing."""
    learnt = [month for month in earlier if len(month.busy) > 1][-MONTHS_LEARNT_FROM:]
    if learnt:
        now = MonthDays(now.month, now.pounds, now.files, median(month.upper_quartile for month in learnt))
    share = now.total / median(month.total for month in earlier[-MONTHS_LEARNT_FROM:]) if earlier else 1.0
    facts = NOTHING_MISSING | {"busy_days": len(now.busy)}
    if len(now.busy) == 1 and (not learnt or learnt[-1] is not earlier[-1] or share >= TOTALS_FROM):
        return facts
    closed = _closed_last_year(now, earlier)
    return (
        facts
        | _weekdays(now, learnt, closed)
        | _quiet_edges(now, learnt, share, closed)
        | _rounds(now, learnt)
    )


def _closed_last_year(now: MonthDays, earlier: Sequence[MonthDays]) -> set[date]:
    """The days for which a daily bank closed in this month a year ago, as for its stocktaking."""
    same = [
        m for m in earlier if m.month == add_months(now.month, -12) and len(m.busy) > 10 and not m.spacing
    ]
    return {day + YEAR for month in same for gap in month.gaps if len(gap) > 3 for day in gap}


def _ordinary(days: Iterable[date], closed: Collection[date] = ()) -> list[date]:
    return [day for day in days if not in_holiday_week(day) and day not in closed]


def _usual_weekdays(months: Sequence[MonthDays], share: float) -> set[int]:
    """One or two weekdays can coincide by chance, so they need eight weeks' evidence."""
    days = [
        (day.weekday(), day in month.busy)
        for month in months
        for day in _ordinary(month.calendar)
        if month.busy[0] <= day <= month.busy[-1] and not is_holiday(day)
    ]
    seen, busy = Counter(weekday for weekday, _ in days), Counter(weekday for weekday, had in days if had)
    usual = {weekday for weekday in busy if busy[weekday] >= share * seen[weekday]}
    several_a_week = len(usual) > 2 and sum(busy[weekday] for weekday in usual) > len(usual)
    return usual if several_a_week else {weekday for weekday in usual if busy[weekday] >= WEEK}


def _weekdays(now: MonthDays, learnt: list[MonthDays], closed: set[date]) -> Row:
    usual = _usual_weekdays(learnt, ALWAYS) if learnt else _usual_weekdays([now], 0.5)
    if not usual:
        return {}

    def due(days: Iterable[date]) -> list[date]:
        return [day for day in days if day.weekday() in usual and not is_holiday(day)]

    def pace(month: MonthDays) -> float:
        return month.total / max(len(due(month.calendar)), 1)

    kept = [d in m.busy for m in learnt for d in due(_ordinary(m.calendar)) if m.busy[0] <= d <= m.busy[-1]]
    is_steady = bool(kept) and mean(kept) >= STEADY
    facts = dict(NOTHING_MISSING, busy_days=len(now.busy), usual_weekdays=len(usual))
    for gap in (gap for gap in now.gaps if len(gap) > now.spacing or len(now.busy) < 3):
        edges = [month.start if gap == now.start else month.end for month in learnt]
        habit = (
            median_high([len(due(edge)) for edge in edges]) if edges and gap in (now.start, now.end) else 0
        )
        ordinary = _ordinary(gap, closed)
        missed = len(due(ordinary)) - habit
        holiday_too = missed > 0 and any(is_holiday(day) and day.weekday() in usual for day in ordinary)
        sizes = {
            "missing_days": len(due(gap)) - habit,
            "missing_weeks": (missed + holiday_too) / len(usual) if len(ordinary) >= WEEK else 0,
            "missing_at_edge": missed if is_steady and now.at_edge(gap) else 0,
        }
        for name, size in sizes.items():
            if size > facts[name]:
                facts |= {name: size, f"{name}_when": _period(due(gap)) + now.trickle(gap)}
        facts["missing_week_at_edge"] |= sizes["missing_weeks"] >= 1 and now.at_edge(gap)
    return facts | {"times_busiest_pace": pace(now) / max(map(pace, learnt)) if learnt else 0.0}


def _quiet_edges(now: MonthDays, learnt: list[MonthDays], share: float, closed: set[date]) -> Row:
    """The empty days at the month's start and end, where this bank's rhythm does not explain them."""
    if learnt:
        explained = 3 + median_high([max(map(len, month.gaps), default=0) for month in learnt])
    else:
        explained = now.spacing + 4 if now.spacing > WEEK + 1 and share >= 0.5 else 0
    # Among a few scattered days, a light one is one of the bank's days and no stray line.
    first, last = (min(now.pounds), max(now.pounds)) if now.spacing else (now.busy[0], now.busy[-1])
    before, after = [day for day in now.start if day < first], [day for day in now.end if day > last]
    start, end = len(_ordinary(before, closed)), len(_ordinary(after, closed))
    is_late = start > max(explained, 2 * now.spacing) and (learnt or len(now.busy) > 2)
    return {
        "unusual_quiet_start": start if is_late else 0,
        "unusual_quiet_end": end if end > explained else 0,
        "trickle_at_start": now.trickle(before),
        "trickle_at_end": now.trickle(after),
    }


def _rounds(now: MonthDays, learnt: list[MonthDays]) -> Row:
    """For a bank that ships on a few days of each month, such as the 1st and the 15th."""
    count = median_high([len(month.busy) for month in learnt] or [0])
    alike = [month for month in learnt if len(month.busy) == count]
    if not len(now.busy) < count <= MOST_ROUNDS or len(alike) < max(2, ALWAYS * len(learnt)):
        return {}
    usual_days = [now.month + (median_low(m.busy[n].day for m in alike) - 1) * DAY for n in range(count)]
    missing = [
        day
        for day in _ordinary(usual_days)
        if all(abs((day - other).days) > ROUND_MOVES_BY for other in now.busy)
    ]
    return {"missing_rounds": len(missing), "usual_rounds": count}


def _period(days: list[date]) -> str:
    first, last = days[0], days[-1]
    return f"on {last.day} {last:%B}" if first == last else f"from {first.day} to {last.day} {last:%B}"
