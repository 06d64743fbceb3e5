"""Shows long work as a bar on a terminal. A log gets plain lines instead."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from dagster_project.cli.output import printable

LOOK = "  {desc:<20} {bar:30} {n_fmt} of {total_fmt} {unit}, {remaining} left"


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int, str], None] | None]:
    """What draws the bar, given the work, its parts done and in all, and their name. None off a terminal."""
    bars: dict[str, Any] = {}

    def clear() -> None:
        while bars:
            bars.popitem()[1].close()

    def draw(work: str, done: int, total: int, unit: str) -> None:
        from tqdm import tqdm

        if work not in bars or done >= total:
            clear()
        if done < total:
            if work not in bars:
                bars[work] = tqdm(
                    desc=printable(work), total=total, unit=f"{unit}s", bar_format=LOOK, leave=False
                )
            bars[work].total = total
            bars[work].update(done - bars[work].n)

    try:
        yield draw if sys.stderr.isatty() else None
    finally:
        clear()
