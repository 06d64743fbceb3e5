from datetime import date

import pytest

from tests.banks import NEED, Bank
from tests.intake.judging import Judged

FEBRUARY = date(2023, 2, 1)


def daily_shipments(days, bad=0, bad_lbs=1):
    """Enough lines for one bad one to be under the tolerance."""
    good = [(date(2023, 2, day), "Main", county, 100) for day in days for county in NEED for _ in range(5)]
    return good + [(FEBRUARY, "Main", "Bircch", bad_lbs)] * bad


@pytest.fixture
def three(bank):
    return bank.add_months([0.7, 0.7, 0.7])


@pytest.fixture
def judged(tmp_path):
    return Judged.small(tmp_path).add_months([0.7, 0.7, 0.7])


def test_a_few_rejected_lines_warn(judged):
    judged.export("shipments", "2023-02.csv", daily_shipments(range(1, 29), bad=2))
    judged.steps()
    assert judged.statuses() == ["complete"] * 3 + ["waiting"]
    assert judged.rows("SELECT source_file, source_line FROM rejected_rows ORDER BY ALL") == [
        ("2023-02.csv", n) for n in (562, 563)
    ]
    assert "line 562" in judged.warnings()["rejected_lines"]
    assert "Birch" in judged.warnings()["rejected_lines"]


@pytest.mark.slow
@pytest.mark.parametrize("bad", [{"bad": 3}, {"bad": 1, "bad_lbs": 300}], ids=["lines", "pounds"])
def test_more_block_the_month_until_it_is_accepted(three, bad):
    three.export("shipments", "2023-02.csv", daily_shipments(range(1, 29), **bad))
    three.steps()
    assert three.statuses() == ["complete", "blocked", "waiting", "waiting"]
    assert three.values("SELECT month FROM elicited_weights") == [date(2023, 1, 1)]
    assert "2023-02.csv, line 562" in three.reason("2023-02")
    assert three.reason("2023-03") == "Waits for 2023-02."
    three.cli("accept", "2023-02")
    three.steps()
    assert three.statuses() == ["complete"] * 3 + ["waiting"]
    assert "accepted" in three.warnings()
    three.cli("accept", "2023-02", "--undo")
    three.steps()
    assert three.statuses()[1] == "blocked"


@pytest.mark.parametrize(
    ("days", "status"), [([1, 20], "waiting"), ([1, 21], "complete"), ([10], "complete")]
)
@pytest.mark.slow
def test_shipments_that_stop_early_wait(judged, days, status):
    judged.export("shipments", "2023-02.csv", daily_shipments(days))
    judged.steps()
    assert judged.statuses()[1] == status


@pytest.mark.slow
def test_accepting_excuses_no_later_fault(three):
    three.export("shipments", "2023-02.csv", daily_shipments([1, 20]))
    three.steps()
    three.cli("accept", "2023-02")
    three.steps()
    assert three.statuses()[1] == "complete"
    three.export("shipments", "2023-02.csv", daily_shipments([1, 20], bad=40))
    three.steps()
    assert three.statuses()[1] == "blocked"
    three.cli("accept", "2023-02")
    three.steps()
    assert three.statuses()[1] == "complete"


def test_a_missing_export_waits_and_skip_lets_later_months_go_on(judged):
    (judged.folder.inbox / "donations" / "2023-02.csv").unlink()
    judged.steps()
    assert judged.statuses() == ["complete", "waiting", "waiting", "waiting"]
    assert "inbox/donations" in judged.reason("2023-02")
    judged.cli("skip", "2023-02")
    judged.steps()
    assert judged.statuses() == ["complete", "skipped", "complete", "waiting"]
    assert "after_skipped_month" in judged.warnings()


@pytest.mark.slow
def test_a_month_waits_until_it_has_ended(judged, monkeypatch):
    monkeypatch.setenv("FAIRSHARE_TODAY", "2023-03-31")
    judged.steps()
    assert judged.statuses() == ["complete", "complete", "waiting"]
    monkeypatch.setenv("FAIRSHARE_TODAY", "2023-04-01")
    judged.steps()
    assert judged.statuses() == ["complete"] * 3 + ["waiting"]


@pytest.mark.slow
def test_a_hub_with_branches_needs_transfers(tmp_path):
    bank = Bank.small(tmp_path).add_months([0.7])
    bank.write(
        "network/facilities.csv", "facility,role,latitude,longitude\nMain,hub,35,-79\nEast,branch,35,-78\n"
    )
    bank.steps()
    assert "inbox/transfers" in bank.reason("2023-01")
    bank.add_settings('[exports]\nrequire = ["donations", "shipments"]')
    bank.steps()
    assert bank.statuses()[0] == "complete"
    assert "Main to Ash" in bank.warnings()["unlisted_lane"]


@pytest.mark.slow
def test_an_empty_inbox_waits(bank):
    bank.steps()
    assert set(bank.statuses()) == {"waiting"}
    assert not bank.rows("FROM elicited_weights")


@pytest.mark.slow
@pytest.mark.parametrize("pounds", ["4000000000000", "9" * 30, "1e308", "1e999"])
def test_a_barcode_in_the_weight_column_blocks_only_its_month(judged, pounds):
    judged.export("donations", "2023-02.csv", [(FEBRUARY, "Main", pounds)] * 2)
    for _ in range(2):
        judged.steps()
    assert judged.statuses()[:2] == ["complete", "blocked"]
    assert "2023-02.csv, line 2" in judged.reason("2023-02")


def test_shipments_alone_are_neither_held_nor_warned_of(tmp_path):
    bank = Judged.small(tmp_path, '[exports]\nrequire = ["shipments"]').add_months([0.7, 0.7, 0.7])
    for path in bank.folder.inbox.glob("*/*"):
        if path.parent.name != "shipments":
            path.unlink()
    bank.steps()
    assert bank.statuses() == ["complete"] * 3 + ["waiting"]
    assert not bank.warnings()
    judged = bank.values("SELECT expectation FROM validation_results")
    assert "shipments_are_usual" in judged
    assert {"donations_are_usual", "little_food_unrecorded", "no_week_is_missing"}.isdisjoint(judged)
