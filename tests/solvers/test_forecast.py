import calendar
from datetime import date

import numpy as np
import pytest

from dagster_project.months import add_months
from solvers.forecast import forecast

MONTHS = [add_months(date(2022, 1, 1), at) for at in range(26)]


def ahead(pounds, **options):
    pounds = np.array(pounds, dtype=float).reshape(len(pounds), -1)
    return forecast(MONTHS[: len(pounds)], pounds, MONTHS[len(pounds)], **options)


def weekdays(month):
    days = calendar.Calendar().itermonthdays2(month.year, month.month)
    return sum(day > 0 and weekday < 5 for day, weekday in days)


@pytest.mark.parametrize(
    ("steady_by", "length"),
    [
        ("month", lambda _: 1),
        ("day", lambda month: calendar.monthrange(month.year, month.month)[1]),
        ("weekday", weekdays),
    ],
)
def test_a_steady_bank_is_forecast_exactly_on_its_own_calendar(steady_by, length):
    found = ahead([1000 * length(month) for month in MONTHS[:13]])
    assert (found.calendar, found.total) == (steady_by, pytest.approx(1000 * length(MONTHS[13])))


def test_recent_months_count_most():
    assert ahead([100, 200]).total == pytest.approx((0.7 * 100 + 200) / 1.7)


def test_one_month_is_enough_and_gives_a_wide_range():
    one, many = ahead([100]), ahead([100] * 24)
    assert one.total == pytest.approx(100)
    assert 0 < many.spread < 0.05 < 0.15 < one.spread


def test_opening_or_closing_a_branch_moves_food_and_keeps_the_total():
    pounds = np.array([[100, np.nan]] * 8 + [[60, 40]])
    opened = ahead(pounds)
    assert opened.total == pytest.approx(100)
    assert 30 < opened.parts[1] <= 40
    assert ahead(pounds, split=pounds[:, :1]).parts == pytest.approx([100])


@pytest.mark.parametrize("pounds", [[0, 0, 0], [[90, -20]] * 5, [-5, -5], [1, 1, 1, 1e7, 1]])
def test_no_part_is_ever_below_nothing(pounds):
    found = ahead(pounds)
    assert (found.low >= 0).all()
    assert (found.low <= found.parts).all()
    assert np.isfinite(found.high).all()


@pytest.mark.parametrize("noise", [0.07, 0.25])
def test_the_range_holds_about_four_months_in_five(noise):
    held = []
    for pounds in np.random.default_rng(1).normal(1, noise, (300, 19)):
        found = ahead(pounds[:-1])
        held.append(found.low.sum() <= pounds[-1] <= found.high.sum())
    assert 0.72 < np.mean(held) < 0.88
