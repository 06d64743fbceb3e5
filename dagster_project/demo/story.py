"""Two simulated years: a holiday peak, a hurricane, and a lasting change of policy."""

import csv
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from dagster_project.demo.carolina import COAST, FILES, north_carolina
from dagster_project.demo.habit import COUNTY_BIAS, DONATION_NOISE, Habit, vary
from dagster_project.folder import Folder
from dagster_project.months import add_months, month_range
from solvers.criteria import left_lbs
from solvers.values import Floats, Network, Plan

MONTHS = 24
MONTHS_BETWEEN_COUNTS = 3
SEED = 2021
HOLIDAY_DONATIONS = {11: 1.5, 12: 1.6}
OLD_SHARE, NEW_SHARE = 0.73, 0.98

SETTINGS = """\
# Everything in inbox/ is simulated. network/README.md says where the network comes from.
name = "Simulated Carolina Food Bank"
start_month = "{start:%Y-%m}"

# The weights that management says it has: equity, effectiveness, efficiency.
[target]
weights = [0.43, 0.37, 0.20]
"""


@dataclass(frozen=True)
class Story:
    months: list[date]
    hurricane: date
    new_policy: date

    @classmethod
    def ending(cls, last_month: date) -> "Story":
        """Keep the events apart from the start and each other, and the new policy from the holidays."""
        months = month_range(add_months(last_month, 1 - MONTHS), last_month)
        hurricane = next(month for month in months[4:] if month.month == 9)
        new_policy = next(month for month in months[19:] if month.month not in HOLIDAY_DONATIONS)
        return cls(months, hurricane, new_policy)


@dataclass(frozen=True, eq=False)
class Month:
    month: date
    opening: Floats
    donated: Floats
    plan: Plan


def simulate(story: Story, network: Network, usual_donations: Floats) -> Iterator[Month]:
    rng = np.random.default_rng(SEED)
    even = np.ones(len(network.counties))
    old = Habit(OLD_SHARE, vary(even, COUNTY_BIAS, rng))
    storm = old.in_storm([network.counties.index(county) for county in COAST])
    new = Habit(NEW_SHARE, even, share_noise=0.005, county_noise=0.03)
    stock = np.round(usual_donations * (1 - OLD_SHARE) / OLD_SHARE)
    for month in story.months:
        donated = np.round(vary(usual_donations, DONATION_NOISE, rng) * HOLIDAY_DONATIONS.get(month.month, 1))
        manager = new if month >= story.new_policy else storm if month == story.hurricane else old
        plan = manager.plan(network, stock + donated, rng)
        yield Month(month, stock, donated, plan)
        stock = left_lbs(stock + donated, plan)


def write_demo(root: Path, last_month: date) -> str:
    """Write settings, network and exports for the 24 months up to `last_month`, and say what they hold."""
    folder, story = Folder(root), Story.ending(last_month)
    network, usual_donations = north_carolina()
    folder.network.mkdir(parents=True, exist_ok=True)
    for file in FILES.iterdir():
        shutil.copyfile(file, folder.network / file.name)
    folder.settings.write_text(SETTINGS.format(start=story.months[0]), encoding="utf-8")

    facility, county = network.facilities, network.counties
    for month in simulate(story, network, usual_donations):
        exports: dict[str, tuple[Floats, dict[str, tuple[str, ...]]]] = {
            "donations": (month.donated, {"facility": facility}),
            "shipments": (month.plan.shipments, {"facility": facility, "county": county}),
            "transfers": (month.plan.transfers, {"origin": facility, "destination": facility}),
        }
        if month.month in story.months[::MONTHS_BETWEEN_COUNTS]:
            exports["inventory"] = (month.opening, {"facility": facility})
        for kind, (pounds, axes) in exports.items():
            _write_export(folder.inbox / kind / f"{month.month:%Y-%m}.csv", month.month, pounds, axes)
    return (
        f"Simulated {MONTHS} months of a North Carolina food bank, {story.months[0]:%B %Y} to "
        f"{story.months[-1]:%B %Y}. Donations peak each November and December, a hurricane draws food to the "
        f"coast in {story.hurricane:%B %Y}, and from {story.new_policy:%B %Y} the food bank ships about "
        f"{NEW_SHARE:.0%} of its supply evenly, up from {OLD_SHARE:.0%}. County locations and poverty counts "
        "are the US Census Bureau's."
    )


def _write_export(path: Path, month: date, pounds: Floats, axes: dict[str, tuple[str, ...]]) -> None:
    """A line for each facility, or for each route used. `axes` has each dimension's header and names."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["date", *axes, "pounds"])
        for cell in np.argwhere((pounds > 0) | (pounds.ndim == 1)):
            names = [names[index] for names, index in zip(axes.values(), cell, strict=True)]
            writer.writerow([month, *names, round(pounds[tuple(cell)])])
