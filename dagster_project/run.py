"""What every step of a run is given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.settings import Settings
from dagster_project.warehouse.database import Database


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
    cores: int = 1
    """How many months may be solved at once."""
