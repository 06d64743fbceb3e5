"""What the pages say, against the tables."""

import re

import pytest

from dagster_project.text import changes, narrative, verdict
from dagster_project.text.findings import in_miles
from dagster_project.text.wording import rough_dollars, rough_pounds
from dagster_project.warehouse.history import open_history
from tests.banks import NEED, Bank
from tests.report.pages import first_page, rerun, text_of


@pytest.fixture
def demo(finished):
    return finished("demo")


def test_a_run_leaves_a_small_page_for_every_month_and_links_to_each(demo):
    months = [f"{month:%Y-%m}.html" for month in demo.values("SELECT month FROM monthly_history")]
    files = sorted(demo.folder.reports.iterdir())
    assert [path.name for path in files] == [*months, "index.html", "next-month.xlsx"]
    assert max(path.stat().st_size for path in files) < 1_000_000
    assert set(re.findall(r'<a href="([\d-]+\.html)"', files[-2].read_text(encoding="utf-8"))) == set(months)


def test_the_first_page_has_the_finding_what_changed_and_what_to_do_each_once(demo):
    with open_history(demo.folder) as db:
        now = db.one("current_state")
        found, changed = verdict.finding(now, verdict.circumstances(db, now)), changes.what_changed(db, now)
    assert found.headline in " ".join(demo.output.split())
    parts = (str(found), changed, "Who gets a fair share", "Your priorities over time", "What to do")
    places = [first_page(demo).index(words) for words in parts]
    assert places == sorted(places)
    assert [text_of(demo).count(words) for words in (*parts[:2], narrative.what_was_done(now))] == [1, 1, 1]


def test_each_countys_year_is_that_of_the_tables(demo):
    text = text_of(demo)
    for county, share, mpin, lbs in demo.rows(
        "SELECT county, share, mpin, received_lbs / 12 FROM county_year SEMI JOIN current_state USING (month)"
    ):
        assert re.search(rf"{county} (▼ down since \w+ \d+ )?{share:.0%} \d+% {mpin:.1f} {lbs:,.0f} lb", text)


def test_the_plans_and_savings_are_those_of_the_tables(demo):
    text = text_of(demo)
    plans = demo.rows("""
        SELECT mpin_max, deviation_max, left_lbs, cost_usd FROM plan_comparisons
        SEMI JOIN current_state USING (month)""")
    assert len(plans) == 5
    for mpin, deviation, left, cost in plans:
        assert re.search(rf"{mpin:.1f} (\d+% to )?{deviation:.0%} {left:,.0f} lb \${cost:,.0f}", text)
    assert "Your average weights" in text
    ((same, shifted, miles),) = demo.rows("""
        SELECT same_pounds_savings_usd, r.savings_usd,
               same_pounds_cost_usd / 0.001 / shipped_lbs
        FROM routing_savings r JOIN current_state USING (month)""")
    assert f"Other routes could save up to {rough_dollars(same)}" in text
    assert f"{rough_dollars(shifted)} less, but that plan favours other counties" in text
    assert f"As you shared it {miles:.1f} miles" in text
    assert re.search(r"Transport cost is not from your books It is pounds . miles . \$0\.001\.", text)


def test_the_month_of_an_alert_says_what_the_alert_says(demo):
    alerts = demo.rows("SELECT month, message FROM alerts")
    assert len(alerts) > 1
    for month, message in alerts:
        text = text_of(demo, f"{month:%Y-%m}")
        details = [line[2:] for line in message.splitlines() if line.startswith("- ")]
        assert details
        assert all(line in text for line in details)
        assert "▲ Alert" in text
    assert "▲ Alert" not in text_of(demo)
    assert "Lenoir" in first_page(demo)


def test_a_note_stands_beside_its_alert(demo):
    noted = demo.rows("SELECT f.month, title, note FROM open_findings f JOIN alert_notes USING (alert_id)")
    assert noted
    for month, title, note in noted:
        assert re.search(
            rf"{re.escape(title)}\. ◆ [^◆▲]*: {re.escape(note)}", text_of(demo, f"{month:%Y-%m}")
        )


@pytest.mark.slow
def test_the_target_is_met_only_after_the_change(tmp_path):
    bank = Bank.small(tmp_path / "bank", "[target]\nweights = [0.45, 0.35, 0.2]").add_months([0.7, 0.7, 1.0])
    rerun(bank)
    (more,) = bank.values("""
        SELECT p.shipped_lbs - h.shipped_lbs FROM plan_comparisons p JOIN monthly_history h USING (month)
        WHERE month = '2023-02-01' AND plan = 'target'""")
    assert f"{rough_pounds(more)} more to counties" in text_of(bank, "2023-02")
    assert "Practice agrees with the target" not in text_of(bank, "2023-02")
    assert "like a blend of them" in text_of(bank, "2023-02")
    assert "Practice agrees with the target" in text_of(bank)
    assert "like a blend" not in text_of(bank)


@pytest.mark.slow
def test_a_manager_who_follows_weights_is_told_them_in_miles(finished):
    bank = finished("exact-optimiser")
    ((low, high),) = bank.rows("SELECT equity_miles_min, equity_miles_max FROM current_state")
    assert f"Fair shares are worth {in_miles(low, high)}" in text_of(bank)


@pytest.mark.slow
def test_a_region_that_holds_no_weight_is_said_to_be_missing(finished):
    bank = finished("one-facility")
    assert bank.values(
        "SELECT count(*) FROM policy_map JOIN current_state USING (month) WHERE policy_map.region = 4"
    ) == [0]
    text = text_of(bank)
    assert "part of the food is distributed (not on this month's triangle)" in text
    assert "No target is set" in text
    assert "There was no cheaper way to give every county just what it got" in text


def test_the_months_checks_are_listed(demo):
    checks = demo.values("SELECT description FROM validation_results SEMI JOIN current_state USING (month)")
    assert f"All {len(checks)} data checks passed" in text_of(demo)
    assert all(description in text_of(demo) for description in checks)


def three_counties(bank, shipped, served_share=1, stock=0):
    """Three months in which all that comes in goes out, to equally needy counties ever farther away."""
    rows = [
        f"{name},{35.1 + 0.3 * at},-79,500,{share}"
        for at, (name, share) in enumerate(zip(shipped, (1, 1, served_share), strict=True))
    ]
    bank.write(
        "network/counties.csv", "\n".join(["county,latitude,longitude,people_in_need,served_share", *rows])
    )
    months = ["2023-01-01", "2023-02-01", "2023-03-01"]
    bank.export("inventory", "opening.csv", [(months[0], "Main", stock)])
    bank.export("donations", "a.csv", [(month, "Main", sum(shipped.values())) for month in months])
    bank.export(
        "shipments", "a.csv", [(month, "Main", *line) for month in months for line in shipped.items()]
    )
    rerun(bank)
    return text_of(bank)


@pytest.mark.slow
def test_steady_stock_is_not_taken_for_a_wish_to_save_on_transport(bank):
    text = three_counties(bank, {"Ash": 7000, "Birch": 6000, "Cedar": 5000}, stock=6000)
    assert "6,000 lb that stayed is steady stock" in text
    assert 'working_stock_days = "usual"' in text
    assert "getting every pound out" not in text
    assert "did not go out" not in text


@pytest.mark.slow
def test_a_county_that_is_half_served_by_another_bank_is_asked_about_and_then_not_short(bank):
    shipped = {"Ash": 8000, "Birch": 8000, "Cedar": 4000}
    text = three_counties(bank, shipped)
    assert "Is Cedar shared with another food bank, or served from next door?" in text
    assert "Send more" not in text
    text = three_counties(bank, shipped, served_share=0.5)
    assert "No county is staying short" in text
    assert "Cedar 50% served by you 100%" in text


def test_books_that_do_not_balance_get_no_word_on_lost_food_but_what_would_settle_it(bank):
    months = [f"2023-0{number}-01" for number in (1, 2, 3)]
    (bank.root / "inbox/inventory/opening.csv").unlink()
    bank.export("donations", "a.csv", [(month, "Main", 7_000) for month in months])
    bank.export("shipments", "a.csv", [(month, "Main", *line) for month in months for line in NEED.items()])
    rerun(bank)
    assert bank.values("SELECT unbalanced FROM monthly_history") == [True] * 3
    assert "Have your analyst balance the books" in first_page(bank)
    assert "missing receipts" in text_of(bank)
    assert re.findall(r"did not go out|Left over|days of shipments|Getting food out", text_of(bank)) == []
