"""What `init` once used, kept for programs that call it."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from dagster_project.network.outlines import all_counties
from dagster_project.starter.catalog import label
from dagster_project.starter.need_table import Need, NeedTable


def read_need(path: Path, wanted: Collection[str], year: int | None) -> Need:
    """The people in need, by FIPS code, in each wanted county that the file has: in `year`, or its latest."""
    names = {county.fips: label(county) for county in all_counties()}
    codes = {names.get(code, code): code for code in wanted}
    need = NeedTable(path, year).need(codes)
    return replace(need, people={codes[name]: people for name, people in need.people.items()})
