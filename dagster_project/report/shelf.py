"""The reports folder, with a note of what each file was made from and of the bytes that it then had."""

import json
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from dagster_project.folder import Folder, write_whole


class Shelf:
    def __init__(self, folder: Folder) -> None:
        self.reports, self.notes_file = folder.reports, folder.private / "reports.json"
        self.written: list[Path] = []
        self.notes: dict[str, str] = {}
        self.old_notes: dict[str, str] = {}
        with suppress(ValueError, TypeError):  # without the notes, every page is drawn and compared
            self.old_notes = dict(json.loads(_read(self.notes_file)))

    def has(self, name: str, source: str) -> bool:
        """Whether the file is as it was made from that source."""
        if self.old_notes.get(name) != self._describe(name, source):
            return False
        self.notes[name] = self.old_notes[name]
        return True

    def note(self, name: str, source: str) -> None:
        self.notes[name] = self._describe(name, source)

    def keep(self, name: str, draw: Callable[[], bytes], source: str) -> None:
        """Draw a page only if its source or its file is not as noted."""
        if not self.has(name, source):
            self.put(name, draw())
            self.note(name, source)

    def put(self, name: str, content: bytes) -> None:
        if _read(path := self.reports / name) != content:
            write_whole(path, content)
            self.written.append(path)

    def save(self) -> None:
        """Also removes the workbooks of plans that no longer stand, unless someone has changed them."""
        for name, note in self.old_notes.items():
            if name.endswith(".xlsx") and name not in self.notes and name == Path(name).name:
                try:
                    if str(note).endswith(self._describe(name, "")):
                        (self.reports / name).unlink(missing_ok=True)
                except OSError:  # held open: try again next time
                    self.notes[name] = note
        if self.notes != self.old_notes:
            write_whole(self.notes_file, json.dumps(self.notes, indent=0).encode())

    def _describe(self, name: str, source: str) -> str:
        return f"{source} {zlib.crc32(_read(self.reports / name))}"


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (FileNotFoundError, PermissionError):  # Excel can lock its workbook against reading too
        return b""
