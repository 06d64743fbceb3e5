"""The command that writes a control total."""

from datetime import date

import click

from dagster_project.cli.options import MONTH, folder_option
from dagster_project.cli.output import show
from dagster_project.errors import UsageError
from dagster_project.folder import Folder


@click.command()
@click.argument("month", type=MONTH, metavar="MONTH")
@click.argument("kind")
@click.argument("pounds")
@click.option("--county", metavar="NAME", help="The place whose shipments it is the total of. Default: all.")
@folder_option
def total(month: date, kind: str, pounds: str, county: str | None, folder: Folder) -> None:
    """Give a control total from your own report, which MONTH must match.

    KIND is shipments, donations, transfers or inventory. The line goes into control_totals.csv, in place of
    any for the same thing. A month that is off by more than 0.5% is blocked.
    """
    from dagster_project.months import today
    from dagster_project.network.control_totals import add_control_total
    from dagster_project.settings import load_settings
    from dagster_project.text import wording

    settings = load_settings(folder)
    if month < settings.start_month:
        raise UsageError(
            f"{month:%Y-%m} is before start_month, {settings.start_month:%Y-%m}, so it is not analysed."
        )
    if month > today(settings.timezone):
        raise UsageError(f"{month:%Y-%m} has not begun. Check the year.")
    row = add_control_total(folder, month, kind, pounds, county)
    what = row["kind"] + (f" to {row['county']}" if row["county"] else "")
    show(
        f"Wrote {wording.pounds(row['pounds'])} for the {what} of {wording.month_name(month)} to "
        "control_totals.csv. Run `fairshare run` to check the month against it."
    )
