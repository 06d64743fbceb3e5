"""The processes that a server started, on record, so that they can be ended even if it is killed outright.

A guard process waits for the server to go, and then ends them. Should the guard be killed too, the next
server does.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import psutil

from dagster_project.folder import write_whole

RECORDS = "serving-*.json"


class Family:
    """This process's descendants, on record in a file, with a guard that ends them if it is killed."""

    def __init__(self, place: Path) -> None:
        """The caller holds the server's lock, so whatever is on record in `place` was left behind."""
        for record in place.glob(RECORDS):
            end_recorded(record)
        self._record = place / RECORDS.replace("*", str(os.getpid()))
        self._members: set[psutil.Process] = set()
        self._guard = subprocess.Popen(
            [sys.executable, "-m", __name__, str(self._record)], stdin=subprocess.PIPE, start_new_session=True
        )

    def note(self) -> None:
        """Record the descendants of the moment, and keep earlier ones: a child that dies leaves orphans."""
        members = {process for process in self._members if process.is_running()}
        members |= set(psutil.Process().children(recursive=True))
        if members != self._members:
            self._members = members
            with suppress(OSError, psutil.Error):
                write_whole(self._record, json.dumps([(p.pid, p.create_time()) for p in members]).encode())

    def close(self) -> None:
        self.note()
        _end(self._members)
        with self._guard:
            self._record.unlink(missing_ok=True)


def end_recorded(record: Path) -> None:
    """End the processes on a record. Each is known by its number and time of birth, as numbers recur."""
    found = set()
    with suppress(OSError, ValueError):
        for pid, born in json.loads(record.read_bytes()):
            with suppress(psutil.Error):
                if (process := psutil.Process(pid)).create_time() == born:
                    found.add(process)
    # On Windows the guard's parent is the launcher of its virtual environment, and takes it along.
    _end(found - {psutil.Process(), *psutil.Process().parents()})
    record.unlink(missing_ok=True)


def _with_descendants(processes: Iterable[psutil.Process]) -> set[psutil.Process]:
    found: set[psutil.Process] = set()
    for process in processes:
        with suppress(psutil.Error):
            if process not in found and process.is_running():
                found |= {process, *process.children(recursive=True)}
    return found


def _end(processes: set[psutil.Process]) -> None:
    """Kill them and their descendants outright, since some ignore a request. The next run finishes."""
    for process in processes:  # first, so that none starts another meanwhile
        with suppress(psutil.Error):
            process.suspend()
    processes = _with_descendants(processes)
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
    psutil.wait_procs(processes, timeout=5)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        sys.stdin.buffer.read()  # returns when the server has gone
        end_recorded(Path(sys.argv[1]))
