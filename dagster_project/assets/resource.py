"""The data folder as a Dagster resource."""

import gc
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Self

import dagster as dg
from pydantic import Field, PrivateAttr

from dagster_project.alerts.last_resort import failures_told
from dagster_project.folder import Folder
from dagster_project.locking import at_work, locked
from dagster_project.portfolio.banks import note_failure, own_alert_urls
from dagster_project.run import Run
from dagster_project.session import open_run
from dagster_project.settings import Settings
from dagster_project.warehouse.database import Database
from dagster_project.workers import Workers, usable_cores

RESOURCE = "fairshare"


class DataFolder(dg.ConfigurableResource):
    """A data folder. From its first use until the process's last step, it is locked and its database open."""

    path: str = Field(description="The data folder, or a portfolio of them.")

    _opened: ExitStack = PrivateAttr(default_factory=ExitStack)
    _runs: dict[str | None, Run] = PrivateAttr(default_factory=dict)
    _run_id: str | None = PrivateAttr(default=None)

    @classmethod
    def around(cls, run: Run) -> dg.ResourceDefinition:
        """The resource for a caller that holds the folder open itself."""
        resource = cls(path=str(run.folder.root))
        resource._runs[None] = run
        return dg.ResourceDefinition.hardcoded_resource(resource)

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        gc.set_threshold(100_000)  # reading a large export makes millions of short-lived lists
        self._opened, self._runs = ExitStack(), {}
        self._run_id = context.run.run_id if context.run else None
        with self._opened:
            yield self

    def open(self, bank: str | None = None) -> Run:
        """The folder, or a portfolio's bank. One is open at a time, so that two runs cannot deadlock."""
        if bank not in self._runs:
            self._runs.clear()
            self._opened.close()
            root = Path(self.path)
            session = self._bank(root, bank) if bank else self._folder(Folder(root))
            self._runs[bank] = self._opened.enter_context(session)
        return self._runs[bank]

    @property
    def db(self) -> Database:
        return self.open().db

    @property
    def folder(self) -> Folder:
        return self.open().folder

    @property
    def settings(self) -> Settings:
        return self.open().settings

    @contextmanager
    def _folder(self, folder: Folder, cores: int | None = None) -> Iterator[Run]:
        say: Callable[[str], None] = dg.get_dagster_logger().info
        with (
            failures_told(folder),
            locked(folder, say),
            at_work(folder, self._run_id),
            open_run(folder, say, workers=Workers(cores or usable_cores()), resumes=True) as run,
        ):
            yield run

    @contextmanager
    def _bank(self, root: Path, bank: str) -> Iterator[Run]:
        """A portfolio's bank, open on one core, since the banks run side by side."""
        try:
            with own_alert_urls(root, bank), self._folder(Folder((root / bank).resolve()), cores=1) as run:
                yield run
        except Exception as error:
            note_failure(root, bank, str(error))
            raise
        if run.failure or run.finished:
            note_failure(root, bank, str(run.failure) if run.failure else None)
