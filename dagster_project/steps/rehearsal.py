"""What a run would make of the data folder: the same steps, on a copy of the database that is thrown away."""

import hashlib
import shutil
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from dagster_project.exports.kinds import COMBINED, Kind, kinds_at
from dagster_project.exports.reader import Export
from dagster_project.folder import Folder, wal_of
from dagster_project.intake.inbox import Scan, scan_inbox
from dagster_project.intake.ingest import take_in
from dagster_project.intake.ledger import load_ledger
from dagster_project.months import today
from dagster_project.network.files import read_network
from dagster_project.run import Run
from dagster_project.settings import Settings
from dagster_project.steps.inventory import inventory
from dagster_project.steps.progress import advance, want
from dagster_project.steps.validation import validation
from dagster_project.warehouse.database import Row, sql_file
from dagster_project.warehouse.opening import open_working


@dataclass(frozen=True)
class Rehearsal:
    months: dict[date, Row]
    """Each month's status and reason after the run, its own_status and cause, and whether it was_complete."""
    warnings: list[Row]
    own_results: list[Row]


@dataclass(frozen=True)
class Candidate:
    """An export to try. One from elsewhere counts as copied into the inbox."""

    file: Path
    kind: Kind
    export: Export
    combined: bool = False
    """Whether it holds several kinds, of which the others are read as a run would."""

    def add_to(self, scan: Scan, folder: Folder) -> None:
        with self.file.open("rb") as content:
            checksum = hashlib.file_digest(content, "sha256").hexdigest()
        top = COMBINED if self.combined else self.kind
        for kind, name in kinds_at(top, _name_in_inbox(folder, self.file, top)):
            scan.checksums[kind, name], scan.at_hand[kind, checksum] = checksum, self.file
        scan.at_hand[self.kind, checksum] = self.export


def rehearse(folder: Folder, settings: Settings, candidate: Candidate | None = None) -> Rehearsal:
    """The caller holds the folder's lock, if it has a working database."""
    with TemporaryDirectory(prefix="fairshare-") as name:
        scratch = Folder(Path(name))
        scratch.private.mkdir()
        for source in filter(Path.exists, (folder.working, wal_of(folder.working))):
            shutil.copyfile(source, scratch.private / source.name)
        with open_working(scratch) as db:
            run = Run(folder, settings, db, today(settings.timezone), lambda _: None)
            was_complete = db.values("SELECT month FROM month_status WHERE status = 'complete'")
            scan = scan_inbox(folder, archive=False)
            if candidate:
                candidate.add_to(scan, folder)
            take_in(run, read_network(folder.network, settings), load_ledger(folder), scan)
            want(db)
            for step in (validation, inventory):
                advance(run, step)
            verdicts = {row["month"]: row for row in db.select("work.verdicts")}
            months = {
                row["month"]: row
                | {"own_status": verdicts[row["month"]]["status"], "cause": verdicts[row["month"]]["cause"]}
                | {"was_complete": row["month"] in was_complete}
                for row in db.rows(sql_file("month_status"))
            }
            return Rehearsal(months, db.select("data_warnings"), db.select("validation_results", own=True))


def _name_in_inbox(folder: Folder, file: Path, kind: str) -> str:
    path, inbox = file.absolute(), folder.inbox.resolve()
    path = path.parent.resolve() / path.name
    top, *rest = path.relative_to(inbox).parts if path.is_relative_to(inbox) else ("",)
    return "/".join(rest) if top.lower() == kind and rest else file.name
