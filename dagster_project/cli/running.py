"""The commands that run the job."""

import click

from dagster_project.cli.options import folder_option, folder_option_with_default
from dagster_project.cli.output import say, show
from dagster_project.cli.progress_bar import progress_bar
from dagster_project.errors import FairshareError, UsageError
from dagster_project.folder import Folder, visible_files
from dagster_project.months import add_months, today


@click.command()
@folder_option
def run(folder: Folder) -> None:
    """Read what is new, advance every ready month, alert and publish."""
    _run(folder)


@click.command()
@folder_option
def rebuild(folder: Folder) -> None:
    """Work the database out again from the archived exports. Old alerts are not sent again."""
    _run(folder, rebuild=True)


@click.command()
@folder_option_with_default("fairshare-demo")
@click.pass_context
def demo(context: click.Context, folder: Folder) -> None:
    """Make a data folder of simulated history, run it, and say where to look."""
    from dagster_project.demo import write_demo

    marker = folder.private / "demo"
    if not marker.exists() or not marker.read_bytes():
        if not marker.exists() and visible_files(folder.root):
            raise UsageError(f"{folder.root} is not empty and is no demo. Name a new folder with --dir.")
        folder.private.mkdir(parents=True, exist_ok=True)
        marker.touch()
        marker.write_text(
            write_demo(folder.root, add_months(today("America/New_York"), -1)), encoding="utf-8"
        )
    show(marker.read_text(encoding="utf-8") + "\n")
    context.invoke(run, folder=folder)
    show("\nThen try, in that folder:\n  fairshare status\n  fairshare alerts --full\n  fairshare plan")


@click.command()
@folder_option
def report(folder: Folder) -> None:
    """Write the HTML report again."""
    from dagster_project.locking import locked
    from dagster_project.report import write_reports
    from dagster_project.text.wording import counted

    with locked(folder, say):
        written = write_reports(folder, say)
    show(f"{counted(len(written), 'page')} changed. Open {folder.reports / 'index.html'}")


def _run(folder: Folder, *, rebuild: bool = False) -> None:
    from dagster_project.cli.summary import problems, summary
    from dagster_project.orchestration.running import run_folder
    from dagster_project.warehouse.history import open_history

    with progress_bar() as draw:
        outcome = run_folder(folder.root, say, rebuild=rebuild, draw=draw)
    with open_history(folder) as db:
        show("\n".join(summary(db, folder)))
        troubles = [*problems(db), *outcome.troubles]
    if troubles:
        raise FairshareError("\n".join(troubles))
