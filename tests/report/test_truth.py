"""No page, summary or alert of a simulated bank contradicts its own month's figures."""

import re
from dataclasses import replace

import pytest

from dagster_project.cli.summary import summary
from dagster_project.demo.folders import write_folder
from dagster_project.demo.simulation import Change, Traits, simulate_bank
from dagster_project.text.changes import drift_headline, what_changed
from dagster_project.text.drift_details import drift_details
from dagster_project.text.findings import miles_text, region_in_words, weights_in_words
from dagster_project.warehouse.history import open_history
from tests.banks import Bank
from tests.report.pages import first_page, rerun, scrolls_sideways, text_of
from tests.text.claims import ABOUT_LEFTOVERS, untrue

USUAL = '[inventory]\nworking_stock_days = "usual"\n'
SMALL = Traits(months=8, counties=8)
STORM, CLOSURE = Change([0, 1], 4, first=4, months=1), Change([2], 0.1, first=5, pantry_closes=True)
BANKS = {
    "alone": (
        replace(SMALL, direct_share=0.3),
        [STORM, CLOSURE],
        "",
        {"shipments_only": True, "agencies": True},
    ),
    "piling up": (replace(SMALL, gaps=0, noise=0.1, wander=0, piles_from=4), [], USUAL, {}),
    "undeclared stock": (replace(SMALL, months=5, facilities=3, stock_days=30), [], "", {}),
    "wasteful and capped": (
        replace(SMALL, months=6, waste_share=0.25, capped_share=0.5),
        [STORM],
        USUAL,
        {"capacities": True},
    ),
}


def simulated(root, name, seed=0):
    traits, changes, settings, options = BANKS[name]
    settings = f"[model]\nstep = 0.05\n[target]\nweights = [0.45, 0.35, 0.2]\n{settings}"
    write_folder(simulate_bank(seed, traits, changes), root, settings, **options)
    rerun(bank := Bank(root))
    return bank


def faults(bank):
    """Each untrue claim, with its month. Words about an earlier month are held to that month's figures."""
    found = []
    with open_history(bank.folder) as db:
        history = {row["month"]: row for row in db.select("monthly_history")}
        for month, now in history.items():
            page, changed = text_of(bank, f"{month:%Y-%m}"), what_changed(db, now)
            lead = first_page(bank, f"{month:%Y-%m}").replace(changed, "")
            lead = re.sub(
                r"Your priorities over time.*?(What to do|Nothing needs doing|Totals)", "", lead
            )  # of earlier months too
            miles = re.search(r"priorities would do (.*?)(The weights that fit your|What other prio)", page)[
                1
            ]
            said = [(now, f"{lead} {miles} {region_in_words(now)} {weights_in_words(now)} {miles_text(now)}")]
            if now["drift"]:
                before = history[now["compared_with"]]
                said.append((now, f"{changed} {drift_headline(db, now)}"))
                for lines in drift_details(db, now, before).values():
                    said += [(before if line.startswith("Before:") else now, line) for line in lines]
            found += [(month, claim, text) for row, text in said for claim in untrue(text, row)]
        terminal = " ".join(summary(db, bank.folder)).replace(changed, "").partition("Report:")[0]
        found += [(month, claim, terminal) for claim in untrue(terminal, now)]
    return found


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return simulated(tmp_path_factory.mktemp("alone"), "alone")


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in BANKS if name != "alone"])
def test_a_simulated_banks_words_agree_with_its_figures(name, tmp_path):
    bank = simulated(tmp_path, name)
    assert bank.statuses().count("complete") == BANKS[name][0].months
    assert faults(bank) == []


@pytest.mark.parametrize(
    "name",
    [
        "demo",
        pytest.param("north-carolina", marks=pytest.mark.slow),
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("one-facility", "exact-optimiser")),
    ],
)
def test_the_words_for_the_demo_and_the_cases_agree_with_their_figures(finished, name):
    assert faults(finished(name)) == []


@pytest.mark.slow
def test_shipments_alone_say_nothing_of_leftovers_anywhere(alone, visit):
    assert faults(alone) == []
    texts = [text_of(alone, path.stem) for path in alone.folder.reports.glob("*.html")]
    texts += (alerts := alone.values("SELECT message FROM alerts"))
    assert alerts
    assert [match[0] for text in texts for match in re.finditer(ABOUT_LEFTOVERS, text.lower())] == []
    page = visit(alone, width=340)
    assert page.locator("#triangle").count() == 0
    assert page.locator("#priorities-chart .lane").count() >= 2
    assert page.locator("#trends .lane").count() == 3
    assert not scrolls_sideways(page)
