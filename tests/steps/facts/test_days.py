"""Which months lack days, by the measures of `facts.days` and the limits of the suite."""

from datetime import date

import pytest

from benchmarks.missing_days import RHYTHMS, facts, month_days, simulated, verdicts
from dagster_project.months import add_months
from dagster_project.steps.facts.days import MonthDays
from dagster_project.steps.facts.holidays import in_holiday_week, is_holiday

JUNE, JULY, NOVEMBER, DECEMBER = (date(2025, month, 1) for month in (6, 7, 11, 12))


def working(month, without=(), when=lambda day: day.weekday() < 5):
    return {day: 100.0 for day in MonthDays(month, {}).calendar if when(day) and day.day not in without}


def verdict(pounds, history=working, months=5, files=None):
    now = month_days(pounds) if files is None else MonthDays(min(pounds).replace(day=1), pounds, files)
    earlier = [month_days(history(add_months(now.month, -back))) for back in range(months, 0, -1)]
    return verdicts([facts(now, earlier)])[0]


@pytest.mark.parametrize(
    ("month", "without", "later", "at_first"),
    [
        (JUNE, [], "pass", "pass"),
        (JUNE, range(1, 16), "wait", "wait"),
        (JUNE, range(1, 7), "wait", "wait"),
        (JUNE, range(1, 5), "wait", "warn"),
        (JUNE, range(9, 14), "wait", "wait"),
        (JUNE, range(11, 18), "wait", "wait"),
        (JUNE, range(16, 21), "wait", "wait"),  # one holiday does not excuse its week
        (JUNE, range(25, 31), "wait", "warn"),
        (JUNE, range(2, 30), "wait", "pass"),  # at first, one day is a month's totals
        (JUNE, [19, 20], "pass", "pass"),
        (JUNE, range(9, 13), "warn", "warn"),  # a storm
        (JUNE, [27, 30], "warn", "warn"),  # stocktaking
        (JULY, range(1, 7), "warn", "warn"),
        (NOVEMBER, range(24, 31), "warn", "warn"),
        (DECEMBER, range(22, 32), "warn", "warn"),
        (DECEMBER, range(15, 32), "wait", "wait"),
    ],
)
def test_a_bank_that_ships_every_working_day(month, without, later, at_first):
    assert [verdict(working(month, without), months=months) for months in (5, 0)] == [later, at_first]


def test_stray_lines_do_not_fill_a_week():
    pounds = working(JUNE) | {date(2025, 6, day): 3.0 for day in range(9, 14)}
    assert verdict(pounds) == "wait"
    assert facts(month_days(pounds), [])["missing_weeks_when"] == "from 9 to 13 June (apart from 15 lb)"


def test_a_light_day_counts_among_a_few_scattered_ones():
    pounds = {JUNE.replace(day=day): lbs for day, lbs in {5: 36_000, 10: 32_000, 16: 5000, 21: 7000}.items()}
    assert verdict(pounds, months=0) == "wait"
    assert verdict(pounds | {date(2025, 6, 30): 1500}, months=0) == "pass"


def test_a_week_closed_by_a_storm_and_made_up_for_only_warns():
    surge = {
        day: pounds * (2 if 16 <= day.day <= 20 else 1) for day, pounds in working(JUNE, range(9, 14)).items()
    }
    assert verdict(surge) == "warn"


def test_three_days_between_two_files_are_missing():
    pounds = working(JUNE, range(11, 14))
    files = [(date(2025, 6, 2), date(2025, 6, 10)), (date(2025, 6, 16), date(2025, 6, 30))]
    assert (verdict(pounds), verdict(pounds, files=files)) == ("warn", "wait")


def test_habits_of_closing_are_learnt():
    def three_weeks(month):
        return working(month, range(22, 32))

    def stocktaking(month):
        return working(month, range(24, 31) if month.month == 6 else [])

    assert verdict(three_weeks(JUNE), three_weeks) == "pass"
    assert [verdict(stocktaking(JUNE), stocktaking, months) for months in (11, 12)] == ["wait", "warn"]


@pytest.mark.parametrize("days", [(1, 15), (5, 20), (15, 28)])
def test_a_bank_that_ships_twice_a_month(days):
    def twice(month, days=days):
        return working(month, when=lambda day: day.day in days)

    assert [verdict(twice(JUNE), twice, months) for months in (0, 1, 5)] == ["pass"] * 3
    assert [verdict(twice(JUNE, [day]), twice) for day in days] == ["wait"] * 2


def test_monthly_totals_never_wait_and_may_follow_order_lines():
    assert verdict({JUNE: 10.0}, lambda month: {month: 2000.0}) == "pass"
    assert verdict({JUNE: 2000.0}) == "pass"
    assert verdict(working(JUNE), lambda month: {month: 2000.0}) == "pass"


@pytest.mark.parametrize("rhythm", [name for name in RHYTHMS if "chance" not in name])
def test_no_whole_month_of_a_steady_bank_waits(rhythm):
    histories = [list(map(month_days, simulated(rhythm, seed))) for seed in range(3)]
    assert "wait" not in verdicts(
        [facts(m, months[:n]) for months in histories for n, m in enumerate(months)]
    )


def test_holidays():
    days = [day for month in range(1, 13) for day in MonthDays(date(2026, month, 1), {}).calendar]
    holidays = " ".join(f"{day:%m%d}" for day in days if is_holiday(day))
    assert holidays == "0101 0119 0216 0403 0525 0619 0703 0704 0907 1012 1111 1126 1127 1224 1225 1231"
    mondays = [f"{day:%m%d}" for day in days if day.weekday() == 0 and in_holiday_week(day)]
    assert mondays == ["0629", "1123", "1221", "1228"]
