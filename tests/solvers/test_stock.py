"""Which stock is usual."""

import numpy as np
import pytest

from solvers.stock import (
    DAYS_A_MONTH,
    Balance,
    allowance_days,
    allowed_lbs,
    daily_lbs,
    days_of_stock,
    has_collapsed,
    present_daily_lbs,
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


def test_lumps_widen_the_allowance_and_a_pile_still_passes_it():
    rng = np.random.default_rng(0)
    lumps = rng.gamma(1 / 0.6**2, size=(20, 30))
    gains = DAYS_A_MONTH * np.cumsum(lumps / lumps.mean(axis=1, keepdims=True) - 1, axis=1)
    histories = gains - gains.min(axis=1, keepdims=True) + 5
    assert np.mean([beyond(days.tolist()) > 5 for days in histories]) < 0.06
    piled = histories + DAYS_A_MONTH / 2 * (np.arange(30) - 12).clip(min=0)
    assert np.mean([beyond(days.tolist())[-1] > 5 for days in piled]) >= 0.9


def test_without_a_count_the_first_months_stock_is_not_measured_against_an_empty_warehouse():
    assert allowance_days([Balance(3040, 0, 2100)], "usual") > 21
    assert allowance_days([Balance(3040, 0, 2100, first_count=True)], "usual") < 21


def test_after_a_collapse_stock_is_measured_at_the_new_pace_and_the_allowance_follows_a_month_later():
    usual, collapsed = [Balance(30_400, 20_000, 20_000)] * 12, Balance(3040, 20_000, 20_000)
    assert not has_collapsed(usual)
    assert has_collapsed([*usual, collapsed])
    assert present_daily_lbs(usual) == pytest.approx(1000)
    assert present_daily_lbs([*usual, collapsed]) == pytest.approx(100)
    assert allowed_lbs([*usual, collapsed], "usual") > 20_000
    assert allowed_lbs([*usual, collapsed, collapsed], "usual") < 5000


def test_exceptional_months_set_neither_the_pace_nor_the_usual_stock():
    usual, flood = Balance(3040, 1000, 1000), Balance(30_400, 1000, 90_000, exceptional=True)
    months = [usual] * 3 + [flood] * 5 + [usual]
    assert allowed_lbs(months, "usual") == allowed_lbs([usual] * 4, "usual")
    assert days_of_stock(months[:4])[-1] == pytest.approx(900)
