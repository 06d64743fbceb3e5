"""The frame of every run, from the command line or from Dagster: the database, and what a failure leaves."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

import duckdb
from sqlalchemy.exc import DBAPIError

from dagster_project import handover
from dagster_project.alerts.failures import report_failure
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.freshness import calendar_state, inputs_state, note_up_to_date
from dagster_project.months import today
from dagster_project.run import Run
from dagster_project.settings import load_settings
from dagster_project.warehouse.opening import open_working
from dagster_project.workers import Workers
from solvers.values import SolverError


@contextmanager
def open_run(
    folder: Folder, say: Callable[[str], None], *, workers: Workers | None = None, resumes: bool = False
) -> Iterator[Run]:
    """A Run with the database open, which alerts a failure as it closes. The caller holds the folder's lock.

    With `resumes`, it goes on from the steps of the process before.
    """
    run, workers = None, workers or Workers()
    try:
        earlier = handover.take(folder)
        inputs = inputs_state(folder)
        settings = load_settings(folder)
        with open_working(folder) as db, closing(workers):
            run = Run(folder, settings, db, today(settings.timezone), say, workers=workers)
            run.began_with = run.opened_with = (inputs, calendar_state(settings))
            if resumes:
                vars(run).update(earlier)
            yield run
    except Exception as error:
        failure = explained(error, run.doing if run else "starting")
        report_failure(folder, failure)
        raise failure from failure.__cause__
    if run.failure:
        report_failure(folder, run.failure)
    elif not run.finished:
        if resumes:
            handover.leave(run)
    elif run.read_everything and not run.troubles:
        note_up_to_date(folder, *run.began_with)


def begin_afresh(run: Run) -> None:
    """Forget what earlier steps did, since that says nothing of the inbox that is about to be read."""
    run.done, run.troubles, run.finished, run.read_everything = set(), [], False, False
    run.began_with = run.opened_with


def explained(error: Exception, doing: str) -> FairshareError:
    """Any error as a FairshareError that says what the run was doing and what the user can do."""
    if isinstance(error, FairshareError):
        return error
    if isinstance(error, SolverError):
        remedy = "Check cbc_path and time_limit_seconds under [model] in fairshare.toml."
    elif isinstance(
        error, OSError | duckdb.IOException | duckdb.TransactionException | duckdb.FatalException
    ):
        remedy = "Check that the disk has room and that you may write to the data folder."
    elif isinstance(error, DBAPIError):
        error = error.orig if isinstance(error.orig, Exception) else error
        remedy = (
            "Check that the disk has room. If so, delete .fairshare/dagster, which is only Dagster's log."
        )
    else:
        remedy = "If it happens again, try `fairshare rebuild`, and report it with this message."
    failure = FairshareError(
        f"The run failed ({doing}): {type(error).__name__}: {str(error).rstrip('.')}. {remedy}"
    )
    failure.__cause__ = error
    return failure
