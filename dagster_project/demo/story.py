"""Two simulated years: a cooler ends waste, a storm, a pantry closes, and a turn from the far counties."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from dagster_project.demo.carolina import COAST, FILES, carolina_territory
from dagster_project.demo.folders import DIRECT, write_exports
from dagster_project.demo.simulation import DAYS_A_MONTH, Change, SimulatedBank, Traits, simulate_bank
from dagster_project.demo.territory import Territory
from dagster_project.folder import Folder
from dagster_project.months import add_months, month_range
from solvers.drift.counties import CountyMonths
from solvers.values import Floats, Network, Plan

MONTHS = 24
SEED = 64
HOLIDAY_DONATIONS = {11: 1.15, 12: 1.2}
TRAITS = Traits(
    MONTHS,
    gaps=0.4,
    stock_days=18,
    direct_share=0.2,
    waste_share=0.01,
    peaks=HOLIDAY_DONATIONS,
    spoilage=(0.22, 0.25, 0.2, 0.23),
)
STORM_TIMES = 3.0
PANTRY_COUNTY, WITHOUT_PANTRY = "Lenoir", 0.35
OLD_SHARE, NEW_SHARE = 1.0, 0.6
"""Of their usual claim, what the far counties keep before the new policy and under it."""

SETTINGS = f"""\
# Everything in inbox/ is simulated. network/README.md says where the network comes from.
name = "Simulated Carolina Food Bank"
start_month = "{{start:%Y-%m}}"

# The stock that this food bank usually holds is kept on purpose, and is not food left over.
[inventory]
working_stock_days = "usual"

# Food that agencies pick up from stores counts for their county, but is not the food bank's to allocate.
[exports.shipments.direct]
source = ["{DIRECT}"]

# The weights that management says it has: equity, effectiveness, efficiency.
[target]
weights = [0.43, 0.37, 0.20]

# No plan moves a county's part of the food by more than this in a month.
[planning]
max_change = 0.15
"""


@dataclass(frozen=True)
class Story:
    months: list[date]
    hurricane: date
    """The storm's month."""
    new_policy: date
    """The first month of the turn from far counties."""
    pantry_closes: date | None = None

    @classmethod
    def ending(cls, last_month: date) -> "Story":
        """Each event has a fixed place among the months, so the story is the same in every season."""
        months = month_range(add_months(last_month, 1 - MONTHS), last_month)
        return cls(months, hurricane=months[7], pantry_closes=months[13], new_policy=months[19])

    def bank(self, territory: Territory | None = None) -> SimulatedBank:
        territory = territory or carolina_territory()
        counties, at = territory.network.counties, self.months.index
        far = CountyMonths.of(territory.network, np.ones((1, len(counties)))).far
        changes = [
            Change([counties.index(county) for county in COAST], STORM_TIMES, at(self.hurricane), months=1),
            Change(np.flatnonzero(far).tolist(), NEW_SHARE / OLD_SHARE, at(self.new_policy)),
        ]
        if self.pantry_closes:
            county = counties.index(PANTRY_COUNTY)
            changes.append(Change([county], WITHOUT_PANTRY, at(self.pantry_closes), pantry_closes=True))
        traits = replace(TRAITS, months=len(self.months), start=self.months[0])
        return simulate_bank(SEED, traits, changes, territory)


@dataclass(frozen=True, eq=False)
class Month:
    month: date
    opening: Floats
    donated: Floats
    plan: Plan


def simulate(story: Story, network: Network, usual_donations: Floats) -> Iterator[Month]:
    """What passed through the facilities. `Story.bank` has direct food and waste as well."""
    bank = story.bank(replace(carolina_territory(), network=network, usual_lbs=usual_donations))
    return map(Month, bank.months, bank.opening, bank.donated, bank.plans)


def write_demo(root: Path, last_month: date) -> str:
    """Write settings, network and exports for the 24 months up to `last_month`, and say what they hold."""
    folder, story = Folder(root), Story.ending(last_month)
    folder.network.mkdir(parents=True, exist_ok=True)
    for file in FILES.iterdir():
        shutil.copyfile(file, folder.network / file.name)
    folder.settings.write_text(SETTINGS.format(start=story.months[0]), encoding="utf-8")
    cooler = story.months[len(TRAITS.spoilage)]
    notes = f"month,note\n{cooler:%Y-%m},New cooler in use\n{story.hurricane:%Y-%m},Hurricane on the coast\n"
    folder.notes.write_text(notes, encoding="utf-8")
    bank = story.bank()
    write_exports(bank, folder, agencies=True)
    days = DAYS_A_MONTH * bank.opening.sum() / bank.shipped.sum()
    return (
        f"Simulated {MONTHS} months of a North Carolina food bank, {story.months[0]:%B %Y} to "
        f"{story.months[-1]:%B %Y}. It keeps about {days:.0f} days of stock, and its agencies "
        f"pick up about {TRAITS.direct_share:.0%} of the food from stores. Four things happen: a new cooler "
        f"ends most of its waste in {cooler:%B %Y}, a storm "
        f"draws food to the coast in {story.hurricane:%B %Y}, {PANTRY_COUNTY} County loses its main pantry "
        f"in {story.pantry_closes:%B %Y}, and from {story.new_policy:%B %Y} the food bank sends less to its "
        "farthest counties. County locations and poverty counts are the US Census Bureau's."
    )
