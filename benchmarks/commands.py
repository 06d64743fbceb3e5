"""Times a command as a user meets it: a new process, from start to exit."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from itertools import count
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    cpu_seconds: float = 0.0

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def python(*arguments: str | Path) -> Cost:
    """Wall time, the peak of resident memory with all children's, and their processor time (0 on Windows)."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("FAIRSHARE_")}
    peak = 0
    with tempfile.TemporaryFile("w+") as output:
        start, used = time.perf_counter(), _used_by_children()
        process = psutil.Popen(
            [sys.executable, *arguments], stdout=output, stderr=subprocess.STDOUT, env=environment
        )
        family, samples = [process], count()
        while process.poll() is None:
            with suppress(psutil.Error):
                if next(samples) % 25 == 0:  # finding children is dear
                    family = [process, *process.children()]
            peak = max(peak, sum(map(_resident, family)))
            time.sleep(0.02)
        seconds = time.perf_counter() - start
        if process.returncode:
            output.seek(0)
            sys.exit(f"{arguments} failed:\n{output.read()}")
    return Cost(seconds, peak / 1e6, _used_by_children() - used)


def _resident(process: psutil.Process) -> int:
    with suppress(psutil.Error):
        return process.memory_info().rss
    return 0


def _used_by_children() -> float:
    return os.times().children_user + os.times().children_system


def fairshare(*arguments: str | Path) -> Cost:
    return python("-m", "dagster_project", *arguments)


def typical(costs: list[Cost]) -> Cost:
    seconds, megabytes, cpu_seconds = zip(*costs, strict=True)
    return Cost(median(seconds), max(megabytes), median(cpu_seconds))


def settle(folder: Path) -> None:
    """Date the inbox back, so that the run does not wait for files that might still be being copied."""
    for path in (folder / "inbox").rglob("*"):
        os.utime(path, (time.time() - 60,) * 2)
