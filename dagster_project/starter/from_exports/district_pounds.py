"""The shipments' totals of a bank with districts: by their counties, and those that no district gets."""

from collections.abc import Collection, Iterator

import pandas as pd

from dagster_project.exports.cells import key_of
from dagster_project.starter.catalog import label
from dagster_project.starter.districts.division import Division
from dagster_project.starter.districts.drawing import Districts
from dagster_project.starter.from_exports.gazetteer import Gazetteer, Written
from dagster_project.text.wording import counted, listed, pounds


def shipped_to(totals: pd.DataFrame, districts: Districts, gazetteer: Gazetteer) -> pd.DataFrame:
    """The totals with each district's county as its destination, and its own name under `district`.

    `lacking` marks the rest of what goes to a county that districts replace.
    """
    names = {key_of(name): name for name in districts.homes}
    own = [names.get(key_of(text), "") for text in totals["destination"]]
    totals = totals.assign(district=own, lacking=False)
    if districts.replaced:
        places = list(map(Written, totals["destination"], totals["state"]))
        rest = {p for p in set(places) if p.text and {*gazetteer.candidates(p)} & districts.replaced}
        totals["lacking"] = [place in rest and not name for place, name in zip(places, own, strict=True)]
    for name, home in districts.homes.items():
        totals.loc[totals["district"] == name, ["destination", "state"]] = [label(home), home.state]
    return totals


def lacking_pounds(shipped: pd.DataFrame, served: Collection[Written], division: Division) -> Iterator[str]:
    """A caution about the food that reaches no district, by ZIP code. `shipped` is from `shipped_to`."""
    lacking = shipped["lacking"]
    if division.districts.homes and not division.whole_counties():  # all its ZIP codes are then meant
        beyond = [place not in served for place in map(Written, shipped["destination"], shipped["state"])]
        lacking = lacking | (pd.Series(beyond, shipped.index) & (shipped["zip"] != ""))
    by_code = shipped[lacking].groupby("zip")["pounds"].sum().sort_values(ascending=False)
    if by_code.any():
        codes = [f"{code or 'no ZIP code'} ({pounds(weight)})" for code, weight in by_code.items()]
        yield (
            f"{division.file_name} lacks {counted(len(codes), 'ZIP code')} that got {pounds(by_code.sum())}: "
            f"{listed(codes, 12)}. That food counts as gone outside, until you give each a line in "
            "network/places.csv."
        )
