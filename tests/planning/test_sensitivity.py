import csv
import io
import shutil

import numpy as np
import pytest

from dagster_project.text.wording import triple
from solvers.criteria import left_lbs
from solvers.sensitivity import within_supply
from solvers.values import Plan
from tests.planning.odd import FACILITIES
from tests.solvers.cases import expected

JANUARY = ("sensitivity", "--month", "2023-01")


def sizes(row):
    return [row[f"weights_in_region_{region}"] for region in (1, 2, 3, 4)]


def assert_as_the_first_month_of(bank, trial):
    (stored,) = bank.frame("FROM elicited_weights ORDER BY month LIMIT 1").to_dict("records")
    shared = trial.keys() & stored.keys() - {"month"}
    assert {name: trial[name] for name in shared} == pytest.approx({n: stored[n] for n in shared}, abs=1e-6)
    regions = bank.values(f"SELECT region FROM policy_map WHERE month = '{trial['month']}'")
    assert sizes(trial) == [regions.count(region) for region in (1, 2, 3, 4)]


@pytest.mark.slow
def test_a_holding_cost_trial_equals_a_run_with_that_cost(odd, tmp_path):
    base, largest, others, _ = odd.json(*JANUARY, "--holding", "60", "--donations", "0")["trials"]
    assert (largest["at"], others["at"]) == (FACILITIES[0], "the other branches")
    assert sizes(largest) != sizes(base)
    assert_as_the_first_month_of(odd, base)
    bank = odd.copy_to(tmp_path / "bank")
    lines = (bank.folder.network / "facilities.csv").read_text().splitlines()
    costs = zip(lines, ("holding_cost", 0.8, 0.5), strict=True)
    bank.write("network/facilities.csv", "".join(f"{line},{cost}\n" for line, cost in costs))
    bank.steps()
    assert_as_the_first_month_of(bank, largest)


@pytest.mark.slow
def test_a_donations_trial_equals_a_run_with_those_donations(odd, tmp_path):
    _, trial, _ = odd.json("sensitivity", "--holding", "0", "--donations", "50%")["trials"]
    assert (trial["supply_lbs"], trial["shipped_share"]) == pytest.approx((170_000, 80 / 170), abs=1e-6)
    bank = odd.copy_to(tmp_path / "bank")
    bank.write("fairshare.toml", bank.folder.settings.read_text().replace("2023-01", "2023-03"))
    bank.export("inventory", "march.csv", zip(["2023-03"] * 2, FACILITIES, (20_000, 0), strict=True))
    bank.export("donations", "2023-03.csv", zip(["2023-03"] * 2, FACILITIES, (90_000, 60_000), strict=True))
    bank.steps()
    assert_as_the_first_month_of(bank, trial)


@pytest.mark.slow
def test_only_the_ratio_of_hub_to_branches_matters(finished):
    found = finished("north-carolina").json(
        "sensitivity", "--month", "2017-07", "--holding", "-20,25", "--donations", "0"
    )
    trials = {(row["at"], row["change"]): row for row in found["trials"] if row["varied"] == "holding_cost"}
    for hub, branches in ((-0.2, 0.25), (0.25, -0.2)):
        one, other = trials["the hub", hub], trials["the branches", branches]
        assert sizes(one) == sizes(other) != sizes(found["trials"][0])
        assert triple(one, "w") == pytest.approx(triple(other, "w"))
    recorded = [row for row in found["trials"] if row["change"] is None]
    for row, figures in zip(recorded, list(expected("north-carolina")["months"].values())[:6], strict=True):
        assert sizes(row) == pytest.approx(figures["weights_per_region"], abs=5)


def test_one_facility_has_only_donations_to_vary(finished):
    bank = finished("one-facility")
    rows = list(csv.DictReader(io.StringIO(bank.cli("sensitivity", "--format", "csv").stdout)))
    assert {row["varied"] for row in rows} == {"nothing", "donations", "month"}
    result = bank.cli("sensitivity", "--donations", "-90")
    assert "Trial 1 of 1: donations -90%" in result.stderr
    for words in ("holding cost cancels out", "Held fixed", "changes with donations -90%", "emptied_from"):
        assert words in result.stdout


@pytest.mark.slow
def test_the_plan_switches_at_the_critical_weights(finished):
    bank = finished("exact-optimiser")
    for row in bank.json("sensitivity", "--critical"):
        for margin in (-1e-4, 1e-4):
            weight = row["emptied_from"] + margin
            plan = bank.json("plan", "--weights", f"0,{weight},{1 - weight}")
            (left,) = (f["left_lbs"] for f in plan["facilities"] if f["facility"] == row["facility"])
            assert (left == 0) == (margin > 0)


@pytest.mark.parametrize("changes", ["-100", "lots", "nan", "", "5,,10"])
def test_wrong_changes(odd, changes):
    assert "such as -10,10,25" in odd.cli("sensitivity", "--donations", changes, status=2).stderr


def test_a_shortage_passes_down_the_line():
    plan = Plan(np.array([[0, 100.0], [0, 0]]), np.array([[100.0, 0], [0, 150]]))
    cut = within_supply(plan, np.array([100.0, 70]))
    assert cut.transfers[0, 1] == pytest.approx(50)
    assert cut.shipments == pytest.approx(np.array([[50, 0], [0, 120]]))


@pytest.mark.parametrize("seed", range(20))
def test_a_facility_cuts_only_when_it_runs_out(seed):
    rng = np.random.default_rng(seed)
    transfers = rng.uniform(0, 1e5, (5, 5)) * (rng.random((5, 5)) < 0.5) * (1 - np.eye(5))
    plan, supply = Plan(transfers, rng.uniform(1, 1e5, (5, 3))), rng.uniform(0, 3e5, 5)
    cut = within_supply(plan, supply)
    kept, left = cut.shipments.sum(axis=1) / plan.shipments.sum(axis=1), left_lbs(supply, cut)
    assert left.min() > -0.01
    assert kept.max() <= 1
    assert ((kept > 1 - 1e-9) | (left < 0.01)).all()


@pytest.mark.slow
def test_trials_with_working_stock_direct_food_and_capacities_equal_runs(steady, tmp_path):
    changes = ("--donations", "-5,30", "--capacities", "50")
    base, fewer, more, roomier, *_ = steady.json(*JANUARY, *changes)["trials"]
    assert_as_the_first_month_of(steady, base)
    assert (fewer["supply_lbs"], fewer["shipped_share"]) == (90_000, 1)  # The working stock takes it up.
    assert sizes(roomier) != sizes(base)
    bank = steady.copy_to(tmp_path / "bank")
    for kind in ("donations", "shipments"):  # One month is enough, and quicker.
        lines = (bank.folder.inbox / kind / "all.csv").read_text().splitlines(keepends=True)
        bank.write(f"inbox/{kind}/all.csv", "".join(line for line in lines if line < "2023-02" or line > "a"))
    shutil.rmtree(bank.root / ".fairshare")
    bank.folder.published.unlink()
    wetter = bank.copy_to(tmp_path / "wetter")
    wetter.export("donations", "all.csv", [("2023-01", "Main", 117_000)])
    counties = (bank.folder.network / "counties.csv").read_text()
    bank.write("network/counties.csv", counties.replace(",12000", ",18000").replace(",40000", ",60000"))
    for changed, trial in ((wetter, more), (bank, roomier)):
        changed.steps()
        assert_as_the_first_month_of(changed, trial)


def test_a_bank_with_habits_is_read_as_the_monitor_reads_it(habitual):
    (row,) = habitual.json("sensitivity")["trials"]
    assert (row["region"], row["weights_region"], row["basis"]) == (3, 2, "saving")
    assert_as_the_first_month_of(habitual, row)
    assert "lie in Region 2" in habitual.cli("sensitivity").stdout
