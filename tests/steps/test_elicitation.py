from dataclasses import replace

import numpy as np

from dagster_project.text.changes import what_changed
from dagster_project.warehouse.history import open_history
from dagster_project.warehouse.model_inputs import month_model, stored_policy_map
from solvers.drift.monitor import Evidence, replay
from solvers.drift.thresholds import Rule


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
    assert told[5] == "The change of April 2023 did not last: by May 2023 things were as before."
