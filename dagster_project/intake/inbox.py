"""Takes a copy of each file in the inbox, once it has stopped changing."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from time import sleep, time

from dagster_project.errors import UnreadableFileError
from dagster_project.exports.kinds import KINDS, Kind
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


@dataclass
class Scan:
    checksums: dict[tuple[Kind, str], str | None] = field(default_factory=dict)
    """None for a file that was not taken."""
    copying: list[Unread] = field(default_factory=list)
    refused: list[Unread] = field(default_factory=list)
    at_hand: dict[tuple[Kind, str], Path | Export] = field(default_factory=dict)
    """By kind and checksum, the files whose content is known to be sound: where each is, or its lines."""


def scan_inbox(folder: Folder, archive: bool = True) -> Scan:
    scan = Scan()
    states = {path: _state(path) for path in visible_files(folder.inbox)}
    newest = max((state[1] for state in states.values() if state), default=0) / 1e9
    if archive:
        sleep(min(max(newest + SETTLE_SECONDS - time(), 0), SETTLE_SECONDS))
    for path, state in states.items():
        spelling = path.relative_to(folder.inbox).as_posix().encode(errors="backslashreplace").decode()
        top, _, name = spelling.partition("/")
        kind = next((kind for kind in KINDS if name and kind == top.lower()), None)
        if kind is None:
            name = f"{top}/{name}".rstrip("/")
            remedy = f"Move it into one of the inbox's folders: {', '.join(KINDS)}."
            scan.refused.append(Unread("", name, f"inbox/{name} is in no export's folder. {remedy}"))
            continue
        scan.checksums[kind, name] = None
        where = f"inbox/{kind}/{name}"
        try:
            content = _settled_content(path, where, state)
        except UnreadableFileError as error:
            scan.refused.append(Unread(kind, name, str(error)))
            continue
        if content is None:
            problem = f"{where} is still being copied, or another program holds it. The next run reads it."
            scan.copying.append(Unread(kind, name, problem))
            continue
        checksum = scan.checksums[kind, name] = hashlib.sha256(content).hexdigest()
        copy = folder.archive / checksum
        if not archive:
            scan.at_hand[kind, checksum] = path
        elif not copy.exists() or copy.stat().st_size != len(content):
            write_whole(copy, content)
            scan.at_hand[kind, checksum] = copy
    return scan


def _state(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _settled_content(path: Path, where: str, state: tuple[int, int] | None) -> bytes | None:
    try:
        refuse_oversize(path, where)
        content = path.read_bytes()
    except OSError as error:
        with suppress(OSError):
            status = path.stat()
            if time() - max(status.st_mtime, status.st_ctime) > LONGEST_COPY_SECONDS:
                remedy = "Close any program that holds it, and check who may read it."
                raise UnreadableFileError(f"{where} cannot be opened: {error.strerror}. {remedy}") from error
        return None
    return content if _state(path) == state else None
