"""Which banks a portfolio holds, and what keeps their runs apart."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dagster_project.errors import UsageError
from dagster_project.folder import Folder, write_whole

ALERT_URLS = "FAIRSHARE_ALERT_URLS"

_SYSTEM_FOLDERS = re.compile(
    r"lost\+found|system volume information|found\.\d+|recovery|[$#@~].*", re.IGNORECASE
)
"""What file systems and file servers keep at the top of a volume, closed to users."""


def banks_in(root: Path) -> dict[str, Folder]:
    """The data folders directly inside `root`, by name. Raises UsageError where there is none.

    A folder that has lost its settings still counts, so that it is named as broken rather than dropped.
    """
    inside = sorted(root.iterdir(), key=lambda path: path.name) if root.is_dir() else []
    banks: dict[Path, str] = {}
    for path in inside:
        if not path.name.startswith(".") and _is_bank(Folder(path)):
            banks.setdefault(path.resolve(), path.name)  # a second link to one folder is no second bank
    if Folder(root).settings.is_file():
        raise UsageError(
            f"{root} is one bank's data folder: use `fairshare run` for it. A portfolio is a folder that "
            "holds data folders, and has no fairshare.toml of its own."
        )
    if not banks:
        raise UsageError(
            f"There is no data folder in {root}. Give each bank a folder of its own there, "
            "with `fairshare init --dir`."
        )
    return {name: Folder(path) for path, name in banks.items()}


def database_of(root: Path) -> Path:
    """The path of the portfolio's published tables."""
    return root / "portfolio.duckdb"


def _is_bank(folder: Folder) -> bool:
    try:
        return folder.settings.exists() or folder.inbox.is_dir() or folder.ledger.exists()
    except OSError:  # a bank that may not be opened must be named as failed, and not dropped
        return not _SYSTEM_FOLDERS.fullmatch(folder.root.name)


def alert_variable(name: str) -> str:
    """The variable with one bank's secret alert URLs: FAIRSHARE_ALERT_URLS_BLUE_RIDGE for blue-ridge."""
    return f"{ALERT_URLS}_{re.sub(r'[^A-Z0-9]', '_', name.upper())}"


@contextmanager
def own_alert_urls(root: Path, name: str) -> Iterator[None]:
    """While a bank runs, FAIRSHARE_ALERT_URLS holds that bank's URLs alone.

    The plain variable names no bank, so honouring it would send every bank's alerts to one bank's readers.
    """
    variable, shared = alert_variable(name), os.environ.get(ALERT_URLS)
    own = os.environ.get(variable, "")
    if own and (alike := [n for n in banks_in(root) if n != name and alert_variable(n) == variable]):
        raise UsageError(
            f"{variable} could be meant for {name} or for {alike[0]}. Rename one of the folders."
        )
    os.environ.pop(ALERT_URLS, None)
    os.environ.update({ALERT_URLS: own} if own else {})
    try:
        yield
    finally:
        os.environ.pop(ALERT_URLS, None)
        os.environ.update({} if shared is None else {ALERT_URLS: shared})


def note_failure(root: Path, name: str, problem: str | None) -> None:
    """Keep why a bank's last run failed, or with None that it did not. The bank's folder may be the fault."""
    if problem is None:
        _failure_file(root, name).unlink(missing_ok=True)
    else:
        write_whole(_failure_file(root, name), problem.encode(errors="replace"))


def failure_of(root: Path, name: str) -> str | None:
    """Why a bank's last run failed. None if it did not, or if the bank has since been run well on its own."""
    note, finished = _failure_file(root, name), Folder(root / name).last_run
    try:
        with suppress(OSError):
            if finished.stat().st_mtime_ns > note.stat().st_mtime_ns:
                return None
        return note.read_text(encoding="utf-8")
    except FileNotFoundError:
        return None


def _failure_file(root: Path, name: str) -> Path:
    return Folder(root).private / "failures" / f"{name}.txt"
