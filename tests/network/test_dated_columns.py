"""Dated facilities and lanes, and the counties' shares, areas and capacities."""

from datetime import date

import pytest

from dagster_project.errors import UsageError
from dagster_project.network.facilities import guess_mark
from dagster_project.network.periods import ALWAYS
from tests.network.test_files import network, rows

FACILITIES = "facility,role,latitude,longitude,holding_cost,from_month,to_month,position_guessed\n"
OPEN = f"{FACILITIES}Hub,hub,35.78,-78.64,0.4,,,\n"
COUNTIES = (
    "county,fips,latitude,longitude,people_in_need,from_month,served_share,area,capacity_lbs\n"
    "Wake,37183,35.797,-78.666,93000,,,,\n"
)
LANES = "facility,county,from_month,to_month\n"
PITT = "Pitt,37147,35.6,-77.4,5000,"
JULY = date(2024, 7, 1)


def test_a_later_line_changes_a_facility_and_keeps_what_it_leaves_blank(tmp_path):
    later = "East,hub,35.6,-77.4,,2024-07,2025-06-30,\nHUB,branch,,,,2024-07,,\n"
    lanes = f"{LANES}East,Wake,Jul 2024,2024-09\nEast,Wake,2024-07,\nHub,Wake,,2024-07\n"
    files = network(tmp_path, facilities=OPEN + later, lanes=lanes)
    assert rows(files.facilities) == [
        ("Hub", "hub", 35.78, -78.64, 0.4, ALWAYS, None, False),
        ("East", "hub", 35.6, -77.4, 0.5, JULY, date(2025, 6, 1), False),
        ("Hub", "branch", 35.78, -78.64, 0.4, JULY, None, False),
    ]
    assert files.names.facilities == ["Hub", "East"]
    assert rows(files.lanes) == [("East", "Wake", JULY, None), ("Hub", "Wake", ALWAYS, JULY)]


@pytest.mark.parametrize(
    ("position", "mark", "guessed"),
    [
        ("35.78,-78.64", guess_mark(35.78, -78.64), True),
        ("35.7800,-78.6400", guess_mark(35.78, -78.64), True),
        ("35.781,-78.64", guess_mark(35.78, -78.64), False),
        ("35.78,-78.64", "", False),
        ("35.78,-78.64", "TRUE", True),
    ],
)
def test_a_guess_lapses_when_the_position_is_changed(tmp_path, position, mark, guessed):
    files = network(tmp_path, facilities=f"{FACILITIES}Main,,{position},,,,{mark}\nMain,,,,0.7,2024-07,,\n")
    assert list(files.facilities["position_guessed"]) == [guessed, guessed]


def test_shares_areas_and_capacities(tmp_path):
    more = f'{PITT},50%,East,"12,000"\nPitt,,,,,2024-07,0.25,east,\nLenoir,,35.2,-77.6,900,,,EAST,0\n'
    files = network(tmp_path, counties=COUNTIES + more)
    assert rows(files.counties.iloc[:, 4:9].astype(object).where(files.counties.notna(), None)) == [
        (93000, None, 1, None, None),
        (5000, None, 0.5, "East", 12000),
        (5000, JULY, 0.25, "East", None),
        (900, None, 1, "East", 0),
    ]
    (note,) = files.notes
    assert 'line 4: capacity_lbs is blank, so from this line\'s month "Pitt" has no limit' in note


@pytest.mark.parametrize(
    ("stem", "line", "message"),
    [
        (
            "facilities",
            "East,hub,35.6,-77.4,,2024-07,,",
            'line 3: .* one hub only, and "Hub" is it in 2024-07',
        ),
        ("facilities", "East,branch,35.6,-77.4,,2024-07,2024-06,", "to_month, 2024-06, is before"),
        ("facilities", "East,branch,35.6,-77.4,,,2024-06-15,", "to_month .* not a month"),
        ("facilities", "Hub,,,,,2024-01,2024-06,", "line 3: no facility is open in 2024-07"),
        ("facilities", "E,branch,35.6,-77.4,,,2024-07,\nE,,,,,2024-07,,", "line 4: .* make it 2024-06"),
        ("facilities", "East,branch,35.6,-77.4,,,,maybe", "position_guessed"),
        ("counties", f"{PITT},50,,", "line 3: .* write 0.5 or 50%"),
        ("counties", f"{PITT},0,,", "served_share must be more than 0"),
        ("counties", f"{PITT},half,,", "not a number"),
        ("counties", f"{PITT},,,-1", "capacity_lbs must be 0 or more"),
        ("counties", f"{PITT},,Wake County,", 'join it with the county "Wake"'),
        ("counties", "Wake,,,,,2024-07,,,", "people_in_need is blank"),
        ("lanes", "Hub,Wake,2024-07,2024-01", "is before from_month"),
    ],
)
def test_mistake_is_named_with_file_and_line(tmp_path, stem, line, message):
    start = {"facilities": OPEN, "counties": COUNTIES, "lanes": LANES}
    with pytest.raises(UsageError, match=rf"{stem}\.csv, .*{message}"):
        network(tmp_path, **{stem: f"{start[stem]}{line}\n"})


def test_a_stand_in_for_a_blank_is_no_area(tmp_path):
    files = network(tmp_path, counties=f"{COUNTIES}{PITT},,N/A,\nLenoir,,35.2,-77.6,900,,,-,\n")
    assert files.counties["area"].isna().all()


def test_a_header_like_an_optional_one_is_not_passed_over_in_silence(tmp_path):
    with pytest.raises(UsageError, match="Rename it to served_share"):
        network(tmp_path, counties=COUNTIES.replace("served_share", "serve_share"))
    (note,) = network(tmp_path, counties=COUNTIES.replace("capacity_lbs", "Capacity")).notes
    assert "If it is capacity_lbs" in note
