"""The archive's index: which files arrived, in what order, and what the analyst decided.

It lives beside the archived files and outside the database, so that the database can be rebuilt from it.
"""

from datetime import date
from typing import Literal

from pydantic import BaseModel, Field, ValidationError

from dagster_project.errors import FairshareError
from dagster_project.exports.kinds import Kind
from dagster_project.folder import Folder, write_whole
from dagster_project.warehouse.migrations import FORMAT_VERSION, refuse_newer

Decision = Literal["accept", "skip"]


class Arrival(BaseModel):
    """One version of one export."""

    kind: Kind
    name: str
    checksum: str
    left: int | None = None
    """The number of the scan that first missed it from the inbox."""
    forgotten: bool = False
    months: list[date] = Field(default_factory=list)
    """The months that it held when it was last readable."""

    @property
    def in_inbox(self) -> bool:
        return self.left is None

    @property
    def path(self) -> str:
        return f"inbox/{self.kind}/{self.name}"


class Ledger(BaseModel):
    format: int = FORMAT_VERSION
    arrivals: list[Arrival] = Field(default_factory=list)
    decisions: dict[date, Decision] = Field(default_factory=dict)

    def note_inbox(self, present: dict[tuple[Kind, str], str | None]) -> None:
        """Record each name's checksum. None stands for a file that is there but could not be taken yet."""
        scan = 1 + max((arrival.left or 0 for arrival in self.arrivals), default=0)
        known = set()
        for arrival in filter(lambda a: a.in_inbox, self.arrivals):
            key = (arrival.kind, arrival.name)
            if key in present and present[key] in (None, arrival.checksum):
                known.add(key)
            else:
                arrival.left = scan
        # Of identical files the first counts, and "x.csv" is a likelier original than "Copy of x.csv".
        for kind, name in sorted(present.keys() - known, key=lambda key: (len(key[1]), key)):
            if checksum := present[kind, name]:
                self.arrivals.append(Arrival(kind=kind, name=name, checksum=checksum))

    def forget(self, kind: Kind, name: str) -> None:
        """Withdraw every version of a file, and the copies of them that have left the inbox."""
        same_kind = [arrival for arrival in self.arrivals if arrival.kind == kind]
        checksums = {arrival.checksum for arrival in same_kind if arrival.name == name}
        for arrival in same_kind:
            if arrival.name == name or (arrival.checksum in checksums and not arrival.in_inbox):
                arrival.forgotten = True

    def forget_earlier(self, kind: Kind, name: str) -> None:
        """Withdraw all but the latest version of a file."""
        for arrival in [a for a in self.arrivals if (a.kind, a.name) == (kind, name)][:-1]:
            arrival.forgotten = True

    def suppliers(self) -> dict[date, list[Arrival]]:
        """The versions that hold each month, oldest first, less those that a later version replaced."""
        by_month: dict[date, list[Arrival]] = {}
        for arrival in filter(lambda a: not a.forgotten, self.arrivals):
            for month in arrival.months:
                earlier = by_month.get(month, [])
                by_month[month] = [*_not_replaced(earlier, arrival), arrival]
        return by_month


def _not_replaced(earlier: list[Arrival], new: Arrival) -> list[Arrival]:
    """A new version also replaces the copies of the old that are gone, such as its name before a renaming."""
    old = {a.checksum for a in earlier if (a.kind, a.name) == (new.kind, new.name)}
    return [
        a
        for a in earlier
        if not (a.kind == new.kind and a.checksum in old and (a.name == new.name or not a.in_inbox))
    ]


class _Version(BaseModel):
    format: int


def load_ledger(folder: Folder) -> Ledger:
    if not folder.ledger.exists():
        return Ledger()
    content = folder.ledger.read_bytes()
    try:
        refuse_newer(_Version.model_validate_json(content).format, folder.ledger)
        return Ledger.model_validate_json(content)
    except ValidationError:
        raise FairshareError(
            f"{folder.ledger} is damaged. It lists the archived exports: restore it from a backup."
        ) from None


def save_ledger(folder: Folder, ledger: Ledger) -> None:
    content = ledger.model_dump_json(indent=1).encode()
    if not folder.ledger.exists() or folder.ledger.read_bytes() != content:
        write_whole(folder.ledger, content)
