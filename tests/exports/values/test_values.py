"""Numbers and dates, and how a column's format is decided."""

import random
from datetime import date, datetime, timedelta

import pytest

from dagster_project.errors import UnreadableFileError
from tests.exports.samples import HEADER, codes, delimited, read, rejected, xlsx


def weights(folder, cells, delimiter=",", **options):
    rows = [HEADER, *(["2024-01-05", "Main", "Wake", cell] for cell in cells)]
    return read(folder, delimited(rows, delimiter), **{"corrections": "*", **options})


def dated(folder, cells, write=list, **options):
    return read(folder, write([HEADER, *([cell, "Main", "Wake", 5] for cell in cells)]), **options)


def days(export):
    return list(export.lines.date.dt.date)


def as_workbook(rows):
    return xlsx({"S": rows})


@pytest.mark.parametrize(
    ("cell", "pounds"),
    {
        "1,234.50": 1234.5, "1.234,5": 1234.5, "(500)": -500, "500-": -500, "500 lbs": 500,
        "(1,500 lbs)": -1500,
        "500#": 500, "\u2212500": -500, "+7": 7, "1\u202f234,5": 1234.5, "1'234.5": 1234.5, "1.5E+03": 1500,
        "1,234": 1234, "1.234.567": 1234567, "0,125": 0.125, ".5": 0.5, " - ": 0, '="12"': 12, "'12": 12,
        "1234.567": 1234.567, "45.359237 kg": 100, "500.00000000000000000000": 500,
    }.items(),
)  # fmt: skip
def test_weight(tmp_path, cell, pounds):
    assert list(weights(tmp_path, [cell]).lines.pounds) == [pytest.approx(pounds, rel=1e-12)]


@pytest.mark.parametrize(
    "cell",
    [
        "nan",
        "inf",
        "1e999",
        "1,23,4",
        "1.2.3",
        "(5",
        "-5-",
        "$5.00",
        "5%",
        "12 34",
        "1_000",
        ".",
        "812345678905",
    ],
)
def test_what_is_no_weight(tmp_path, cell):
    assert rejected(weights(tmp_path, ["7", cell])) == {3: "unreadable weight"}


@pytest.mark.parametrize(
    ("cells", "pounds"),
    [(["1.234", "2,5"], [1234, 2.5]), (["1.234", "2.5"], [1.234, 2.5]), (["1,234", "2.5"], [1234, 2.5])],
)
def test_decimal_mark_comes_from_the_whole_column(tmp_path, cells, pounds):
    assert list(weights(tmp_path, cells).lines.pounds) == pounds


@pytest.mark.parametrize(
    ("cells", "delimiter", "with_point", "with_comma"),
    [
        (["1.234"], ",", 1.234, 1234),
        (["1,234"], ";", 1234, 1.234),
        (["1,234", "5,678", "12,5"], ",", 1234, 1.234),
    ],
)
def test_ambiguous_mark_needs_the_setting(tmp_path, cells, delimiter, with_point, with_comma):
    with pytest.raises(UnreadableFileError, match=r'\(line 2\) is ambiguous.*decimal_mark = ","'):
        weights(tmp_path, cells, delimiter)
    assert weights(tmp_path, cells, delimiter, decimal_mark=".").lines.pounds[0] == with_point
    assert weights(tmp_path, cells, delimiter, decimal_mark=",").lines.pounds[0] == with_comma


def test_stray_mark_is_rejected_and_a_mixture_refused(tmp_path):
    assert rejected(weights(tmp_path, ["2.5"] * 4 + ["2,5"])) == {6: "unreadable weight"}
    with pytest.raises(UnreadableFileError, match="mixes two decimal marks"):
        weights(tmp_path, ["2.5", "2,5"])


@pytest.mark.parametrize("seed", range(20))
def test_numbers_survive_any_style(tmp_path, seed):
    rng = random.Random(seed)
    point, group = rng.choice([(".", ","), (".", ""), (",", "."), (",", " "), (",", ""), (".", "'")])
    values = [round(rng.uniform(-1, 3) * 10 ** rng.randrange(8), 2) for _ in range(50)]

    def written(value):
        digits = f"{abs(value):,.2f}".translate({44: group, 46: point}) + rng.choice(["", " lbs", "LB"])
        return rng.choice(["-{}", "({})", "{}-"]).format(digits) if value < 0 else digits

    assert list(weights(tmp_path, map(written, values), rng.choice(",;\t")).lines.pounds) == values


def test_kilograms(tmp_path):
    def pounds(header, **options):
        export = read(tmp_path, [[*HEADER[:3], header], ["2024-01-05", "Main", "Wake", 45.359237]], **options)
        return round(export.lines.pounds[0], 6), codes(export)

    assert pounds("Weight", unit="kg") == (100, [])
    assert pounds("Weight", settings={"exports": {"unit": "kg"}}) == (100, [])
    assert pounds("Weight", settings={"exports": {"unit": "kg", "shipments": {"unit": "lb"}}}) == (
        45.359237,
        [],
    )
    assert pounds("Weight (kg)") == (100, ["unit"])
    assert pounds("pounds", unit="kg") == (100, ["unit"])
    assert pounds("pounds", unit="kg", pounds="Mass") == (45.359237, [])


@pytest.mark.parametrize(
    "cell",
    [
        "2023-12-31", "2023-12-31 23:59:59.997", "2023-12-31T23:00:00-05:00", "2023-12-31T08:00:00Z",
        "2023/12/31",
        "12/31/2023", "12/31/23", "12-31-2023", "12/31/2023 02:00:00 PM", "12/31/23 0:00",
        "12/31/2023, 2:00\u202fPM",
        "31.12.2023", "31.12.23", "31/12/2023", "31-Dec-23", "31DEC2023", "31DEC2023:00:00:00",
        "Dec 31, 2023",
        "Sunday, December 31st, 2023", "Dec 31 2023 12:00AM", "20231231", "45291", "45291.75", "45,291.00",
    ],
)  # fmt: skip
def test_day(tmp_path, cell):
    export = dated(tmp_path, [cell])
    assert (days(export), codes(export)) == ([date(2023, 12, 31)], [])


@pytest.mark.parametrize(
    "cell",
    [
        "Jul-17",
        "July 2017",
        "2017-07",
        "7/2017",
        "201707",
        "2017 Jul",
        "Jul '17",
        "2017M07",
        "7/1/2017 - 7/31/2017",
    ],
)
def test_bare_month_is_its_first(tmp_path, cell):
    assert days(dated(tmp_path, [cell])) == [date(2017, 7, 1)]


@pytest.mark.parametrize(
    "cell",
    [
        "17-Jul",
        "Jul 7",
        "7/17",
        "July",
        "2024",
        "12",
        "2024-13-01",
        "1/5/202",
        "Q1 2024",
        "1/1/2024 - 3/31/2024",
        "#####",
        "9999-12-31",
    ],
)
def test_what_is_no_date(tmp_path, cell):
    assert rejected(dated(tmp_path, ["2024-01-05", cell])) == {3: "unreadable date"}


def test_serials_text_and_real_dates_mix_in_a_workbook(tmp_path):
    cells = [45322, "1/31/2024", datetime(2024, 1, 31, 14), date(2024, 1, 31), "45322", 20240131]
    assert days(dated(tmp_path, cells, as_workbook)) == [date(2024, 1, 31)] * 6


def test_year_and_month_in_two_columns(tmp_path):
    rows = [
        ["Year", "Month", *HEADER[1:]],
        [2023, "December", "Main", "Wake", 5],
        [2024, 1, "Main", "Wake", 5],
    ]
    assert days(read(tmp_path, rows)) == [date(2023, 12, 1), date(2024, 1, 1)]


@pytest.mark.parametrize(
    ("cells", "options", "first", "notes"),
    [
        (["03/04/2024", "03/05/2024"], {}, date(2024, 3, 4), []),
        (["03/01/2024", "04/01/2024"], {}, date(2024, 3, 1), []),
        (["03/04/2024", "13/04/2024", "14/04/2024"], {}, date(2024, 4, 3), []),
        (["03/04/2024", "13/04/2024"], {}, date(2024, 4, 3), ["date_order"]),
        (["03/04/2024", "05/04/2024"], {}, date(2024, 3, 4), ["date_order"]),
        (["01/07/2024", "01/08/2024"], {}, date(2024, 1, 7), ["date_order"]),
        (["1/7/2024", "1/8/2024"], {}, date(2024, 1, 7), []),
        (["03.04.2024"], {}, date(2024, 4, 3), ["date_order"]),
        (["03/04/2024"], {"date_order": "dmy"}, date(2024, 4, 3), []),
        (["24-03-04"], {"date_order": "ymd"}, date(2024, 3, 4), []),
    ],
)
def test_order_of_day_and_month(tmp_path, cells, options, first, notes):
    export = dated(tmp_path, cells, **options)
    assert (days(export)[0], codes(export)) == (first, notes)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["13/01/2024", "01/13/2024"], "mixes two orders"),
        (["24-03-04"], "day or with the year"),
        ([date(2024, 5, 3), date(2024, 6, 3), "13/03/2024"], "day and month swapped"),
        (["17-Jul", "17-Aug"], "no line has a date.*Excel saved as 17-Jul"),
        (["Jan-13", "Jan-14", "Jan-15"], "a month or a day"),
    ],
)
def test_dates_that_cannot_be_trusted(tmp_path, cells, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        dated(tmp_path, cells, as_workbook)


@pytest.mark.parametrize(
    "style",
    [
        "%Y-%m-%d",
        "%m/%d/%Y",
        "%m/%d/%y",
        "%d/%m/%Y",
        "%d.%m.%Y",
        "%d.%m.%y",
        "%d-%b-%y",
        "%B %d, %Y",
        "%a %d %b %Y",
    ],
)
def test_dates_survive_any_style(tmp_path, style):
    rng = random.Random(style)
    moments = [datetime(1995, 1, 1) + timedelta(minutes=rng.randrange(25_000_000)) for _ in range(200)]
    cells = [moment.strftime(style + rng.choice(["", " %H:%M", " %I:%M:%S %p"])) for moment in moments]
    assert days(dated(tmp_path, cells)) == [moment.date() for moment in moments]


@pytest.mark.parametrize("style", ["%m/%d/%Y", "%d/%m/%Y"])
@pytest.mark.parametrize("span", [31, 91, 366])
def test_dates_that_another_countrys_excel_swapped_are_refused(tmp_path, style, span):
    real = [date(2024, 1, 1) + timedelta(n) for n in range(span)]
    cells = [date(d.year, d.day, d.month) if d.day <= 12 else d.strftime(style) for d in real]
    with pytest.raises(UnreadableFileError, match="day and month swapped"):
        dated(tmp_path, cells, as_workbook)


@pytest.mark.parametrize(
    "real",
    [
        [date(2024, 1, 3), date(2024, 3, 15)],
        [date(2024, 1, 1) + timedelta(n) for n in range(91)],
        [date(2024, month, day) for month in range(1, 13) for day in (1, 15)],
    ],
)
def test_true_dates_that_part_at_the_12th_are_read(tmp_path, real):
    cells = [day if day.day <= 12 else f"{day:%m/%d/%Y}" for day in real]
    assert days(dated(tmp_path, cells, as_workbook)) == real
