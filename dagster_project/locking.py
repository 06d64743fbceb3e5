"""One run at a time in a data folder. The system frees the lock of a run that is killed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from dagster_project.errors import FairshareError, UsageError
from dagster_project.folder import Folder
from dagster_project.settings import read_text

PATIENCE_SECONDS = 3600


@contextmanager
def locked(folder: Folder, say: Callable[[str], None]) -> Iterator[None]:
    """Hold the folder's lock, waiting up to an hour for it. Raises FairshareError if it cannot be had."""
    if "?" in str(folder.root).removeprefix("\\\\?\\"):  # how Windows marks a long path
        raise UsageError(f'DuckDB cannot write under {folder.root}. Rename the folder that has a "?" in it.')
    lock = FileLock(folder.lock)
    try:
        read_text(folder)  # leave nothing behind in a folder that is no data folder
        folder.private.mkdir(exist_ok=True)
        if is_locked(folder):
            say("Another run is at work in this folder. Waiting for it to finish.")
        lock.acquire(timeout=PATIENCE_SECONDS)
    except Timeout as error:
        raise FairshareError(
            f"Another run has held {folder.root} for an hour. End it if it is stuck, and try again."
        ) from error
    except OSError as error:
        raise FairshareError(
            f"The data folder cannot be used: {error}. Check that the disk has room, and that this account "
            f"may write to {folder.root} and to all in {folder.private.name}, {folder.lock.name} included."
        ) from error
    try:
        yield
    finally:
        lock.release()


def is_locked(folder: Folder) -> bool:
    """Whether a run holds the folder now."""
    try:
        with FileLock(folder.lock, timeout=0):
            return False
    except Timeout:
        return True


@contextmanager
def at_work(folder: Folder, run_id: str | None) -> Iterator[None]:
    """Inside the lock, mark which Dagster run holds it. Only a process that is killed leaves its mark."""
    mark = _mark(folder, run_id)
    with suppress(OSError):  # a full disk is for the run to report
        mark.touch()
    try:
        yield
    finally:
        mark.unlink(missing_ok=True)


def killed_runs(folder: Folder) -> list[str]:
    """The Dagster runs that died while they held the folder, on whatever machine. Each is named once."""
    if not any(folder.private.glob(_mark(folder, "*").name)):
        return []
    with suppress(Timeout), FileLock(folder.lock, timeout=0):
        marks = list(folder.private.glob(_mark(folder, "*").name))
        for mark in marks:
            mark.unlink()
        return [mark.suffix[1:] for mark in marks]
    return []


def _mark(folder: Folder, run_id: str | None) -> Path:
    return folder.private / f"at-work.{run_id}"
