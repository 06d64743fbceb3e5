"""Agencies and kinds of food, in the views and on the page."""

import pytest

from tests.banks import Bank
from tests.report.pages import rerun, text_of

COUNTIES = """county,latitude,longitude,people_in_need,area
Ash,35.1,-79,500,
Birch,35.4,-79,250,East
Cedar,35.5,-79,250,East
"""
LINES = """date,facility,county,pounds,agency,category
2023-01,Main,Ash,900,<b>Hope</b>,28-PRODUCE
2023-01,Main,Ash,-100,<b>Hope</b>,28-PRODUCE
2023-01,Main,Ash,100,Grace,Canned produce
2023-01,Main,Ash,100,,
2023-01,Main,Birch,200,Mercy,Fresh fruit
2023-01,Main,Birch,300,Faith,Canned produce
2023-01,Main,Cedar,500,Unity,Canned produce
2023-01,Main,Waste,700,Dump,28-PRODUCE
"""


@pytest.fixture(scope="module")
def bank(tmp_path_factory):
    bank = Bank.small(tmp_path_factory.mktemp("kinds"))
    bank.write("network/counties.csv", COUNTIES)
    bank.write("inbox/shipments/a.csv", LINES)
    bank.export("donations", "a.csv", [("2023-01", "Main", 2700)])
    rerun(bank)
    return bank


def test_agencies_net_their_lines_and_share_their_county_with_lines_that_name_none(bank):
    assert bank.rows(
        "SELECT county, agency, received_lbs, share_of_county FROM agency_service ORDER BY ALL"
    ) == [
        ("Ash", "<b>Hope</b>", 800, 0.8),
        ("Ash", "Grace", 100, 0.1),
        ("Birch", "Faith", 300, 0.6),
        ("Birch", "Mercy", 200, 0.4),
        ("Cedar", "Unity", 500, 1),
    ]
    assert "Ash 2 <b>Hope</b> 80% 800 lb" in text_of(bank)


def test_each_kind_has_its_own_fair_shares_and_an_area_has_one(bank):
    assert bank.rows(
        "SELECT county, received_lbs, fair_share_lbs, share FROM category_service "
        "WHERE category = 'Fresh fruit' ORDER BY county"
    ) == [("Ash", 0, 100, 0), ("Birch", 200, 100, 2), ("Cedar", 0, 0, 2)]
    assert bank.rows("SELECT category, is_produce, pounds, inequity_share FROM category_evenness") == [
        ("Canned produce", False, 900, pytest.approx(350 / 900)),
        ("28-PRODUCE", True, 800, 0.5),
        ("Fresh fruit", True, 200, 0.5),
    ]


def test_the_page_takes_all_produce_as_one_and_says_what_has_no_kind(bank):
    text = text_of(bank)
    assert "Produce was 50% of the food this month, and 30% of it went beyond fair shares, against 0%" in text
    assert "Birch 40%, Cedar 40%" in text
    assert "The exports name no kind for 5% of the food" in text


@pytest.mark.slow
def test_a_county_that_gets_nothing_itself_shows_its_areas_share(bank, tmp_path):
    copy = bank.copy_to(tmp_path / "copy")
    copy.write("inbox/shipments/a.csv", LINES.replace("Cedar", "Ash"))
    assert rerun(copy) == ["2023-01", "index"]
    assert "Cedar in area East 50%" in text_of(copy)


@pytest.mark.slow
def test_a_renamed_agency_reaches_the_page(bank, tmp_path):
    copy = bank.copy_to(tmp_path / "copy")
    copy.write("inbox/shipments/a.csv", LINES.replace("Unity", "Union"))
    assert rerun(copy) == ["2023-01", "index"]
    assert "Union" in text_of(copy, "2023-01")
