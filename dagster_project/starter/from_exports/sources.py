"""The files that `--from` names: found, unpacked, and copied into the inbox."""

import gzip
import hashlib
import re
import shutil
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO

from dagster_project.errors import UsageError
from dagster_project.exports.kinds import COMBINED, KINDS, Kind
from dagster_project.exports.options import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from dagster_project.folder import Folder, replace, visible_files

_CHUNK_BYTES = 1 << 20
_WORKBOOK_PART = re.compile(r"workbook\.(xml|bin)$|^content\.xml$|^\[Content_Types\]\.xml$")
_UNSAFE = re.compile(r'[<>:"|?*\x00-\x1f]')


@dataclass(frozen=True)
class Source:
    path: Path
    """Where its bytes are, unpacked."""
    name: PurePosixPath
    """Its path below what `--from` named."""
    checksum: str
    named: bool
    """Whether `--from` named this very file, which must then be an export."""
    kind: Kind | None
    """That of the folder that it lies in, if this is called after one."""


def find_sources(
    paths: Sequence[Path], folder: Folder, others: Collection[Path], scratch: Path
) -> list[Source]:
    """Each different file once, less the `others` and the data folder's own. Archives unpack to `scratch`."""
    own = [folder.settings, folder.network, folder.reports, folder.published, *(p.resolve() for p in others)]
    sources: dict[str, Source] = {}
    for path in paths:
        for file in visible_files(path) if path.is_dir() else [path]:
            if any(file.resolve().is_relative_to(skipped) for skipped in own):
                continue
            name = PurePosixPath(file.relative_to(path).as_posix() if path.is_dir() else file.name)
            for unpacked, inner, alone in _unpacked(file, name, scratch):
                folders = [part.casefold() for part in (file.resolve().parent.name, *inner.parent.parts)]
                kind = next((kind for part in reversed(folders) for kind in KINDS if kind == part), None)
                source = Source(unpacked, inner, _checksum(unpacked), alone and file == path, kind)
                sources.setdefault(source.checksum, source)
    return list(sources.values())


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _unpacked(file: Path, name: PurePosixPath, scratch: Path) -> Iterator[tuple[Path, PurePosixPath, bool]]:
    """The file or the files in it, each with its name and whether it is the only one."""
    with file.open("rb") as opened:
        start = opened.read(4)
    try:
        if start.startswith(b"\x1f\x8b"):
            inner = name.with_suffix("") if name.suffix.lower() == ".gz" else name
            with gzip.open(file) as packed:
                yield _spill(packed, inner, scratch), inner, True  # type: ignore[arg-type]
        elif start == b"PK\x03\x04" and name.suffix.lower() == ".zip":
            yield from _members(file, name, scratch)
        else:
            yield file, name, True
    except (EOFError, gzip.BadGzipFile, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        raise UsageError(
            f"{file} cannot be unpacked: {error}. Unpack it yourself, or export it again."
        ) from None


def _members(file: Path, name: PurePosixPath, scratch: Path) -> Iterator[tuple[Path, PurePosixPath, bool]]:
    with zipfile.ZipFile(file) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        if any(_WORKBOOK_PART.search(member.filename) for member in members):
            yield file, name, True
            return
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise UsageError(
                f"{file} unpacks to over {MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Unpack it yourself."
            )
        for member in members:
            parts = [_UNSAFE.sub("_", p) for p in re.split(r"[/\\]", member.filename) if p.strip(". ")]
            if parts and not any(part.startswith((".", "~", "__MACOSX")) for part in parts):
                inner = name.parent.joinpath(*parts)
                with archive.open(member) as packed:
                    yield _spill(packed, inner, scratch), inner, len(members) == 1


def _spill(packed: IO[bytes], name: PurePosixPath, scratch: Path) -> Path:
    target = scratch / str(len(list(scratch.iterdir()))) / name.name
    target.parent.mkdir()
    with target.open("wb") as file:
        while chunk := packed.read(_CHUNK_BYTES):
            file.write(chunk)
            if file.tell() > MAX_FILE_BYTES:
                raise UsageError(
                    f"{name} unpacks to over {MAX_FILE_BYTES / 1e6:,.0f} MB. Export fewer months at a time."
                )
    return target


def copy_in(source: Source, kind: str, folder: Folder) -> None:
    """Put a file in the inbox, unless it is there. Another file of its name is left alone."""
    directory, size = folder.inbox / kind, source.path.stat().st_size
    if any(p.stat().st_size == size and _checksum(p) == source.checksum for p in visible_files(directory)):
        return
    folders = [
        part for part in source.name.parent.parts if part.casefold() not in ("inbox", COMBINED, *KINDS)
    ]
    first = directory.joinpath(*folders, source.name.name.lstrip(".~"))
    # A number goes on a folder, since a file's own name can say what it holds.
    names = (first.parent / str(number) / first.name if number > 1 else first for number in count(1))
    target = next(name for name in names if not name.exists())
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.draft")
    shutil.copyfile(source.path, draft)
    replace(draft, target)
