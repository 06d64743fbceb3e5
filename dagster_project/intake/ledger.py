"""The archive's index: which files arrived, in what order, and what the analyst decided.

It lives beside the archived files and outside the database, so that the database can be rebuilt from it.
"""

from datetime import date
from typing import Literal

from pydantic import BaseModel, Field, ValidationError

from dagster_project.errors import FairshareError
from dagster_project.exports.kinds import Kind, inbox_path
from dagster_project.folder import Folder, visible_files, write_whole
from dagster_project.warehouse.migrations import FORMAT_VERSION, refuse_newer

Decision = Literal["accept", "skip"]


class Span(BaseModel):
    """What a file holds of one month."""

    lines: int
    pounds: float
    first_day: date
    last_day: date


class Arrival(BaseModel):
    """One version of one export."""

    kind: Kind
    name: str
    checksum: str
    left: int | None = None
    """The number of the scan that first missed it from the inbox."""
    forgotten: bool = False
    months: dict[date, Span] = Field(default_factory=dict)
    """What it held when it was last readable."""
    forgotten_months: list[date] = Field(default_factory=list)

    def is_stray_in(self, month: date) -> bool:
        """Whether the file is mainly about another month."""
        return 4 * self.months[month].lines < self.months[self.main_month].lines

    @property
    def main_month(self) -> date:
        return max(self.months, key=lambda month: self.months[month].lines)

    @property
    def counting_months(self) -> list[date]:
        return [] if self.forgotten else [m for m in self.months if m not in self.forgotten_months]

    @property
    def in_inbox(self) -> bool:
        return self.left is None

    @property
    def path(self) -> str:
        return inbox_path(self.kind, self.name)


class Ledger(BaseModel):
    format: int = FORMAT_VERSION
    arrivals: list[Arrival] = Field(default_factory=list)
    decisions: dict[date, Decision] = Field(default_factory=dict)
    still_enforced: dict[date, list[str]] = Field(default_factory=dict)
    """The checks that a month passed when it was accepted. Accepting excuses no fault that came later."""
    reported: list[date] = Field(default_factory=list)
    """The months completed in format 1. While their lines stay the same, checks that it lacked only warn."""
    reported_lines: dict[date, str] = Field(default_factory=dict)
    """A hash of what each of those months' lines came to."""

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

    def versions(self, of: Arrival) -> list[Arrival]:
        """Every version of a file, and the copies of them that have left the inbox."""
        same_kind = [a for a in self.arrivals if a.kind == of.kind or a.path == of.path]
        checksums = {arrival.checksum for arrival in same_kind if arrival.name == of.name}
        return [a for a in same_kind if a.name == of.name or (a.checksum in checksums and not a.in_inbox)]

    def arrived_after(self, arrival: Arrival) -> list[Arrival]:
        return self.arrivals[1 + next(i for i, each in enumerate(self.arrivals) if each is arrival) :]

    def replaced(self, month: date, suppliers: list[Arrival]) -> list[Arrival]:
        """The versions that held the month, and of which no copy supplies it now."""
        supplying = {arrival.checksum for arrival in suppliers}
        return [a for a in self.arrivals if month in a.counting_months and a.checksum not in supplying]

    def suppliers(self) -> dict[date, list[Arrival]]:
        """The versions that hold each month, oldest first, less those that a later version replaced."""
        by_month: dict[date, list[Arrival]] = {}
        for arrival in self.arrivals:
            for month in arrival.counting_months:
                earlier = by_month.get(month, [])
                by_month[month] = [*_not_replaced(earlier, arrival), arrival]
        return by_month


def is_leftover(arrival: Arrival, month: date, suppliers: dict[date, list[Arrival]]) -> bool:
    """Whether the month has a few stray lines from a version that was otherwise replaced."""
    return arrival.is_stray_in(month) and arrival not in suppliers.get(arrival.main_month, [])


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
        if visible_files(folder.archive):
            raise FairshareError(
                f"{folder.ledger} is missing. It lists the archived exports: restore it from a backup. To "
                "start again from what is in the inbox, move the folder .fairshare elsewhere."
            )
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
    ledger.format = FORMAT_VERSION
    content = ledger.model_dump_json(indent=1).encode()
    if not folder.ledger.exists() or folder.ledger.read_bytes() != content:
        write_whole(folder.ledger, content)
