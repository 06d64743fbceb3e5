"""The demo's inputs, and the story that the monitor finds in them."""

import csv
from datetime import date

import numpy as np
import pytest

from dagster_project.demo import write_demo
from dagster_project.demo.carolina import north_carolina
from dagster_project.demo.story import Story, simulate
from dagster_project.folder import Folder
from dagster_project.settings import load_settings
from solvers.criteria import left_lbs
from solvers.drift.monitor import Evidence, replay
from solvers.drift.thresholds import Rule
from solvers.policy_map import policy_map
from tests.solvers.networks import OPTIONS, problem_of

LAST = date(2025, 6, 1)


def concluded(story):
    network, donations = north_carolina()
    months = []
    for month in simulate(story, network, donations):
        problem = problem_of(network, month.opening + month.donated)
        months.append(Evidence.of(problem, month.plan, policy_map(problem, 0.01, OPTIONS)))
    return dict(zip(story.months, replay(months, Rule()), strict=True))


def test_only_the_hurricane_and_the_new_policy_alert():
    story = Story.ending(LAST)
    results = concluded(story)
    assert [month for month, result in results.items() if result.drift] == [story.hurricane, story.new_policy]
    assert [r.region for r in results.values()] == [4 if month < story.new_policy else 2 for month in results]


@pytest.mark.parametrize("calendar_month", range(1, 13))
def test_every_season_has_the_whole_story_and_food_to_tell_it_with(calendar_month):
    story = Story.ending(date(2025, calendar_month, 1))
    assert story.months[3] < story.hurricane < story.months[16] < story.new_policy < story.months[-2]
    for month in simulate(story, *north_carolina()):
        assert left_lbs(month.opening + month.donated, month.plan).min() >= 0
        assert month.plan.transfers.any()
        assert month.plan.shipments.sum(axis=0).all()


def test_it_writes_inputs_only_and_says_what_they_are(tmp_path):
    said = write_demo(tmp_path, LAST)
    assert "Simulated" in said
    assert "Census Bureau" in said
    assert sorted(path.name for path in tmp_path.iterdir()) == ["fairshare.toml", "inbox", "network"]
    settings = load_settings(Folder(tmp_path))
    assert settings.start_month == date(2023, 7, 1)
    assert settings.target.weights == pytest.approx([0.43, 0.37, 0.20])


def test_the_stock_counts_balance_to_the_pound(tmp_path):
    write_demo(tmp_path, LAST)

    def pounds(kind, month, column="facility"):
        with (tmp_path / "inbox" / kind / f"{month:%Y-%m}.csv").open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        return np.array([sum(int(row["pounds"]) for row in rows if row[column] == name) for name in names])

    names, months = north_carolina()[0].facilities, Story.ending(LAST).months
    stock = pounds("inventory", months[0])
    for at, month in enumerate(months):
        if at % 3 == 0:
            assert stock.tolist() == pounds("inventory", month).tolist()
        stock += pounds("donations", month) - pounds("shipments", month)
        stock += pounds("transfers", month, "destination") - pounds("transfers", month, "origin")
