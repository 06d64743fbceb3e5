"""Banks unlike the demo's, in a browser."""

import csv
import io
import json

import pytest

from dagster_project.network.outlines import all_counties, county_centers
from tests.banks import START
from tests.report.pages import (
    alter_history,
    place_of,
    readout,
    rerun,
    scrolls_sideways,
    stored_readout,
    text_of,
    written,
)

NAMES = ["<b>O'Brien", "</script><i>x", "=1+1", '"><img src=x> &amp; {{ 7 }}', "<!--<script>", "Long" * 20]


def write_csv(bank, name, rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    bank.write(f"network/{name}.csv", text.getvalue())


def with_counties(bank, pounds, fips=(), facility="Main"):
    """One month, in which equally needy counties get those pounds out of 1,000."""
    codes = dict(zip(pounds, fips, strict=False))
    rows = [(name, codes.get(name), 35.2 + i * 0.4, -79 + i % 2, 100) for i, name in enumerate(pounds)]
    write_csv(bank, "counties", [("county", "fips", "latitude", "longitude", "people_in_need"), *rows])
    write_csv(
        bank, "facilities", [("facility", "role", "latitude", "longitude"), (facility, "branch", 35, -79)]
    )
    bank.export("inventory", "opening.csv", [(START, facility, 0)])
    bank.export("donations", "a.csv", [(START, facility, 1000)])
    bank.export("shipments", "a.csv", [(START, facility, name, lbs) for name, lbs in pounds.items()])
    return bank


def assert_drawn(page, counties):
    assert page.locator("#map .counties path").count() == counties
    assert page.inner_text("#pointed").startswith("Equity")
    markup = page.inner_html("main")
    assert not any(word in markup for word in ("NaN", "undefined", "Infinity"))
    assert not scrolls_sideways(page)


def test_names_stay_text_everywhere(bank, visit):
    with_counties(bank, {name: 20 + 40 * i for i, name in enumerate(NAMES)}, facility=NAMES[0])
    bank.write(
        "fairshare.toml",
        bank.folder.settings.read_text().replace('"Small Bank"', json.dumps("</title>" + NAMES[0])),
    )
    bank.export("donations", "b.csv", [("2023-02-01", NAMES[0], 1000)])
    bank.export("shipments", "b.csv", [("2023-02-01", NAMES[0], "<u>Unknown", 500)])
    rerun(bank)
    page = visit(bank, width=360)
    assert_drawn(page, len(NAMES))
    assert page.title() == f"January 2023 · </title>{NAMES[0]}"
    assert page.locator(".county-table tbody th").all_text_contents() == NAMES
    assert f"Send more to {NAMES[0]}, {NAMES[1]} and {NAMES[2]}" in page.inner_text("#advice")
    assert "<u>Unknown" in page.inner_text("#open-months")
    assert NAMES[0] in page.text_content("#map")
    for name, shape in zip(NAMES, page.locator("#map .counties path").all(), strict=True):
        shape.hover()
        assert page.inner_text("#county").startswith(f"{name} got ")
    assert page.locator("b, i, u, img").count() == 0
    assert page.locator("script").count() == 2


@pytest.mark.slow
def test_one_facility(finished, visit):
    bank = finished("one-facility")
    page = visit(bank)
    assert_drawn(page, 12)
    page.mouse.move(*place_of(page, 0.2, 0.5))
    assert readout(page) == stored_readout(bank, 0.2, 0.5)


@pytest.mark.slow
def test_a_single_month_with_one_county_has_no_weight_on_equity_to_tell(bank, visit):
    rerun(with_counties(bank, {"Ash": 800}))
    assert_drawn(visit(bank), 0)
    text = text_of(bank)
    assert "Fair shares equity cannot be told" in text
    assert " ".join(bank.warnings()["zero_nadir"].split()) in text
    assert "This is the first month" in text
    assert "Send more" not in text
    assert "Nearer counties first (Region 3) No weights lead to this region" in text


@pytest.mark.slow
def test_a_month_in_which_nothing_was_shipped(bank, visit):
    rerun(with_counties(bank, {"Ash": 0, "Birch": 0}))
    assert bank.statuses()[0] == "complete"
    assert_drawn(visit(bank), 2)
    assert "No food was shipped this month" in text_of(bank)


@pytest.mark.slow
def test_counties_without_an_outline_are_points_beside_those_with_one(bank, visit):
    rerun(with_counties(bank, {"Moore": 200, "Wake": 300, "Reservation": 400}, fips=["37125", "37183"]))
    page = visit(bank)
    assert_drawn(page, 3)
    shapes = page.locator("#map .counties path").all()
    assert ["a" in shape.get_attribute("d").lower() for shape in shapes] == [False, False, True]  # an arc


@pytest.mark.slow
def test_a_skipped_month_is_listed_and_leaves_a_gap_in_the_lines(bank, visit):
    bank.add_months([0.7, 0.7]).add_months([0.7, 0.7], first=3).cli("skip", "2023-03")
    rerun(bank)
    page = visit(bank)
    assert "March 2023 is skipped" in page.inner_text("#open-months")
    assert page.locator("#trends .plot .value").first.get_attribute("d").count("M") == 2


@pytest.mark.slow
def test_the_index_needs_no_month_after_the_latest(four_months, tmp_path):
    bank = four_months.copy_to(tmp_path / "copy")
    assert "All months (May is waiting)" in text_of(bank)
    alter_history(bank, "UPDATE month_status SET status = 'skipped' WHERE status = 'waiting'")
    assert written(bank) == ["index"]
    assert "is waiting" not in text_of(bank)


@pytest.mark.parametrize("emptied", [False, True])
def test_before_the_first_complete_month(bank, visit, emptied):
    bank.steps()
    if emptied:
        alter_history(bank, "DELETE FROM month_status; DELETE FROM model_settings; DELETE FROM counties")
    assert written(bank) == ["index"]
    assert visit(bank).inner_text("h1") == "No complete month yet"
    assert ("January 2023 is waiting" in text_of(bank)) != emptied


@pytest.mark.parametrize(("step", "equity", "effectiveness"), [(0.5, 0.5, 0.5), (0.004, 0.012, 0.188)])
@pytest.mark.slow
def test_a_grid_of_any_step_is_drawn_with_the_plans_of_its_own_weights(
    bank, visit, step, equity, effectiveness
):
    bank.write("fairshare.toml", bank.folder.settings.read_text().replace("0.05", str(step)))
    rerun(bank.add_months([0.8]))
    page = visit(bank)
    assert_drawn(page, 4)
    page.mouse.move(*place_of(page, equity, effectiveness))
    shown = [float(part.split()[1][:-1]) / 100 for part in page.inner_text("#pointed").split(", ")]
    assert shown[:2] == pytest.approx([equity, effectiveness], abs=0.006)
    assert readout(page) == stored_readout(bank, *shown[:2])
    assert (bank.folder.reports / "index.html").stat().st_size < 700_000


@pytest.mark.slow
def test_the_whole_country_fits_in_a_page(bank, visit, monkeypatch):
    monkeypatch.setattr("dagster_project.report.look_ahead", lambda *_: None)
    bank.add_months([0.8]).steps()
    counties = [county for county in all_counties() if county.state != "PR"]
    centers = county_centers(county.fips for county in counties)
    rows = [(f"{c.name} {c.fips}".replace("'", ""), c.fips, *centers[c.fips]) for c in counties]
    alter_history(
        bank,
        f"""
        DELETE FROM counties; DELETE FROM county_service;
        INSERT INTO counties (county, from_month, fips, latitude, longitude, people_in_need)
        SELECT a, '1900-01-01', b, c, d, 1e4
        FROM (VALUES {str(rows)[1:-1]}) t (a, b, c, d);
        INSERT INTO county_service BY NAME
        SELECT DATE '{START}' AS month, county, people_in_need, 5e4 + hash(county) % 1e5 AS received_lbs,
               1e5 AS fair_share_lbs, received_lbs - 1e5 AS gap_lbs, received_lbs / 1.2e4 AS mpin,
               abs(gap_lbs) / 1e5 AS deviation
        FROM counties""",
    )
    written(bank)
    assert len(counties) > 3100
    assert (bank.folder.reports / "index.html").stat().st_size < 1_500_000
    assert_drawn(visit(bank), len(counties))
    assert "These are the 200 least served counties" in text_of(bank)
