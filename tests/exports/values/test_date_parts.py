"""Dates that are spread over several columns, in calendar and fiscal years."""

from datetime import date

import pytest

from dagster_project.errors import UnreadableFileError
from tests.exports.samples import codes, good, read

YEAR = [date(2024 + (n > 5), (n + 6) % 12 + 1, 1) for n in range(12)]
"""July 2024 to June 2025."""


def dates(tmp_path, header, cells, days=YEAR, starts=None, **options):
    rows = [[*cells(day), "Wake", 1000 + 37 * (n * 5 % 7)] for n, day in enumerate(days)]
    settings = {"fiscal_year_starts": starts} if starts else {}
    export = read(
        tmp_path, [[*header, "County", "Pounds"], *rows], "shipments", ["Main"], settings, **options
    )
    return [line[0] for line in good(export)], codes(export)


def quarter(day):
    return f"Q{(day.month - 7) % 12 // 3 + 1}"


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (
            ["Year", "Quarter", "Month", "Day"],
            lambda d: [d.year, f"Qtr {(d.month + 2) // 3}", f"{d:%B}", d.day],
        ),
        (["Day", "Month", "Year"], lambda d: [d.day, d.month, d.year]),
        (["Year", "Month", "Day"], lambda d: map(float, d.timetuple()[:3])),
        (["Yr", "Mo", "Day of Month"], lambda d: [f"{d:%y}", f"{d:%m}", f"{d:%d}"]),
        (["Year", "Month No", "Month Name", "Day"], lambda d: [d.year, d.month, f"{d:%b}", d.day]),
        (["Month", "Day"], lambda d: [f"{d:%b %Y}", d.day]),
        (["Month", "Day"], lambda d: [f"{d:%B}", d]),
        (["Posting Date - Year", "Posting Date - Month", "Posting Date - Day"], lambda d: d.timetuple()[:3]),
        (
            ["Year of Ship Date", "Month of Ship Date", "Day of Ship Date"],
            lambda d: [d.year, f"{d:%B}", d.day],
        ),
    ],
)
def test_a_day_in_several_columns(tmp_path, header, cells):
    days = [date(2024, 12, 30), date(2025, 1, 2), date(2025, 1, 18)]
    assert dates(tmp_path, header, cells, days) == (days, [])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (["Fiscal Year", "Month"], lambda d: [2025, f"{d:%B}"]),
        (["FY", "Month"], lambda d: ["FY25", d.month]),
        (["Year", "Month"], lambda d: ["2024-25", f"{d:%b}"]),
        (["Year", "Month"], lambda d: ["FY 2025", f"{(d.month - 7) % 12 + 1:02} - {d:%b}"]),
        (["Fiscal Year", "Period"], lambda d: [2025, (d.month - 7) % 12 + 1]),
        (["FY", "Fiscal Month"], lambda d: ["2024/2025", f"P{(d.month - 7) % 12 + 1}"]),
    ],
)
def test_fiscal_years_follow_the_setting(tmp_path, header, cells):
    assert dates(tmp_path, header, cells, starts=7) == (YEAR, [])
    assert dates(tmp_path, header, cells, YEAR[1:2], starts=7) == (YEAR[1:2], [])
    with pytest.raises(UnreadableFileError, match="fiscal_year_starts = 7"):
        dates(tmp_path, header, cells, YEAR[1:2])


def test_quarters_show_that_a_plain_year_is_fiscal(tmp_path):
    header, cells = ["Year", "Quarter", "Month"], lambda d: [2025, quarter(d), f"{d:%B}"]
    assert dates(tmp_path, header, cells) == (YEAR, ["fiscal_year"])
    assert dates(tmp_path, header, cells, YEAR[3:9]) == (YEAR[3:9], ["fiscal_year"])
    assert dates(tmp_path, header, cells, starts=7, year="fiscal") == (YEAR, [])
    assert dates(tmp_path, header, cells, year="calendar")[0][0] == date(2025, 7, 1)
    with pytest.raises(UnreadableFileError, match="fiscal_year_starts = 7"):
        dates(tmp_path, header, cells, starts=10, year="fiscal")


def test_the_order_of_the_months_alone_warns_until_the_setting_agrees(tmp_path):
    header, cells = ["Year", "Month"], lambda d: [2025, f"{d:%B}"]
    assert dates(tmp_path, header, cells) == ([day.replace(year=2025) for day in YEAR], ["fiscal_year"])
    assert dates(tmp_path, header, cells, starts=7)[0] == YEAR
    assert dates(tmp_path, ["Fiscal Year", "Month"], cells) == (YEAR, ["fiscal_year"])


@pytest.mark.parametrize(
    "days", [YEAR, YEAR[::-1], sorted(YEAR, key=lambda d: f"{d:%B}"), YEAR[6:], YEAR[:3]]
)
def test_calendar_years_stay_whatever_the_fiscal_year(tmp_path, days):
    assert dates(tmp_path, ["Year", "Month"], lambda d: [d.year, f"{d:%B}"], days, starts=7) == (days, [])


def test_calendar_years_beside_fiscal_quarters(tmp_path):
    assert dates(tmp_path, ["Year", "Quarter", "Month"], lambda d: [d.year, quarter(d), d.month]) == (
        YEAR,
        [],
    )
