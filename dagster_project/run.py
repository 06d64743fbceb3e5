"""What every step of a run is given."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.settings import Settings
from dagster_project.text.wording import counted
from dagster_project.warehouse.database import Database
from dagster_project.workers import Workers

PROGRESS_EVERY_SECONDS = 3.0

Draw = Callable[[str, int, int, str], None]
"""Is given the work's name, how many of its parts are done, how many there are, and what a part is."""


@dataclass(eq=False)
class Run:
    folder: Folder
    settings: Settings
    db: Database
    today: date
    say: Callable[[str], None]
    """Reports progress."""
    doing: str = "starting"
    """For the message, should the run fail."""
    read_everything: bool = False
    """Set once the inbox has been read and no file was left for later."""
    done: set[str] = field(default_factory=set)
    """The outputs handed out. Dagster can run any selection of them."""
    finished: bool = False
    """Set once every month is up to date and published."""
    failure: FairshareError | None = None
    troubles: list[str] = field(default_factory=list)
    """What went wrong without stopping the run, and is tried again by the next."""
    workers: Workers = field(default_factory=Workers)
    read_ahead: dict[str, Callable[[], Any]] = field(default_factory=dict)
    """By its path in the folder, how to collect an export that a worker is reading: see `intake.ahead`."""
    draw: Draw | None = None
    """Shows progress as a bar, in place of lines."""
    opened_with: tuple[str, str] = ("", "")
    """The state of the inputs and of the calendar when this process opened the folder."""
    began_with: tuple[str, str] = ("", "")
    """The same for the process that read the inbox, which may be an earlier one."""
    _counted: tuple[str, float] = field(default=("", 0.0), init=False, repr=False)

    def count(self, work: str, done: int, total: int, unit: str = "month") -> None:
        """Report how far a piece of work is: as a bar, or as a line at its start and every few seconds."""
        if self.draw:
            self.draw(work, done, total, unit)
        elif done < total:
            last_work, said_at = self._counted
            if work != last_work or time.monotonic() - said_at > PROGRESS_EVERY_SECONDS:
                self.say(f"  {work}: {counted(total - done, unit)} to go")
                self._counted = (work, time.monotonic())
