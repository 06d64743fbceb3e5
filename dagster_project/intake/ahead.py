"""Has a worker read a large new export while the run is still starting.

The run uses those lines only if it finds the same file and settings itself. Otherwise it reads the file.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dagster_project.folder import Folder, visible_files
from dagster_project.workers import Workers

if TYPE_CHECKING:
    from dagster_project.exports.kinds import Kind
    from dagster_project.exports.reader import Export

LARGE_BYTES = 20_000_000


def read_ahead(folder: Folder, workers: Workers) -> dict[str, Callable[[], Any]]:
    """Start on the largest new file of shipments, and return by its path the call that collects it.

    A file is taken to be new if no archived one has its size.
    """
    with suppress(OSError):
        archived = {path.stat().st_size for path in folder.archive.glob("*")}
        sizes = {path: path.stat().st_size for path in visible_files(folder.inbox / "shipments")}
        if large := [path for path, size in sizes.items() if size > LARGE_BYTES and size not in archived]:
            path = max(large, key=sizes.__getitem__)
            name = path.relative_to(folder.root).as_posix()
            return {name: partial(_collect, workers.begin(partial(_read, folder, path, name, "shipments")))}
    return {}


def _collect(result: Callable[[], Any]) -> Any:
    import_module("dagster_project.intake.suites.warm")  # in time that would be spent waiting
    return result()


def _read(folder: Folder, path: Path, name: str, kind: "Kind") -> "tuple[str, str, Export] | None":
    """The file's checksum, how it was read, and its lines. None if it changed meanwhile."""
    from dagster_project.exports.reader import read_export
    from dagster_project.intake.readings import how_to_read
    from dagster_project.network.files import read_network
    from dagster_project.settings import load_settings

    settings, before = load_settings(folder), path.stat()
    names = read_network(folder.network, settings).names
    export = read_export(path, name, kind, settings, names)
    with path.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    after = path.stat()
    if (before.st_size, before.st_mtime_ns) != (after.st_size, after.st_mtime_ns):
        return None
    # As categories, a million texts cross to the run and into the database in a fraction of the time.
    texts = [name for name, cells in export.lines.items() if cells.dtype.kind == "O" and cells.notna().any()]
    lines = export.lines.astype(dict.fromkeys(texts, "category"))
    return checksum, how_to_read(kind, settings, names), replace(export, lines=lines)
