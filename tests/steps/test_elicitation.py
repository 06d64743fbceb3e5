from dataclasses import replace

import numpy as np
import pytest

from dagster_project.demo.folders import write_folder
from dagster_project.demo.simulation import Change, Traits, simulate_bank
from dagster_project.text.changes import what_changed
from dagster_project.warehouse.history import open_history
from dagster_project.warehouse.model_inputs import month_model, stored_policy_map
from solvers.drift.monitor import Evidence, replay
from solvers.drift.thresholds import Rule
from tests.banks import Bank


@pytest.mark.slow
def test_the_stored_history_concludes_what_the_monitor_does_in_memory(finished):
    with open_history(finished("demo").folder) as db:
        stored = db.select("monthly_history")
        months = [
            replace(
                Evidence.of(*month_model(db, r["month"]), stored_policy_map(db, r["month"])),
                working_lbs=r["working_lbs"],
            )
            for r in stored
        ]
    replayed = replay(months, Rule())
    assert [(r["episode"], r["status"], r["set_size"], r["drift"]) for r in stored] == [
        (month.episode, month.status, len(month.members), month.drift) for month in replayed
    ]
    np.testing.assert_allclose([r["w_equity"] for r in stored], [month.weights.equity for month in replayed])


@pytest.mark.slow
def test_a_donation_peak_that_cannot_be_shipped_raises_no_alert(bank):
    bank.add_months([0.8] * 6).export("donations", "2023-06.csv", [("2023-06-01", "Main", 180_000)])
    bank.steps()
    assert bank.values("SELECT shipped_share FROM current_state")[0] < 0.45
    assert not bank.rows("FROM alerts")


def test_a_change_that_did_not_last_is_told_so(bank):
    bank.add_months([0.7] * 6).export("shipments", "2023-04.csv", [("2023-04-01", "Main", "Dale", 70_000)])
    bank.export("inventory", "may.csv", [("2023-05-01", "Main", 0)])
    bank.steps()
    with open_history(bank.folder) as db:
        told = [what_changed(db, row) for row in db.select("monthly_history")]
    assert told[2] == "No change of priorities has been detected since January 2023."
    assert told[3].startswith("Something changed this month: ")
    assert told[5].startswith("The change of April 2023 did not last")


def turning_bank(root, facilities=1, months=None):
    """Nine simulated months of shipments alone. From the seventh, the farther a county, the less it gets."""
    traits = Traits(months=9, counties=30, facilities=facilities)
    miles = simulate_bank(3, traits).network.lane_miles.min(axis=0)
    turn = [Change([county], 1 - rank / 58, 6, months) for rank, county in enumerate(miles.argsort())]
    write_folder(simulate_bank(3, traits, turn), root, "[model]\nstep = 0.05", shipments_only=True)
    return Bank(root)


def test_a_turn_in_shipments_alone_is_one_weight_shift_with_a_most_in_miles(tmp_path):
    bank = turning_bank(tmp_path)
    bank.steps()
    assert bank.values("SELECT kind FROM alerts") == ["weight_shift"]
    shift = "turn, month(turn_since), month(compared_with), previous_weights_region, weights_region, changed"
    assert bank.rows(f"SELECT {shift} FROM region_shifts WHERE drift NOT NULL") == [
        ("near", 7, 6, 2, 3, False)
    ]
    found = bank.frame("FROM trade_offs ORDER BY month")
    assert found.equity_miles_min.notna().all()
    assert (
        found.equity_miles_max.notna().tolist()
        == (found.month >= bank.values("SELECT month::TIMESTAMP FROM alerts")[0]).tolist()
    )
    assert found.tilt.min() == pytest.approx(np.log(0.5), abs=0.2)


@pytest.mark.slow
def test_exceptional_months_raise_nothing_and_are_no_part_of_the_usual(tmp_path):
    bank = turning_bank(tmp_path, months=2)
    bank.write("notes.csv", "month,to_month,note,exceptional\n2022-07,2022-08,Truck broke down,yes\n")
    bank.steps()
    assert bank.rows("FROM alerts") == bank.rows("FROM county_changes") == []
    assert bank.values("SELECT traded_months FROM trade_offs ORDER BY month") == [1, 2, 3, 4, 5, 6, 6, 6, 7]


@pytest.mark.slow
def test_several_warehouses_with_shipments_alone_are_priced_on_the_last_leg(tmp_path):
    bank = turning_bank(tmp_path, facilities=3, months=0)
    bank.steps()
    assert bank.rows("SELECT DISTINCT last_leg_only, unevenness, weights_region FROM monthly_history") == [
        (True, "untraded", 2)
    ]
