"""The frame of every run, from the command line or from Dagster: the database, and what a failure leaves."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import duckdb
from sqlalchemy.exc import DBAPIError

from dagster_project.alerts.failures import report_failure
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.months import today
from dagster_project.orchestration.freshness import calendar_state, inputs_state, note_up_to_date
from dagster_project.run import Run
from dagster_project.settings import load_settings
from dagster_project.warehouse.opening import open_working
from solvers.values import SolverError


@contextmanager
def open_run(folder: Folder, say: Callable[[str], None]) -> Iterator[Run]:
    """The caller holds the folder's lock."""
    run = None
    try:
        inputs = inputs_state(folder)
        settings = load_settings(folder)
        calendar = calendar_state(settings)
        with open_working(folder) as db:
            run = Run(folder, settings, db, today(settings.timezone), say)
            yield run
    except Exception as error:
        failure = explained(error, run.doing if run else "starting")
        report_failure(folder, failure)
        raise failure from failure.__cause__
    if run.failure:
        report_failure(folder, run.failure)
    elif run.read_everything and run.finished and not run.troubles:
        note_up_to_date(folder, inputs, calendar)


def explained(error: Exception, doing: str) -> FairshareError:
    """Any error, with what the run was doing and what the user can do."""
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
