"""The demo's report in a browser. `visit` also holds every page to no console message and no request."""

import re

import pytest

from tests.report.pages import place_of, readout, scrolls_sideways, sheets, stored_readout


@pytest.fixture
def demo(finished):
    return finished("demo")


@pytest.fixture
def carolina(finished):
    return finished("north-carolina")


@pytest.mark.slow
def test_pointing_at_the_triangle_shows_each_weights_plan(carolina, visit):
    page = visit(carolina)
    samples = carolina.rows("""
        SELECT p.w_equity, p.w_effectiveness, p.region, t.weight_id IS NOT NULL
        FROM policy_map p SEMI JOIN current_state USING (month)
        LEFT JOIN truncated_weights t USING (month, weight_id)
        QUALIFY row_number() OVER (PARTITION BY p.region ORDER BY hash(weight_id)) <= 6
             OR greatest(p.w_equity, p.w_effectiveness, p.w_efficiency) = 1""")
    assert {region for _, _, region, _ in samples} == {1, 2, 3, 4}
    for equity, effectiveness, region, fits in samples:
        page.mouse.move(*place_of(page, equity, effectiveness))
        assert readout(page) == stored_readout(carolina, equity, effectiveness)
        verdict = "Among" if fits else "Not among"
        assert re.fullmatch(
            rf"Region {region}: .*\s{verdict} the weights that fit.", page.inner_text("#pointed-region")
        )


@pytest.mark.slow
def test_each_region_and_the_set_are_drawn_where_their_weights_lie(carolina, visit):
    page = visit(carolina)
    middles = carolina.rows("""
        SELECT p.region, avg(p.w_equity), avg(p.w_effectiveness)
        FROM policy_map p SEMI JOIN current_state USING (month) WHERE p.region IN (2, 3) GROUP BY ALL""")
    for region, equity, effectiveness in middles:
        fills = page.evaluate(
            "at => document.elementsFromPoint(...at).map(node => node.parentNode.getAttribute?.('fill'))",
            list(place_of(page, equity, effectiveness)),
        )
        assert [fill for fill in fills if fill and "region" in fill] == [f"var(--region-{region})"]
        assert ("url(#fits)" in fills) == (region == 2)


def test_the_triangle_follows_the_keyboard(demo, visit):
    page = visit(demo)
    page.press("#show-target", "Enter")
    assert readout(page) == stored_readout(demo, 0.43, 0.37)
    for key, weights in [
        ("ArrowRight", (0.43, 0.36)),
        ("Shift+ArrowDown", (0.33, 0.41)),
        ("Shift+ArrowLeft", (0.33, 0.51)),
        ("ArrowUp", (0.34, 0.50)),
    ]:
        page.press("#triangle", key)
        assert readout(page) == stored_readout(demo, *weights)
    for _ in range(8):
        page.press("#triangle", "Shift+ArrowUp")
    assert readout(page) == stored_readout(demo, 1, 0)
    page.press("#show-yours", "Enter")
    assert "Among the weights that fit" in page.inner_text("#pointed-region")


def test_on_a_phone_nothing_sticks_out_and_a_tap_picks_a_weight(demo, visit):
    page = visit(demo, width=340, has_touch=True)
    page.touchscreen.tap(*place_of(page, 0.1, 0.3))
    assert readout(page) == stored_readout(demo, 0.1, 0.3)
    for summary in page.locator("details:not([open]) > summary").element_handles():
        summary.tap()
    assert not scrolls_sideways(page)


def test_the_map_draws_the_year_and_the_month_by_either_measure(demo, visit):
    page = visit(demo)
    counties = demo.rows("""
        SELECT county, s.received_lbs, s.received_lbs / s.fair_share_lbs, s.mpin, y.share, y.mpin
        FROM county_service s JOIN county_year y USING (month, county) SEMI JOIN current_state USING (month)
        ORDER BY y.share""")
    county, received, share, mpin, year_share, year_mpin = counties[0]
    assert page.locator("#map .counties path").count() == len(counties)
    page.locator("#map .counties path").first.dispatch_event("pointerdown")
    assert re.fullmatch(
        rf"{county} got {received:,.0f} lb, {share:.0%} of its fair share, {mpin:.1f} meals .*"
        rf"Last 12 months: .* {year_share:.0%} of its fair share, {year_mpin:.1f} meals .*",
        page.inner_text("#county"),
    )
    assert f"{county}{year_share:.0%}" in page.text_content("#map")
    page.check("[value=mpin]")
    assert f"{county}{year_mpin:.1f}" in page.text_content("#map")
    assert "%" not in page.inner_text("#map-key")
    page.check("[value=month]")
    least = min(counties, key=lambda row: row[2])
    assert f"{least[0]}{least[3]:.1f}" in page.text_content("#map")


@pytest.mark.slow
def test_counties_that_are_short_are_striped_as_well_as_coloured(demo, visit):
    ((month, short),) = demo.rows("""
        SELECT month, count(*) FILTER (received_lbs < 0.895 * fair_share_lbs) AS short
        FROM county_service GROUP BY month ORDER BY short DESC LIMIT 1""")
    page = visit(demo, f"{month:%Y-%m}")
    page.check("[value=month]")
    assert page.locator("#map path[fill^='url']").count() == short > 0


def test_the_priorities_are_drawn_at_each_months_range_and_mean(demo, visit):
    months = demo.rows("SELECT month, w_equity, w_equity_min, w_equity_max FROM monthly_history")
    lane = visit(demo, unfolded=False).locator("#priorities-chart .lane").first
    bars = re.findall(r"M\d+ ([\d.]+)h1V([\d.]+)", lane.locator(".band").first.get_attribute("d"))
    means = re.findall(r" ([\d.]+)h0", lane.locator(".value").get_attribute("d"))
    tips = lane.locator("title").all_text_contents()
    for (month, *weights), bar, mean, tip in zip(months, bars, means, tips, strict=True):
        assert [1 - float(y) / 100 for y in (mean, *bar)] == pytest.approx(weights, abs=0.001)
        assert tip.startswith(f"{month:%b %Y}: {weights[1]:.0%}")
        assert tip.endswith(f"{weights[2]:.0%}")


def test_without_scripts_the_first_page_remains_and_the_folds_open_by_keyboard(demo, visit):
    page = visit(demo, unfolded=False, java_script_enabled=False)
    for part in ("#sentences", "#advice", "#priorities-chart svg >> nth=0", ".undrawn"):
        assert page.is_visible(part)
    folded = (".line >> nth=0", "#bottlenecks", "#change", "#year-table", "#plan-actual", "#fit", "#months")
    assert not any(map(page.is_visible, folded))
    for summary in page.locator(".fold > summary").all():
        summary.press("Enter")
    assert all(page.is_visible(part.replace("#bottlenecks", "#workbook")) for part in folded)
    assert not page.is_visible("#readout")


def test_a_link_opens_the_fold_that_it_points_into(demo, visit):
    page = visit(demo, unfolded=False)
    page.click("nav [href='#months']")
    assert page.is_visible("#months")


def test_the_story_prints_on_one_sheet_in_about_300_words(demo, visit):
    (month,) = demo.values("SELECT max(month) FROM open_findings")
    for name in ("index", f"{month:%Y-%m}"):
        page = visit(demo, name, unfolded=False)
        assert (sheets(page, "Letter"), sheets(page, "A4")) == (1, 1)
        page.emulate_media(media="print")
        assert len(re.findall(r"[A-Za-z]\S*", page.inner_text("#first-page"))) < 350
        assert page.locator("#advice article:visible").count() == 3
    page.evaluate("document.getElementById('places').open = true")
    assert sheets(page) > 1


def test_the_policy_forbids_the_network_and_other_scripts(demo, browser):
    page = browser.new_page(offline=True)
    page.goto((demo.folder.reports / "index.html").as_uri())
    refused = page.evaluate("""() => new Promise(resolve => {
        const directives = [];
        addEventListener("securitypolicyviolation", event => {
            if (directives.push(event.effectiveDirective) === 2) resolve(directives.sort());
        });
        setTimeout(resolve, 10000, directives);
        fetch("data:,x").catch(() => {});
        document.body.appendChild(document.createElement("script")).textContent = "document.title = 1";
    })""")
    page.close()
    assert refused == ["connect-src", "script-src-elem"]
