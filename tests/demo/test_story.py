"""The demo's inputs, and the story that the monitor finds in them."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest

from dagster_project.demo import write_demo
from dagster_project.demo.carolina import north_carolina
from dagster_project.demo.story import PANTRY_COUNTY, Story, simulate
from dagster_project.folder import Folder
from dagster_project.settings import load_settings
from solvers.drift.counties import CountyMonths, Drop, replay_falls
from solvers.drift.monitor import Evidence, replay
from solvers.drift.thresholds import Rule
from solvers.nadirs import nadirs
from solvers.policy_map import policy_map
from solvers.values import Problem, SolverOptions, Triple

LAST = date(2025, 6, 1)


def test_a_run_finds_the_cooler_the_storm_the_pantry_and_the_turn_and_nothing_else(finished):
    demo = finished("demo")
    months = demo.values("SELECT month FROM monthly_history")
    alerts = _, storm, pantry, turn = demo.rows(
        "SELECT month, kind, title, message FROM alerts ORDER BY month"
    )
    assert [alert[:2] for alert in alerts] == [
        (months[4], "region_change"),
        (months[7], "behavior_change"),
        (months[14], "county_drop"),
        (months[20], "weight_shift"),
    ]
    assert "Craven" in storm[2]
    assert f"{PANTRY_COUNTY} Community Pantry" in pantry[3]
    assert "11 farthest" in turn[2]
    assert demo.rows("SELECT turn, turn_since FROM region_shifts WHERE turn NOT NULL") == [
        ("near", months[19])
    ]
    assert demo.values("SELECT count(*) FROM county_changes WHERE retreat") == [11]
    regions = demo.rows("SELECT region, weights_region, leftovers FROM monthly_history ORDER BY month")
    assert regions == [(4, 4, "lost")] * 4 + [(3, 2, "none")] * 16 + [(3, 3, "none")] * 4


@cache
def usual_month():
    bank = Story.ending(LAST).bank()
    supply, direct = bank.territory.usual_lbs, bank.direct[0]
    problem = Problem(
        bank.network, supply, nadirs(bank.network, supply, SolverOptions(), direct), direct=direct
    )
    return problem, policy_map(problem, 0.1, SolverOptions())


@pytest.mark.slow
@pytest.mark.parametrize("calendar_month", range(1, 13))
def test_every_season_has_the_same_story(calendar_month):
    """One usual month's map stands in for all: seasons move the total, on which no map depends."""
    bank, (usual, plans) = Story.ending(date(2025, calendar_month, 1)).bank(), usual_month()
    months = []
    for plan, direct, waste in zip(bank.plans, bank.direct, bank.waste, strict=True):
        supply = plan.shipments.sum(axis=1) + plan.transfers.sum(axis=1) - plan.transfers.sum(axis=0) + waste
        worst = Triple(*np.multiply(usual.nadirs, supply.sum() / usual.supply.sum()))
        months.append(Evidence.of(replace(usual, supply=supply, nadirs=worst, direct=direct), plan, plans))
    results, counties = replay(months, Rule()), CountyMonths.of(bank.network, bank.received)
    drifts = {at: month.drift for at, month in enumerate(results) if month.drift}
    assert drifts == {4: "region_change", 7: "behavior_change", 20: "weight_shift"}
    assert replay_falls(counties.through(19), Rule()) == [Drop(PANTRY_COUNTY, 13, 14)]


def test_it_writes_inputs_only_and_says_what_they_are(tmp_path):
    said = write_demo(tmp_path, LAST)
    assert "Simulated" in said
    assert "Census Bureau" in said
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "fairshare.toml",
        "inbox",
        "network",
        "notes.csv",
    ]
    settings = load_settings(Folder(tmp_path))
    assert settings.start_month == date(2023, 7, 1)
    assert settings.inventory.working_stock_days == "usual"
    assert settings.target.weights == pytest.approx([0.43, 0.37, 0.20])


def test_the_stock_counts_balance_to_the_pound(tmp_path):
    write_demo(tmp_path, LAST)
    network, donations = north_carolina()

    def pounds(kind, month, column="facility"):
        lines = pd.read_csv(tmp_path / "inbox" / kind / f"{month:%Y-%m}.csv")
        return lines.groupby(column).pounds.sum().reindex(network.facilities, fill_value=0).to_numpy()

    story = Story.ending(LAST)
    stock = pounds("inventory", story.months[0])
    for at, (month, simulated) in enumerate(
        zip(story.months, simulate(story, network, donations), strict=True)
    ):
        assert stock.tolist() == simulated.opening.tolist()
        if at % 3 == 0:
            assert stock.tolist() == pounds("inventory", month).tolist()
        stock = stock + pounds("donations", month) - pounds("shipments", month)
        stock += pounds("transfers", month, "destination") - pounds("transfers", month, "origin")
