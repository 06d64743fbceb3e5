"""`fairshare init`."""

from datetime import date
from pathlib import Path

import click

from dagster_project.cli.options import MONTH, folder_option
from dagster_project.cli.output import show
from dagster_project.errors import UsageError
from dagster_project.folder import Folder

_TABLE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command()
@folder_option
@click.option("--name", help="The food bank's name, for reports and alerts.")
@click.option("--start-month", type=MONTH, help="The first month to analyse. Default: last month.")
@click.option(
    "--state", metavar="STATES", help='The state of your counties, such as GA, or several: "GA,SC".'
)
@click.option("--counties", metavar="NAMES", help='Such as "Clarke,Banks". Default: all those of the state.')
@click.option("--centers", type=_TABLE, help="The Census Bureau's county centers of population.")
@click.option("--need", type=_TABLE, help="A Map the Meal Gap or SAIPE county table, as downloaded.")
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
) -> None:
    """Make a data folder with commented settings and templates.

    Run it again to add counties or fill in blanks. It keeps whatever you have written.
    """
    from dagster_project.starter.catalog import Catalog
    from dagster_project.starter.counties import CountiesFile
    from dagster_project.starter.templates import lay_out

    if need_year and not need:
        raise UsageError("--need-year chooses a year of the table that --need names. Add --need FILE.")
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


def _next_steps(folder: Folder, month_chosen: bool) -> list[str]:
    from dagster_project.network.files import read_network
    from dagster_project.settings import load_settings

    steps = []
    try:
        read_network(folder.network, load_settings(folder))
    except UsageError as error:
        steps += str(error).splitlines()
    if not month_chosen:
        steps.append("Check that start_month in fairshare.toml is the first month that your exports cover.")
    where = "" if folder.root == Path.cwd().resolve() else f' --dir "{folder.root}"'
    return [
        *steps,
        "Put your exports, as they are, in inbox/donations and inbox/shipments. Moves between facilities go "
        "in inbox/transfers, and a stock count from the start of the first month in inbox/inventory.",
        f"Try each with: fairshare check FILE{where}",
        f"Then: fairshare run{where}",
    ]
