"""Times a command as a user meets it: a new process, from start to exit."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def python(*arguments: str | Path) -> Cost:
    """Wall time, and the peak of resident memory, sampled every 20 ms."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("FAIRSHARE_")}
    peak = 0
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = psutil.Popen(
            [sys.executable, *arguments], stdout=output, stderr=subprocess.STDOUT, env=environment
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        seconds = time.perf_counter() - start
        if process.returncode:
            output.seek(0)
            sys.exit(f"{arguments} failed:\n{output.read()}")
    return Cost(seconds, peak / 1e6)


def fairshare(*arguments: str | Path) -> Cost:
    return python("-m", "dagster_project", *arguments)


def typical(costs: list[Cost]) -> Cost:
    return Cost(median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def settle(folder: Path) -> None:
    """Date the inbox back, so that the run does not wait for files that might still be being copied."""
    for path in (folder / "inbox").rglob("*"):
        os.utime(path, (time.time() - 60,) * 2)
