"""A time that states its zone is dated by the bank's clock."""

import random
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.exports.samples import good, read, xlsx

JANUARY, FEBRUARY = date(2024, 1, 31), date(2024, 2, 1)


def days(tmp_path, stamps, header="Date", zone="America/Chicago", write=list):
    rows = [[header, "Facility", "County", "Pounds"], *([stamp, "Main", "Wake", 5] for stamp in stamps)]
    return [line[0] for line in good(read(tmp_path, write(rows), settings={"timezone": zone}))]


@pytest.mark.parametrize(
    ("stamp", "day"),
    [
        ("2024-02-01T05:59:59.999Z", JANUARY),
        ("2024-02-01T06:00:00Z", FEBRUARY),
        ("2024-02-01 00:30:00+00", JANUARY),
        ("2024-02-01 00:30:00.000 +0000", JANUARY),
        ("2024-02-01 00:30:00 UTC", JANUARY),
        ("2/1/2024 12:30 AM GMT", JANUARY),
        ("Thu Feb 01 00:30:00 UTC 2024", JANUARY),
        ("Thu, 01 Feb 2024 00:30:00 GMT", JANUARY),
        ("20240201T003000Z", JANUARY),
        ("2024-02-01T00:30:00-05:00", JANUARY),
        ("1/31/2024 10:30 PM PST", FEBRUARY),
        ("2024-01-31 22:30 GMT-8", FEBRUARY),
        ("2024-02-01 00:30:00", FEBRUARY),
        ("2024-02-01T00:00:00.000Z", FEBRUARY),
        ("1/31/2024 15:00-16:00", JANUARY),
    ],
)
def test_forms(tmp_path, stamp, day):
    assert days(tmp_path, [stamp]) == [day]


def test_header_can_state_the_zone(tmp_path):
    stamps = [datetime(2024, 2, 1, 0, 30), datetime(2024, 2, 1, 9)]
    assert days(tmp_path, stamps, "Ship Date (UTC)") == [JANUARY, FEBRUARY]
    assert days(tmp_path, stamps, "Ship Date (UTC)", write=lambda rows: xlsx({"S": rows})) == [
        JANUARY,
        FEBRUARY,
    ]


@pytest.mark.parametrize("zone", ["America/New_York", "Pacific/Guam"])
def test_a_year_of_moments_agrees_with_zoneinfo(tmp_path, zone):
    rng = random.Random(2)
    moments = [
        datetime(2024, 1, 1, tzinfo=UTC) + timedelta(minutes=rng.randrange(527_000)) for _ in range(7_000)
    ]
    stamps = [f"{moment:%Y-%m-%dT%H:%M:%SZ}" for moment in moments]
    assert days(tmp_path, stamps, zone=zone) == [
        moment.astimezone(ZoneInfo(zone)).date() for moment in moments
    ]
