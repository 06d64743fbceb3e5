"""Files that stop at a limit on rows, or say that they were cut."""

from datetime import date, timedelta

import pandas as pd
import pytest

from dagster_project.exports.reader import Export, Note
from dagster_project.intake.cuts import cut_of
from tests.banks import NEED
from tests.intake.judging import FEB, JAN, MAR

COUNTIES = list(NEED)


def lines(first, days, each_day):
    return [(first + timedelta(n), "Main", COUNTIES[i % 4], 10) for n in range(days) for i in range(each_day)]


def cut(rows, notes=(), count=None):
    frame = pd.DataFrame(rows, columns=["date", "facility", "destination", "pounds"]).assign(
        agency=None, category=None
    )
    return cut_of(Export(frame, list(notes), {}, 0, count or len(rows)), pd.to_datetime(frame["date"]))


@pytest.mark.parametrize("count", [500, 999, 1000, 5000, 10_000, 65_535, 65_532, 1_048_575])
def test_a_file_sorted_by_date_lacks_the_month_in_which_it_stops(count):
    rows = lines(JAN, 45, 4)
    forward, backward = cut(rows, count=count), cut(lines(date(2023, 1, 9), 45, 4)[::-1], count=count)
    assert forward.sure
    assert [forward.concerns(month) for month in (JAN, FEB)] == [False, True]
    assert [backward.concerns(month) for month in (JAN, FEB)] == [True, False]


@pytest.mark.parametrize("count", [200, 998, 1001, 7000, 1_000_000])
def test_other_counts_mean_nothing_unless_the_file_says_so(count):
    assert cut(lines(JAN, 45, 4), count=count) is None
    assert cut(lines(JAN, 31, 4), [Note("cut_short", "")], count).sure


def test_a_round_count_is_chance_only_if_the_last_day_closes_the_month_in_full():
    assert cut(lines(JAN, 31, 32), count=1000) is None
    assert cut(lines(JAN, 31, 33)[:1000]).sure


def test_a_file_in_another_order_lacks_lines_of_every_month():
    by_county = cut(sorted(lines(JAN, 50, 20), key=lambda line: line[2]))
    assert by_county.sure and by_county.concerns(JAN) and by_county.concerns(FEB)
    assert not cut([lines(JAN, 50, 20)[n * 337 % 1000] for n in range(1000)]).sure


@pytest.mark.slow
def test_the_next_part_releases_the_month(judged):
    judged.add_settings('[exports]\nrequire = ["shipments"]')
    judged.export("shipments", "jan.csv", lines(JAN, 31, 36))
    judged.export("shipments", "feb.csv", lines(FEB, 28, 37)[:1000])
    judged.export("shipments", "mar.csv", lines(MAR, 31, 36))
    judged.steps()
    assert judged.statuses()[:2] == ["complete", "waiting"]
    assert "inbox/shipments/feb.csv stops at 1,000 rows" in judged.reason("2023-02")
    judged.export("shipments", "feb.csv", lines(FEB, 28, 38)[:1000])
    judged.export("shipments", "feb rest.csv", lines(FEB, 28, 38)[1000:])
    judged.add_settings('[exports.shipments]\noverlap = "add"')
    judged.steps()
    assert judged.statuses()[:3] == ["complete"] * 3
