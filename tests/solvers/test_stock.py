"""Which stock is usual."""

import numpy as np
import pytest

from solvers.stock import (
    DAYS_A_MONTH,
    Balance,
    allowance_days,
    daily_lbs,
    days_of_stock,
    usual_days,
    working_lbs,
)


def beyond(days):
    """Each month's closing stock past its allowance. The first value is the opening count."""
    return np.array([max(days[month] - usual_days(days[:month]), 0) for month in range(1, len(days))])


@pytest.mark.parametrize("level", [5, 30, 60])
def test_ordinary_swings_and_a_holiday_peak_fall_inside(level):
    rng = np.random.default_rng(level)
    histories = level * rng.lognormal(0, np.linspace(0.1, 0.2, 10)[:, None], (10, 25))
    histories[:, [11, 12, 23, 24]] *= 1.3
    assert np.mean([beyond(days.tolist()) == 0 for days in histories]) >= 0.95


@pytest.mark.parametrize("level", [0, 5, 30, 60])
@pytest.mark.parametrize("steady_months", [0, 3, 12])
def test_stock_that_piles_up_is_past_it_by_the_fourth_month_and_stays_so(level, steady_months):
    days = [level] * (steady_months + 1) + [level + DAYS_A_MONTH / 2 * month for month in range(1, 25)]
    assert beyond(days)[steady_months + 3 :].min() > 10


def test_slow_growth_never_becomes_usual():
    assert (np.diff(beyond([30 + 2.0 * month for month in range(60)])[12:]) > 0).all()


def test_a_new_level_that_holds_becomes_usual_after_eight_months():
    past = beyond([10.0] * 13 + [40.0] * 14)[12:]
    assert past[:8].all()
    assert not past[8:].any()


def test_a_month_has_no_say_in_its_own_allowance():
    earlier = [Balance(3040, 1000, 1000)] * 3
    assert len({allowance_days([*earlier, Balance(3040, 1000, lbs)], "usual") for lbs in (0, 9000)}) == 1


def test_the_pace_is_that_of_the_last_twelve_months():
    assert daily_lbs([Balance(1e9, 0, 0), Balance(0, 0, None), *[Balance(3648, 0, 0)] * 11]) == pytest.approx(
        110
    )


def test_a_first_count_replaces_what_the_records_had_made_of_the_stock():
    months = [Balance(3040, 0, 100), Balance(3040, 100, None), Balance(3040, 100, 200)]
    assert days_of_stock(months) == pytest.approx([0, 1, 2])
    assert days_of_stock([*months, Balance(3040, 4000, 4100, first_count=True)]) == pytest.approx([40, 41])


def test_working_stock_is_split_by_closing_stock():
    assert working_lbs(np.array([300.0, 100.0]), 200).tolist() == [150, 50]
    assert working_lbs(np.array([300.0, 100.0]), 900).tolist() == [300, 100]
    assert working_lbs(np.zeros(2), 0).tolist() == [0, 0]
