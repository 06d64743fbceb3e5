"""The commands that run the job."""

import click

from dagster_project.cli.options import folder_option, folder_option_with_default
from dagster_project.cli.output import say, show
from dagster_project.errors import FairshareError, UsageError
from dagster_project.folder import Folder, visible_files
from dagster_project.months import add_months, today


@click.command()
@folder_option
def run(folder: Folder) -> None:
    """Read what is new, advance every ready month, alert and publish."""
    from dagster_project.orchestration.locking import locked

    with locked(folder, say):
        troubles = [] if _nothing_is_new(folder) else _run_job(folder)
    _close(folder, troubles)


@click.command()
@folder_option
def rebuild(folder: Folder) -> None:
    """Work the database out again from the archived exports. Old alerts are not sent again."""
    from dagster_project.orchestration.locking import locked
    from dagster_project.warehouse.opening import discard_working

    with locked(folder, say):
        discard_working(folder)
        troubles = _run_job(folder)
    _close(folder, troubles)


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
    from dagster_project.orchestration.locking import locked
    from dagster_project.report import write_reports
    from dagster_project.text.wording import counted

    with locked(folder, say):
        written = write_reports(folder)
    show(f"{counted(len(written), 'page')} changed. Open {folder.reports / 'index.html'}")


def _nothing_is_new(folder: Folder) -> bool:
    from dagster_project.orchestration.freshness import is_up_to_date
    from dagster_project.settings import load_settings

    try:
        up_to_date = is_up_to_date(folder, load_settings(folder))
    except FairshareError:
        return False  # the job reports it, with an alert
    if up_to_date:
        say("Nothing is new.")
    return up_to_date


def _run_job(folder: Folder) -> list[str]:
    from dagster_project.orchestration.session import open_run

    with open_run(folder, say) as run:
        say(f"Reading {folder.inbox}")
        from dagster_project.definitions import build_definitions
        from dagster_project.orchestration.launch import launch

        launch(build_definitions(folder.root), run)
    if run.failure:
        raise run.failure
    return list(dict.fromkeys(run.troubles))


def _close(folder: Folder, troubles: list[str]) -> None:
    from dagster_project.cli.summary import problems, summary
    from dagster_project.warehouse.history import open_history

    with open_history(folder) as db:
        show("\n".join(summary(db, folder)))
        troubles = [*problems(db), *troubles]
    if troubles:
        raise FairshareError("\n".join(troubles))
