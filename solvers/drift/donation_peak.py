"""Whether a donation peak, rather than a choice, kept the share shipped low."""

from collections.abc import Sequence

import numpy as np

from solvers.drift.evidence import TIE, Evidence
from solvers.drift.thresholds import Rule

LONGEST_PEAK = 2
"""Months, for a food bank that has an allowance of working stock to absorb a peak."""


def arrived_lbs(before: Evidence, month: Evidence) -> float:
    """The month's supply, less what the month before left."""
    left = before.supply_lbs * (1 - before.shipped_share) + before.working_lbs
    return month.supply_lbs + month.working_lbs - left


def is_peak(usual_arrivals: Sequence[float], arrived: float, rule: Rule) -> bool:
    """Far more food came in than usually does."""
    usual = float(np.median(usual_arrivals))
    return usual > 0 and arrived / usual > rule.peak_ratio + TIE


def is_piling_up(arrivals: Sequence[float], usual: Sequence[Evidence], rule: Rule) -> bool:
    """Far more came in than usually goes out, in more of the latest months than a peak has."""
    shipped = [month.shipped_share * month.supply_lbs for month in usual]
    return (
        sum(is_peak(shipped, arrived, rule) for arrived in arrivals[-2 * LONGEST_PEAK - 1 :]) > LONGEST_PEAK
    )


def is_swamped(usual: Sequence[Evidence], month: Evidence, rule: Rule) -> bool:
    """The share shipped fell, though about as many pounds went out as ever."""
    share = np.median([past.shipped_share for past in usual])
    pounds = np.median([past.shipped_share * past.supply_lbs for past in usual])
    at_capacity = pounds / month.supply_lbs
    return bool(
        at_capacity - rule.least_shift - TIE < month.shipped_share < share - rule.least_shift / 2 - TIE
    )
