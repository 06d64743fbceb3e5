"""The days on which a food bank in the United States may well be closed."""

from datetime import date, timedelta
from functools import cache

from dateutil.easter import easter
from dateutil.relativedelta import MO, TH, relativedelta

DAY = timedelta(days=1)
SATURDAY, SUNDAY = 5, 6
FIXED = ((1, 1), (6, 19), (7, 4), (11, 11), (12, 24), (12, 25), (12, 31))
# Martin Luther King Day, Presidents' Day, Memorial Day, Labor Day, and the second Monday of October.
MONDAYS = ((1, 15), (2, 15), (5, 25), (9, 1), (10, 8))


def is_holiday(day: date) -> bool:
    return day in _holidays(day.year)


def in_holiday_week(day: date) -> bool:
    """The weeks of Christmas, New Year, the Fourth of July and Thanksgiving, which some banks take off."""
    return day - day.weekday() * DAY in _holiday_weeks(day.year)


def _thanksgiving(year: int) -> date:
    return date(year, 11, 22) + relativedelta(weekday=TH)


@cache
def _holidays(year: int) -> frozenset[date]:
    fixed = [date(year, *day) for day in FIXED]
    observed = [day + {SATURDAY: -DAY, SUNDAY: DAY}.get(day.weekday(), 0 * DAY) for day in fixed]
    mondays = [date(year, *earliest) + relativedelta(weekday=MO) for earliest in MONDAYS]
    thanksgiving, good_friday = _thanksgiving(year), easter(year) - 2 * DAY
    return frozenset([*fixed, *observed, *mondays, thanksgiving, thanksgiving + DAY, good_friday])


@cache
def _holiday_weeks(year: int) -> frozenset[date]:
    days = [date(year, 1, 1), date(year, 7, 4), _thanksgiving(year), date(year + 1, 1, 1)]
    days += [date(year, 12, 24), date(year, 12, 25)]
    return frozenset(day - day.weekday() * DAY for day in days)
