"""What the pages say, against the tables."""

import re

import pytest

from dagster_project.text import narrative
from dagster_project.text.wording import POOR_FIT
from dagster_project.warehouse.history import open_history
from tests.report.pages import text_of


@pytest.fixture
def demo(finished):
    return finished("demo")


def month_where(bank, condition):
    return bank.values(f"SELECT strftime(max(month), '%Y-%m') FROM monthly_history WHERE {condition}")[0]


def test_a_run_leaves_a_small_page_for_every_month_and_links_to_each(demo):
    months = [f"{month:%Y-%m}.html" for month in demo.values("SELECT month FROM monthly_history")]
    pages = sorted(demo.folder.reports.iterdir())
    assert [path.name for path in pages] == [*months, "index.html"]
    assert max(path.stat().st_size for path in pages) < 1_000_000
    assert set(re.findall(r'<a href="([\d-]+\.html)"', pages[-1].read_text(encoding="utf-8"))) == set(months)


def test_a_page_leads_with_the_terminals_three_sentences(demo):
    with open_history(demo.folder) as db:
        now = db.one("current_state")
        sentences = [
            narrative.what_was_done(now),
            narrative.what_it_says(db, now),
            narrative.what_changed(db, now),
        ]
    lead = text_of(demo).partition("What to do about it")[0]
    assert all(sentence in lead for sentence in sentences)


def test_the_plans_and_savings_are_those_of_the_tables(demo):
    month = month_where(demo, "region = 4")
    text = text_of(demo, month)
    plans = demo.rows(
        f"SELECT mpin_max, deviation_max, left_lbs, cost_usd FROM plan_comparisons WHERE month = '{month}-01'"
    )
    assert len(plans) == 5
    for mpin, deviation, left, cost in plans:
        assert re.search(rf"{mpin:.1f} (\d+% to )?{deviation:.0%} {left:,.0f} lb \${cost:,.0f}", text)
    ((same, shifted),) = demo.rows(
        f"SELECT same_pounds_savings_usd, savings_usd FROM routing_savings WHERE month = '{month}-01'"
    )
    assert f"Other routes could save up to ${same:,.0f}" in text
    assert f"${shifted:,.0f} less, but that plan favours other counties" in text
    assert re.search(r"Transport cost is not from your books It is pounds . miles . \$0\.001\.", text)


def test_the_county_furthest_short_is_named_with_its_run_of_months(demo):
    month = month_where(demo, "region = 4")
    ((county, gap, months),) = demo.rows(f"""
        SELECT county, gap_lbs, months FROM county_service JOIN underserved_counties USING (county)
        WHERE month = '{month}-01' AND last_month = month ORDER BY gap_lbs LIMIT 1""")
    text = text_of(demo, month)
    assert f"Send more to {county}" in text
    assert re.search(rf"{county}: {-gap:,.0f} lb short, at \d+%, {months} months running", text)


def test_the_target_is_met_only_after_the_change(demo):
    month = month_where(demo, "region = 4")
    (more,) = demo.values(f"""
        SELECT p.shipped_lbs - h.shipped_lbs FROM plan_comparisons p JOIN monthly_history h USING (month)
        WHERE month = '{month}-01' AND plan = 'target'""")
    assert "Move toward the target" in text_of(demo, month)
    assert f"{more:,.0f} lb more to counties" in text_of(demo, month)
    assert "Practice agrees with the target" in text_of(demo)


def test_a_blend_is_explained_only_where_it_would_puzzle(demo):
    assert "like a blend of them" in text_of(demo, month_where(demo, "region = 4 AND NOT poor_fit"))
    assert "like a blend" not in text_of(demo)


def test_a_poor_fit_is_said_plainly_and_nothing_is_concluded_from_it(demo):
    text = text_of(demo, month_where(demo, "poor_fit"))
    assert POOR_FIT in text.partition("What to do about it")[0]
    assert "The fit is poor" in text
    assert "In short" not in text
    assert "like a blend" not in text


def test_the_month_of_a_change_says_what_its_alert_says(demo):
    ((month, message),) = demo.rows("SELECT month, message FROM alerts WHERE kind = 'region_change'")
    text = text_of(demo, f"{month:%Y-%m}")
    details = [line.strip("- ") for line in message.splitlines() if " before" in line]
    assert len(details) > 5
    assert all(line in text for line in details)
    assert "Alert: something changed" in text
    assert "Alert: something changed" not in text_of(demo)


def test_a_region_that_holds_no_weight_is_said_to_be_missing(finished):
    bank = finished("one-facility")
    assert bank.values(
        "SELECT count(*) FROM policy_map JOIN current_state USING (month) WHERE policy_map.region = 4"
    ) == [0]
    text = text_of(bank)
    assert "part of the food is distributed (not on this month's triangle)" in text
    assert "No target is set" in text
    assert "There was no cheaper way to give every county just what it got" in text
