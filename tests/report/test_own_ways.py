"""A bank with its own word for a place, its own outlines, fiscal year, goal and notes."""

import json
import re

import pytest

from tests.banks import NEED, Bank
from tests.report.pages import alter_history, first_page, rerun, sheets, text_of, written

NOTES = f"""month,to_month,county,note,exceptional
2023-02,,,<b>Flood</b> {"and more rain " * 30},yes
2023-03,2023-09,Dale,The pantry closed,
"""
COUNTIES = """county,latitude,longitude,people_in_need
Ash,35.01,-79.01,9000
Birch,35.02,-79.01,3000
Cedar,35.02,-79.01,2000
Dale,35.03,-79.02,1000
"""


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    bank = Bank.small(tmp_path_factory.mktemp("city"), "[target]\nmpin = 60")
    own = 'place_word = "district"\nfiscal_year_starts = 3\n'
    bank.write("fairshare.toml", own + bank.folder.settings.read_text())
    bank.write("network/counties.csv", COUNTIES)
    bank.write("notes.csv", NOTES)
    rerun(bank.add_months([1.0] * 4))
    return bank


def test_the_page_has_the_banks_word_and_not_ours(city, visit):
    page = visit(city)
    labels = page.evaluate("[...document.querySelectorAll('[aria-label]')].map(node => node.ariaLabel)")
    text = " ".join([text_of(city), page.inner_text("main"), *labels])
    assert "District by district" in text
    assert re.findall(r".{20}(?<![-/])\bcount(?:y|ies)\b(?!\.csv).{20}", text, flags=re.IGNORECASE) == []


def test_a_place_with_most_of_the_need_is_pointed_out_once(city):
    assert "Ash has 60% of the need" in first_page(city)
    assert text_of(city).count("60% of the need") == 1


def test_notes_show_as_text_from_their_month_on_and_leave_one_sheet(city, visit):
    assert "Flood" not in text_of(city, "2023-01")
    assert "Marked as exceptional" in first_page(city, "2023-02")
    page = visit(city, unfolded=False)
    assert "<b>Flood</b>" in page.inner_text("#priorities-chart")
    assert page.locator("#priorities-chart .marks .noted").count() == 2
    assert page.locator("b").count() == 0
    assert sheets(page) == 1


def test_the_year_so_far_is_that_of_the_view(city):
    rows = city.rows("SELECT county, received_lbs, mpin FROM fiscal_years WHERE fiscal_year = 2024")
    text = text_of(city)
    assert len(rows) == len(NEED)
    for county, lbs, mpin in rows:
        assert re.search(rf"{county} (▼ under the goal )?{lbs:,.0f} lb {mpin:.1f}", text)
    assert "Ash is on course to miss the goal of 60" in text
    assert "1 district on course to miss 60" in first_page(city)


def test_circles_hide_neither_each_other_nor_their_names(city, visit):
    page = visit(city, unfolded=False)
    for name in NEED:
        assert name in page.text_content("#map")
    told = set()
    for circle in page.locator("#map .counties path").all():
        circle.hover()
        told.add(page.inner_text("#county").split()[0])
    assert told == set(NEED)


@pytest.mark.slow
def test_new_outlines_reach_every_page(city, visit, tmp_path):
    bank = city.copy_to(tmp_path / "copy")
    squares = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[x, 35], [x + 0.01, 35], [x + 0.01, 35.01], [x, 35.01], [x, 35]]],
            },
        }
        for name, x in zip(NEED, (-79.04, -79.03, -79.02, -79.01), strict=True)
    ]
    bank.write("network/outlines.geojson", json.dumps({"type": "FeatureCollection", "features": squares}))
    assert len(written(bank)) == 5
    shapes = visit(bank, unfolded=False).locator("#map .counties path").all()
    assert ["a" in shape.get_attribute("d").lower() for shape in shapes] == [False] * 4  # no arcs


def test_a_warning_is_never_beside_all_checks_passed(city, tmp_path):
    bank = city.copy_to(tmp_path / "copy")
    alter_history(
        bank,
        "UPDATE validation_results SET passed = true; INSERT INTO data_warnings VALUES "
        "('2023-04-01', 'validation', 'service_is_credible', "
        "'St. Ash got 332.5 meals a person. Is it two places?')",
    )
    written(bank)
    assert "St. Ash got 332.5 meals a person." in first_page(bank)
    assert "two places?" not in first_page(bank)
    assert "What to do Have your analyst check the data" in first_page(bank)
    assert "checks passed" not in text_of(bank)
