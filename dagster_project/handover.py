"""What one step's process leaves for the next, so that a run may be split over any number of processes."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from dagster_project.folder import Folder, write_whole
from dagster_project.run import Run
from dagster_project.warehouse.checksums import fingerprint


def leave(run: Run) -> None:
    """Write down how far an unfinished run has come, for `take`."""
    fields = {"read_everything": run.read_everything, "troubles": run.troubles, "began_with": run.began_with}
    note = fields | {"done": sorted(run.done), "ledger": _ledger_state(run.folder)}
    with suppress(OSError):  # without it, the run counts as unfinished, and the next finishes
        write_whole(_file(run.folder), json.dumps(note).encode())


def take(folder: Folder) -> dict[str, Any]:
    """The fields of Run as they were left. The note is removed, so that none outlives a failure or a kill."""
    try:
        note = json.loads(_file(folder).read_bytes())
    except (OSError, ValueError):
        return {}
    finally:
        _file(folder).unlink(missing_ok=True)
    if note.pop("ledger") != _ledger_state(folder):  # a month was accepted or a file forgotten meanwhile
        note["read_everything"] = False
    return note | {"done": set(note["done"]), "began_with": tuple(note["began_with"])}


def _file(folder: Folder) -> Path:
    return folder.private / "handover.json"


def _ledger_state(folder: Folder) -> str:
    return fingerprint(folder.ledger.read_bytes() if folder.ledger.exists() else b"")
