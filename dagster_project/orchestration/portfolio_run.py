"""Runs the banks of a portfolio side by side on one machine.

Each worker process pays for its imports once and then takes bank after bank. It has one bank at a time, so
a crash or a hang is that bank's alone, and a new worker takes its place.
"""

import gc
import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from pathlib import Path

import psutil

from dagster_project.alerts.last_resort import failures_told, tell
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.locking import is_locked, locked
from dagster_project.orchestration.running import run_folder
from dagster_project.portfolio.banks import banks_in, note_failure, own_alert_urls

PATIENCE_MINUTES = 30
MOST_WORKER_BYTES = 700_000_000
"""A worker that holds more than this after a bank is replaced."""


@dataclass(frozen=True)
class BankOutcome:
    ran: bool = False
    """False if nothing was new."""
    failure: str | None = None
    troubles: tuple[str, ...] = ()
    """What went wrong without stopping its run."""


@dataclass(frozen=True)
class Errand:
    root: Path
    bank: str
    crash: str | None = None
    """If set, the bank is not run: its readers are told of this instead."""


def run_bank(errand: Errand) -> BankOutcome:
    """Do an errand, as a worker does, and say how it ended."""
    folder = Folder((errand.root / errand.bank).resolve())
    try:
        with own_alert_urls(errand.root, errand.bank):
            if not errand.crash:
                outcome = run_folder(folder.root, cores=1)
                return BankOutcome(outcome.ran, None, outcome.troubles)
            from dagster_project.alerts.failures import report_failure

            if _is_busy(folder):
                tell(folder, FairshareError(errand.crash))
            else:
                with failures_told(folder), locked(folder, lambda _text: None):
                    report_failure(folder, FairshareError(errand.crash))
            return BankOutcome()
    except FairshareError as error:
        return BankOutcome(failure=str(error))
    except Exception as error:
        return BankOutcome(failure=f"The run failed: {type(error).__name__}: {error}")


def run_portfolio(
    root: Path | str,
    jobs: int = 1,
    say: Callable[[str], None] = lambda _text: None,
    *,
    patience_minutes: float = PATIENCE_MINUTES,
    work: Callable[[Errand], BankOutcome] = run_bank,
) -> dict[str, BankOutcome]:
    """Run every bank, `jobs` at a time, and say how each run ended. `portfolio.publish` comes after it.

    Workers are spawned, so a script must call this under `if __name__ == "__main__":`.
    """
    root = Path(root).expanduser().resolve()
    with failures_told(Folder(root)):
        banks = banks_in(root)
    errands = deque(Errand(root, bank) for bank in sorted(banks, key=lambda bank: _is_busy(banks[bank])))
    outcomes: dict[str, BankOutcome] = {}
    workers: list[_Worker] = []
    try:
        while errands or workers:
            while errands and len(workers) < jobs:
                workers.append(_Worker(work, errands.popleft()))
            wait([worker.pipe for worker in workers], timeout=1)
            for worker in list(workers):
                errand, outcome = worker.errand, worker.outcome(patience_minutes)
                if outcome is None:
                    continue
                if not errand.crash:
                    outcomes[errand.bank] = outcome
                    note_failure(root, errand.bank, outcome.failure)
                    how = "failed" if outcome.failure else "done" if outcome.ran else "nothing is new"
                    say(f"[{len(outcomes)}/{len(banks)}] {errand.bank}: {how}")
                    if worker.lost:
                        errands.append(Errand(root, errand.bank, outcome.failure))
                if errands and worker.is_fit():
                    worker.give(errands.popleft())
                else:
                    worker.end(at_once=worker.lost)
                    workers.remove(worker)
    finally:
        for worker in workers:
            worker.end(at_once=True)
    return {bank: outcomes[bank] for bank in banks}


def _is_busy(folder: Folder) -> bool:
    """Whether another run holds a bank. Such a bank goes last, since its worker has to wait."""
    with suppress(OSError):
        return folder.lock.exists() and is_locked(folder)
    return False


class _Worker:
    def __init__(self, work: Callable[[Errand], BankOutcome], errand: Errand) -> None:
        context = multiprocessing.get_context("spawn")  # as on Windows; a fork would copy DuckDB's threads
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, work), daemon=True)
        self._process.start()
        theirs.close()
        self.lost = False
        self.give(errand)

    def give(self, errand: Errand) -> None:
        self.errand, self._since = errand, time.monotonic()
        with suppress(OSError):  # if it has died, `outcome` finds that
            self.pipe.send(errand)

    def outcome(self, patience_minutes: float) -> BankOutcome | None:
        """How its errand ended, or None while it is at work."""
        alive = self._process.is_alive()
        with suppress(EOFError, OSError):
            if self.pipe.poll():
                return self.pipe.recv()
            if alive and time.monotonic() - self._since < 60 * patience_minutes:
                return None
            if alive:
                self.lost = True
                return BankOutcome(
                    failure=f"The run was ended after {patience_minutes:g} minutes. Run this bank alone with "
                    "`fairshare run` to see where it stops, or give it longer with --timeout."
                )
        self.lost = True
        self._process.join(5)
        return BankOutcome(
            failure=f"The run's process died, with exit code {self._process.exitcode}. The machine may have "
            "run out of memory: try fewer --jobs, or run this bank alone with `fairshare run`."
        )

    def is_fit(self) -> bool:
        with suppress(psutil.Error):
            return not self.lost and psutil.Process(self._process.pid).memory_info().rss < MOST_WORKER_BYTES
        return False

    def end(self, *, at_once: bool) -> None:
        """An idle worker ends when its pipe closes. A run that is cut off is finished by the next."""
        self.pipe.close()
        self._process.join(0 if at_once else 10)
        if self._process.is_alive():
            with suppress(psutil.Error):
                for solver in psutil.Process(self._process.pid).children(recursive=True):
                    solver.kill()
            self._process.kill()
            self._process.join()


def _serve(pipe: Connection, work: Callable[[Errand], BankOutcome]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.set_threshold(100_000)  # as the command line does
    with suppress(EOFError, OSError):
        while True:
            outcome = work(pipe.recv())
            gc.collect()
            pipe.send(outcome)
    gc.freeze()  # so that exiting does not scan the libraries' objects


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
