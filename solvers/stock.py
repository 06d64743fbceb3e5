"""Working stock: how many days of it are usual for a bank, and where it lies."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from solvers.values import Floats

Setting = float | Literal["usual"] | None

DAYS_A_MONTH = 30.4
WINDOW = 12
"""How many of the latest months set the pace of shipments, and the usual stock."""
DEVIATIONS = 2.5
"""How many standard deviations above the median an ordinary swing reaches."""
WIDEST_SWING_DAYS = 25.0
"""No wider swing is ordinary, or a large stock could hide months of piling up."""
LEAST_MARGIN = 0.25
"""The limit is at least this share above the median."""
ASSUMED_SWING = 0.2
"""The standard deviation of stock, as a share of its level, until the bank's own values tell."""
ASSUMED_VALUES = 4
"""How many values that assumption counts for."""
GROWTH = 2.5
"""The standard errors by which stock must trend upward to count as growing."""
LEVEL_DAYS = 0.5
"""Stock that rises by less a month is level."""
LEVEL_MONTHS = 6
"""Stock that has grown, and then been level for this long, has a new usual level."""
MAD_TO_DEVIATION = 1.4826
"""From the median absolute deviation to the standard deviation, for normal noise."""
PEAK_DAYS = 15.0
PEAK_MONTHS = 2
"""Stock may pass the limit by `PEAK_DAYS` for this many months running, as after a holiday food drive."""
_COLLAPSE = 0.5
"""Shipments under this share of the usual pace have collapsed."""
_COLLAPSE_MONTHS = 3
_SMOOTH_SHARE, _SMOOTH_DAYS = 0.15, (4.0, 8.0)
"""Stock that swings about a level moves by up to this share of it a month, kept within these days."""
_LUMPY_BEYOND = 4.0
"""Stock that moves by this many days more wanders with its lumps."""
_WANDER = 2.2
"""Such stock strays from its usual level by this many times a month's move."""


class Balance(NamedTuple):
    """One month's pounds in the whole network."""

    shipped: float
    opening: float
    closing: float | None
    """None where the stock is not known."""
    first_count: bool = False
    """Some facility was counted for the first time, so the stock on record before was not the whole of it."""
    exceptional: bool = False


def daily_lbs(months: Sequence[Balance]) -> float:
    """The pounds shipped in a day, over the last months that were not exceptional."""
    latest = ([month for month in months if not month.exceptional] or months)[-WINDOW:]
    return sum(month.shipped for month in latest) / len(latest) / DAYS_A_MONTH


def has_collapsed(months: Sequence[Balance]) -> bool:
    """Whether the last month shipped so little that the usual pace does not say how long stock lasts."""
    return bool(months) and months[-1].shipped < _COLLAPSE * DAYS_A_MONTH * daily_lbs(months)


def present_daily_lbs(months: Sequence[Balance]) -> float:
    """The pounds shipped in a day: as `daily_lbs`, but after a collapse over its own latest months."""
    count = 0
    while count < _COLLAPSE_MONTHS and has_collapsed(months[: len(months) - count]):
        count += 1
    return daily_lbs(months[-count:])


def days_of_stock(months: Sequence[Balance]) -> list[float]:
    """The days of stock at the opening count, and at each close since, each at the pace of its own time.

    Exceptional months are left out, unless they are the last.
    """
    days: list[float] = []
    for end, month in enumerate(months, 1):
        daily = daily_lbs(months[:end])
        if month.closing is not None and daily > 0:
            if month.first_count or not days:
                days = [month.opening / daily]
            if end == len(months) or not month.exceptional:
                days.append(month.closing / daily)
    return days


def allowance_days(months: Sequence[Balance], setting: Setting) -> float | None:
    """The last month's allowance in days, or None if none is set."""
    if setting != "usual":
        return setting
    earlier = days_of_stock(months)[:-1]
    # With no count the records start from an empty warehouse, which says nothing of the bank's usual stock.
    unseen = len(earlier) <= PEAK_MONTHS and earlier == [0, *earlier[1:]] and not months[0].first_count
    return usual_days(earlier) + PEAK_DAYS * unseen


def allowed_lbs(months: Sequence[Balance], setting: Setting) -> float | None:
    """The last month's allowance in pounds. It follows a collapse in shipments from its second month."""
    days = allowance_days(months, setting)
    lasting = has_collapsed(months[:-1]) and not any(month.exceptional for month in months[-2:])
    return None if days is None else days * (present_daily_lbs if lasting else daily_lbs)(months)


def working_lbs(closing: Floats, allowance_lbs: float) -> Floats:
    """The lesser of the allowance and the closing stock, split among facilities by their closing stock."""
    total = float(closing.sum())
    return closing * (allowance_lbs / total if total > allowance_lbs else 1.0)


def spread_debts(supply: Floats) -> Floats:
    """The same total with no facility below 0: the others make up the difference in proportion."""
    positive = np.maximum(supply, 0)
    return positive * (supply.sum() / positive.sum())


def usual_days(earlier: Sequence[float]) -> float:
    """A month's allowance, given the days of stock at the opening count and at each earlier month's close."""
    limit = usual_limit(earlier)
    lasting = len(earlier) > PEAK_MONTHS and min(earlier[-PEAK_MONTHS:]) > limit
    return limit + (0.0 if lasting else PEAK_DAYS)


def is_steady(days: Sequence[float], leeway: float) -> bool:
    """Whether the last value is usual, give or take `leeway` days, and stock gains less than that a month.

    A peak is excused only once there are months enough to show a level.
    """
    *earlier, last = days
    limit = usual_days(earlier) if len(earlier) > PEAK_MONTHS + 1 else usual_limit(earlier)
    by_chance = GROWTH * _lumps(earlier) / WINDOW**0.5
    return last <= limit + leeway and not is_growing(days, max(leeway, by_chance))


def usual_limit(earlier: Sequence[float]) -> float:
    """The top of the stock's ordinary swings, in the latest stretch in which it was not growing.

    The last two values may be a peak or the start of a pile, so they are left out where there are others.
    """
    lumps = _lumps(earlier)
    for end in range(max(len(earlier) - PEAK_MONTHS, (len(earlier) + 1) // 2), 0, -1):
        year, half_year = (earlier[max(end - size, 0) : end] for size in (WINDOW, LEVEL_MONTHS))
        if not is_growing(year):
            return _top(np.array(year), lumps)
        if len(half_year) == LEVEL_MONTHS and _trend(half_year)[0] < LEVEL_DAYS:
            return _top(np.array(half_year), lumps)
    return 0.0


def _lumps(days: Sequence[float]) -> float:
    """The standard deviation of a month's move in stock, for a bank whose receipts come in lumps; else 0.

    It is read off how each move differs from the last. A pile grows by like moves, so it cannot widen its own
    allowance. Whether the bank has lumps at all goes by the median, which a yearly food drive leaves alone.
    """
    latest = days[-2 * WINDOW - 1 :]
    changes = np.abs(np.diff(latest, 2)) / np.sqrt(2)
    if len(changes) < 2:
        return 0.0
    smooth = float(np.clip(_SMOOTH_SHARE * np.median(latest), *_SMOOTH_DAYS))
    spread = float(np.sqrt(np.mean(changes**2)))
    typical = min(spread, MAD_TO_DEVIATION * float(np.median(changes)))
    return spread * float(np.interp(typical, (smooth, smooth + _LUMPY_BEYOND), (0, 1)))


def _top(days: Floats, lumps: float) -> float:
    """The median of these days of stock, plus the margin for ordinary swings."""
    level = float(np.median(days))
    assumed = ASSUMED_SWING * level
    own = MAD_TO_DEVIATION * float(np.median(np.abs(days - level))) if len(days) > 2 else assumed
    swing = float(np.sqrt(np.average([own**2, assumed**2], weights=[len(days), ASSUMED_VALUES])))
    steady = max(min(DEVIATIONS * swing, WIDEST_SWING_DAYS), LEAST_MARGIN * level)
    return level + max(steady, DEVIATIONS * _WANDER * lumps)


def is_growing(days: Sequence[float], least: float = LEVEL_DAYS) -> bool:
    """Whether the latest values rise by more than `least` days a month, and than their scatter explains."""
    if len(days) < 3:
        return False
    rise, error = _trend(days[-WINDOW:])
    return rise > max(GROWTH * error, least)


def _trend(days: Sequence[float]) -> tuple[float, float]:
    """The least-squares rise a month, and its standard error."""
    values, time = np.array(days), np.arange(len(days)) - (len(days) - 1) / 2
    rise = time @ values / (time @ time)
    scatter = np.square(values - values.mean() - rise * time).sum() / (len(days) - 2)
    return float(rise), float(np.sqrt(scatter / (time @ time)))
