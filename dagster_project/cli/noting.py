"""The command that says what happened in a month."""

from datetime import date

import click

from dagster_project.cli.options import MONTH, folder_option
from dagster_project.cli.output import show
from dagster_project.errors import UsageError
from dagster_project.folder import Folder


@click.command()
@click.argument("month", type=MONTH, metavar="MONTH")
@click.argument("text")
@click.option("--to", "last", type=MONTH, metavar="MONTH", help="The last month that the note covers.")
@click.option("--county", metavar="NAME", help="The place that it is about. Default: the whole food bank.")
@click.option("--exceptional", is_flag=True, help="Raise no alert for it, and keep it out of what is usual.")
@folder_option
def note(
    month: date, text: str, last: date | None, county: str | None, exceptional: bool, folder: Folder
) -> None:
    """Say what happened in MONTH. It adds a line to notes.csv."""
    from dagster_project.intake.notes import add_note
    from dagster_project.network.files import read_network
    from dagster_project.settings import load_settings
    from dagster_project.text.wording import month_name

    settings = load_settings(folder)
    if max(month, last or month) < settings.start_month:
        raise UsageError(
            f"{month:%Y-%m} is before start_month, {settings.start_month:%Y-%m}, so it is not analysed."
        )
    written = {
        "month": f"{month:%Y-%m}",
        "note": text,
        "to_month": f"{last:%Y-%m}" if last else "",
        "county": county or "",
        "exceptional": "yes" * exceptional,
    }
    added = add_note(folder, settings, read_network(folder.network, settings).names, written)
    months = month_name(month) + (f" to {month_name(last)}" if last and last > month else "")
    about = f"{added['county']}, {months}" if added["county"] else months
    show(f"Noted for {about}, in notes.csv. Run `fairshare run` to bring the report up to date.")
    if exceptional:
        show(f"The figures stay. {months} will raise no alert, and count toward no usual level.")
