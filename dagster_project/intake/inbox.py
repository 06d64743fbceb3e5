"""Takes a copy of each file in the inbox, once it has stopped changing."""

import hashlib
import os
from dataclasses import dataclass, field
from pathlib import Path
from time import sleep, time

from dagster_project.errors import UnreadableFileError
from dagster_project.exports.kinds import COMBINED, KINDS, Kind, inbox_path, kinds_at
from dagster_project.exports.reader import Export, refuse_oversize
from dagster_project.folder import Folder, visible_files, write_whole

SETTLE_SECONDS = 2.0
LONGEST_COPY_SECONDS = 3600
"""Windows lets nobody read a file while it is copied. After this long, that is not the reason."""


@dataclass(frozen=True)
class Unread:
    """A file whose lines are missing from the history."""

    kind: str
    name: str
    problem: str
    checksum: str = ""
    unopened: bool = False
    """True if not even its bytes could be had."""


@dataclass
class Scan:
    """What is in the inbox, by kind and name."""

    checksums: dict[tuple[Kind, str], str | None] = field(default_factory=dict)
    """None for a file that was not taken."""
    copying: list[Unread] = field(default_factory=list)
    refused: list[Unread] = field(default_factory=list)
    at_hand: dict[tuple[Kind, str], Path | Export] = field(default_factory=dict)
    """By kind and checksum, the files whose content is known to be sound: where each is, or its lines."""


def scan_inbox(folder: Folder, archive: bool = True) -> Scan:
    """Each file's checksum, or why it was not taken. With `archive`, the new ones are copied there."""
    scan = Scan()
    states = {path: _state(path) for path in visible_files(folder.inbox)}
    newest = max((state[1] for state in states.values() if state), default=0) / 1e9
    if archive:
        sleep(min(max(newest + SETTLE_SECONDS - time(), 0), SETTLE_SECONDS))
    for path, state in states.items():
        spelling = path.relative_to(folder.inbox).as_posix().encode(errors="backslashreplace").decode()
        top, _, name = spelling.partition("/")
        if read_as := kinds_at(top, name):
            _take(scan, path, state, read_as, folder.archive if archive else None)
        else:
            remedy = f"Move it into one of the inbox's folders: {', '.join([*KINDS, COMBINED])}."
            scan.refused.append(Unread("", spelling, f"inbox/{spelling} is in no export's folder. {remedy}"))
    return scan


def _take(
    scan: Scan,
    path: Path,
    state: tuple[int, int] | None,
    read_as: list[tuple[Kind, str]],
    archive: Path | None,
) -> None:
    """Add one file to the scan, under each kind and name that it is read as."""
    scan.checksums |= dict.fromkeys(read_as)
    where = inbox_path(*read_as[0])
    try:
        content = _settled_content(path, where, state)
    except UnreadableFileError as error:
        unopened = isinstance(error.__cause__, OSError)
        scan.refused += [Unread(*key, str(error), unopened=unopened) for key in read_as]
        return
    if content is None:
        problem = f"{where} is still being copied, or another program holds it. The next run reads it."
        scan.copying += [Unread(*key, problem, unopened=True) for key in read_as]
        return
    checksum = hashlib.sha256(content).hexdigest()
    scan.checksums |= dict.fromkeys(read_as, checksum)
    if archive:
        path = archive / checksum
        if path.exists() and path.stat().st_size == len(content):
            return
        write_whole(path, content)
    scan.at_hand |= {(kind, checksum): path for kind, _ in read_as}


def _state(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _may_be_arriving(path: Path) -> bool:
    """Whether the file is new, and its permissions do not explain why it cannot be opened."""
    try:
        status = path.stat()
    except OSError:
        return False
    created = status.st_ctime if os.name == "nt" else 0  # elsewhere, a change of permissions sets it too
    return time() - max(status.st_mtime, created) < LONGEST_COPY_SECONDS and os.access(path, os.R_OK)


def _settled_content(path: Path, where: str, state: tuple[int, int] | None) -> bytes | None:
    """The file's bytes, or None if it seems still to be on its way."""
    try:
        refuse_oversize(path, where)
        content = path.read_bytes()
    except OSError as error:
        if isinstance(error, FileNotFoundError) or _may_be_arriving(path):
            return None
        remedy = "Close any program that holds it, and check who may read it."
        raise UnreadableFileError(f"{where} cannot be opened: {error.strerror}. {remedy}") from error
    return content if _state(path) == state else None
