"""`fairshare init`."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click

from dagster_project.cli.options import MONTH, folder_option
from dagster_project.cli.output import show
from dagster_project.errors import UsageError
from dagster_project.folder import Folder, visible_files

if TYPE_CHECKING:
    from dagster_project.starter.from_exports.draft import Wishes

WHERE_TO_GET_NEED = (
    "Get a table of the people in need by county, which decides each one's fair share. Feeding America sends "
    "Map the Meal Gap on request (https://www.feedingamerica.org/research/map-the-meal-gap/by-county). The "
    "Census Bureau's SAIPE poverty counts are a free download (https://www.census.gov/programs-surveys/saipe"
    ".html). Or type your own figures into network/counties.csv."
)
_TABLE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command()
@folder_option
@click.option(
    "--from",
    "exports",
    multiple=True,
    type=click.Path(exists=True, path_type=Path),
    help="An export, or a folder or ZIP of them, to copy in and work the rest out from. Can be repeated.",
)
@click.option("--name", help="The food bank's name, for reports and alerts.")
@click.option(
    "--start-month",
    type=MONTH,
    help="The first month to analyse. Default: from the exports, else last month.",
)
@click.option(
    "--state", metavar="STATES", help='The state of your counties, such as GA, or several: "GA,SC".'
)
@click.option(
    "--counties",
    metavar="NAMES",
    help='Such as "Clarke,Banks". Default: from the exports, else the whole state.',
)
@click.option("--centers", type=_TABLE, help="The Census Bureau's county centers of population.")
@click.option(
    "--need", type=_TABLE, help="People in need by county: Map the Meal Gap, SAIPE or your own list."
)
@click.option("--need-year", type=int, metavar="YEAR", help="The year to take from it. Default: its latest.")
def init(
    folder: Folder,
    name: str | None,
    start_month: date | None,
    state: str | None,
    counties: str | None,
    centers: Path | None,
    need: Path | None,
    need_year: int | None,
    exports: tuple[Path, ...] = (),
) -> None:
    """Make a data folder: from your own exports with --from, or else with templates to fill in.

    Run it again to add counties or fill in blanks. It keeps whatever you have written.
    """
    from dagster_project.starter.catalog import Catalog
    from dagster_project.starter.counties import CountiesFile
    from dagster_project.starter.templates import lay_out

    if need_year and not need:
        raise UsageError("--need-year chooses a year of the table that --need names. Add --need FILE.")
    if exports:
        from dagster_project.starter.from_exports.draft import Wishes
        from dagster_project.starter.need_table import NeedTable

        wishes = Wishes(name, start_month, state, centers, NeedTable(need, need_year) if need else None)
        _from_exports(folder, exports, counties, wishes, tables=[*filter(None, (need, centers))])
        return
    listed, done = None, list[str]()
    if state or counties or centers or need:  # all is looked up first, so that a mistake writes nothing
        listed, catalog = CountiesFile(folder), Catalog(state)
        if not (state or counties or listed.counties):
            raise UsageError('Say which counties you serve, as in --state GA --counties "Clarke,Banks".')
        done += listed.add_codes(catalog)
        if counties or not listed.counties:
            done += listed.add(catalog.find_all(counties) if counties else catalog.counties, catalog)
        done += listed.add_centers(centers)
        if need:
            done += listed.add_need(need, need_year)
    show(f"Data folder: {folder.root}")
    for message in lay_out(folder, name, start_month):
        show(message)
    if listed:
        listed.save()
    show("\n".join([*done, "", "Next:"]))
    for number, step in enumerate(_next_steps(folder, month_chosen=bool(start_month)), 1):
        show(f"{number}. {step}")


def _from_exports(
    folder: Folder, exports: Sequence[Path], counties: str | None, wishes: "Wishes", tables: list[Path]
) -> None:
    from tempfile import TemporaryDirectory

    from dagster_project.starter.catalog import Catalog
    from dagster_project.starter.counties import CountiesFile
    from dagster_project.starter.from_exports.account import account_of
    from dagster_project.starter.from_exports.draft import Draft
    from dagster_project.starter.from_exports.sources import find_sources

    listed = CountiesFile(folder)
    if counties:
        catalog = Catalog(wishes.states)
        list(listed.add(catalog.find_all(counties), catalog))
    with TemporaryDirectory() as scratch:
        draft = Draft(folder, find_sources(exports, folder, tables, Path(scratch)), listed, wishes)
        draft.write()
    show("\n".join([f"Data folder: {folder.root}", *account_of(draft), "", "Next:"]))
    steps = _network_problems(folder)
    if not wishes.need and listed.lacking("people_in_need"):
        steps = [WHERE_TO_GET_NEED, f"Fill it in with: fairshare init --need FILE{_dir_option(folder)}"]
    for number, step in enumerate([*steps, f"Run: fairshare run{_dir_option(folder)}"], 1):
        show(f"{number}. {step}")


def _network_problems(folder: Folder) -> list[str]:
    from dagster_project.network.files import read_network
    from dagster_project.settings import load_settings

    try:
        read_network(folder.network, load_settings(folder))
    except UsageError as error:
        return str(error).splitlines()
    return []


def _dir_option(folder: Folder) -> str:
    return "" if folder.root == Path.cwd().resolve() else f' --dir "{folder.root}"'


def _next_steps(folder: Folder, month_chosen: bool) -> list[str]:
    steps, where = _network_problems(folder), _dir_option(folder)
    if visible_files(folder.inbox):
        return [*steps, f"Run: fairshare run{where}"]
    if not month_chosen:
        steps.append("Check that start_month in fairshare.toml is the first month that your exports cover.")
    return [
        *steps,
        "Put your exports, as they are, in inbox/donations and inbox/shipments. Moves between facilities go "
        "in inbox/transfers, and a stock count from the start of the first month in inbox/inventory.",
        f"Try each with: fairshare check FILE{where}",
        f"Then: fairshare run{where}",
    ]
