"""Where everything lies in a data folder, and how files there are replaced safely."""

import os
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from dagster_project.errors import FairshareError

UNFINISHED = (".tmp", ".part", ".partial", ".filepart", ".crdownload", ".download", "~")
SYSTEM_FILES = (
    "thumbs.db",
    "desktop.ini",
    "__macosx",
    "lost+found",
    "$recycle.bin",
    "system volume information",
)
PAUSES = (0.1, 0.4, 1.5)


@dataclass(frozen=True)
class Folder:
    root: Path

    @property
    def settings(self) -> Path:
        return self.root / "fairshare.toml"

    @property
    def network(self) -> Path:
        return self.root / "network"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def notes(self) -> Path:
        return self.root / "notes.csv"

    @property
    def control_totals(self) -> Path:
        return self.root / "control_totals.csv"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def published(self) -> Path:
        """The history for SQL clients."""
        return self.root / "fairshare.duckdb"

    @property
    def private(self) -> Path:
        return self.root / ".fairshare"

    @property
    def working(self) -> Path:
        """The database that runs write to. Only the holder of the lock opens it."""
        return self.private / "working.duckdb"

    @property
    def snapshot(self) -> Path:
        """The published history again, where no SQL client locks or alters it."""
        return self.snapshots[-1]

    @property
    def snapshots(self) -> list[Path]:
        """Oldest first. Windows will not replace one that a command has open, so the next gets a number."""
        numbered = sorted(self.private.glob("history-[0-9]*.duckdb"))
        return [self.private / "history.duckdb", *numbered]

    @property
    def failure_log(self) -> Path:
        return self.private / "failures.log"

    @property
    def archive(self) -> Path:
        return self.private / "archive"

    @property
    def ledger(self) -> Path:
        return self.archive / "ledger.json"

    @property
    def last_run(self) -> Path:
        return self.private / "last-run.txt"

    @property
    def lock(self) -> Path:
        return self.private / "run.lock"

    @property
    def dagster_home(self) -> Path:
        return self.private / "dagster"


def wal_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


class UnreachableError(FairshareError, OSError):
    """A folder that cannot be listed, or a link that leads nowhere. What it holds is not known."""


def visible_files(directory: Path) -> list[Path]:
    """The files at any depth, less hidden ones, Office's lock files and unfinished downloads.

    Raises UnreachableError rather than take a folder that it cannot see into for an empty one.
    """
    status, found = _status(directory), []
    with _reaching(directory):
        paths = sorted(directory.iterdir()) if status and stat.S_ISDIR(status.st_mode) else []
    for path in paths:
        name = path.name.lower()
        if name.startswith((".", "~")) or name.endswith(UNFINISHED) or name in SYSTEM_FILES:
            continue
        status = _status(path)
        if status and not getattr(status, "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN:
            found += [path] if stat.S_ISREG(status.st_mode) else visible_files(path)
    return found


def _status(path: Path) -> os.stat_result | None:
    """None if nothing is there, not even a link."""
    with _reaching(path):
        try:
            return path.stat()
        except (FileNotFoundError, NotADirectoryError):
            if not os.path.lexists(path):
                return None
    raise UnreachableError(
        f"{path} is a link to a place that is not there. If that is on a shared drive, connect the drive."
    )


@contextmanager
def _reaching(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UnreachableError(
            f"{path} cannot be opened: {error.strerror}. Check who may read it and the folder that it is "
            "in, and that any shared drive is connected."
        ) from error


def shipped_data(name: str) -> Path:
    """The folder `sql` or `expectations`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    packaged = package / "_data" / name
    return packaged if packaged.is_dir() else package.parent / name


def replace(finished: Path, target: Path) -> None:
    """Put a finished file in the target's place in one step, so that no reader sees half of it."""
    with finished.open("r+b") as file:
        os.fsync(file.fileno())
    for pause in PAUSES:  # Windows refuses while a reader or a virus scanner holds the target
        try:
            finished.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    finished.replace(target)


def write_whole(target: Path, content: bytes) -> None:
    """Write a file so that a crash leaves either the old content or the new."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.draft")
    try:
        draft.write_bytes(content)
        replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
