"""The fiscal year so far, on figures that can be added up by hand."""

from datetime import date

import pytest

from dagster_project.months import add_months
from dagster_project.report.fiscal_year import by_month_and_county, year_so_far


def months(count, without=()):
    """From July 2022, in years that start in July. Ash gets 10 meals a month and then 12; Birch always 5."""
    return by_month_and_county(
        {"month": add_months(date(2022, 7, 1), at), "fiscal_year": 2023 + at // 12, "county": county}
        | {"people_in_need": people, "mpin": mpin, "received_lbs": 1.2 * mpin * people}
        for at in range(count)
        if at not in without
        for county, people, mpin in (("Ash", 300, 10 if at < 12 else 12), ("Birch", 100, 5))
    )


def test_the_year_stops_at_the_pages_month_and_stands_beside_the_same_months():
    year = year_so_far(months(24), date(2023, 9, 1), goal=100)
    birch, ash = year.counties
    assert (year.year, len(year.months)) == (2024, 3)
    assert (ash.mpin, ash.mpin_before, ash.lbs) == pytest.approx((36, 30, 12_960))
    assert ash.on_course_mpin == pytest.approx(36 + 9 * 10.5)
    assert (year.whole.mpin, year.whole.mpin_before) == pytest.approx((30.75, 26.25))
    assert year.missing == [birch]


def test_a_year_before_that_lacks_a_month_is_not_compared():
    year = year_so_far(months(15, without=[1]), date(2023, 9, 1), goal=None)
    assert (year.whole.lbs_before, year.whole.mpin_before, year.missing) == (None, None, [])


@pytest.mark.parametrize(("goal", "missing"), [(60, []), (60.5, ["Birch"])])
def test_months_that_are_not_on_record_count_at_the_usual_pace(goal, missing):
    year = year_so_far(months(12, without=range(8)), date(2023, 6, 1), goal)
    assert [row.county for row in year.missing] == missing
