"""One run at a time in a data folder. The system frees the lock of a run that is killed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.settings import read_text

PATIENCE_SECONDS = 3600


@contextmanager
def locked(folder: Folder, say: Callable[[str], None]) -> Iterator[None]:
    read_text(folder)  # leave nothing behind in a folder that is no data folder
    folder.private.mkdir(exist_ok=True)
    if is_locked(folder):
        say("Another run is at work in this folder. Waiting for it to finish.")
    lock = FileLock(folder.lock)
    try:
        lock.acquire(timeout=PATIENCE_SECONDS)
    except Timeout:
        raise FairshareError(
            f"Another run has held {folder.root} for an hour. End it if it is stuck, and try again."
        ) from None
    try:
        yield
    finally:
        lock.release()


def is_locked(folder: Folder) -> bool:
    try:
        with FileLock(folder.lock, timeout=0):
            return False
    except Timeout:
        return True
