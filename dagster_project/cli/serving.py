"""`fairshare serve`."""

import click

from dagster_project.cli.options import folder_option
from dagster_project.cli.output import say
from dagster_project.folder import Folder


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True, help="The UI's port.")
@folder_option
def serve(port: int, folder: Folder) -> None:
    """Start Dagster's UI and daemon on this computer only, with the schedule and the inbox sensor on."""
    from dagster_project.alerts.last_resort import failures_told
    from dagster_project.settings import load_settings

    with failures_told(folder):
        load_settings(folder)
    from dagster_project.orchestration.server import serve_until_stopped

    serve_until_stopped(folder, port, say)
