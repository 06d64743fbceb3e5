"""Other processes that take work off a run, so that it uses more than one core.

They talk over `multiprocessing`'s connections, so nothing that they print can pass for an answer. They are
not its processes, since those import the caller's script again.
"""

import gc
import os
import pickle
import secrets
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from importlib import import_module
from multiprocessing.connection import Client, Connection, Listener
from pathlib import Path
from typing import Any, TypeVar

from dagster_project.errors import UsageError
from dagster_project.place_word import place, places, use_place_word

T = TypeVar("T")

MOST_CORES = 4
"""Beyond this, the run's own process cannot store results as fast as they come."""
CALLS_AHEAD = 2
"""A worker's next call waits ready, so that it never idles while the run is busy."""
SERVE = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as workers; workers.serve_calls()"
_START_SECONDS = 60.0
_CALL_SECONDS = 900.0
"""A worker that takes longer to start, or to answer, is ended, and the run does its work."""
_CHANNEL = "FAIRSHARE_WORKER_CHANNEL"


def usable_cores() -> int:
    """FAIRSHARE_CORES, or else those that this process may use."""
    if setting := os.environ.get("FAIRSHARE_CORES", "").strip():
        if not setting.isdecimal() or int(setting) < 1:
            raise UsageError(f"FAIRSHARE_CORES is {setting!r}. Set it to a whole number from 1, or unset it.")
        return int(setting)
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, MOST_CORES)


class Workers:
    """With none started, or if one dies, every call is made in this process. The results are the same."""

    def __init__(self, cores: int = 1) -> None:
        self.cores = cores
        self._started: list[_Worker] = []
        self._apart: list[_Worker] = []
        self._for_calls: _Worker | None = None

    def start(self, *modules: str, most: int | None = None) -> None:
        """Have a worker on each core but the run's own. Each imports the modules at once."""
        for worker in self._started:
            worker.warm(modules)
        with suppress(OSError):
            while len(self._started) < min(most or self.cores, self.cores - 1):
                self._started.append(_Worker(modules))

    def start_for_calls(self, *modules: str) -> None:
        """Start the worker of `call`, which spares the run the time that the modules take to import."""
        self.start(*modules, most=1)
        self._for_calls = next(iter(self._started), None)

    def begin(self, job: Callable[[], T]) -> Callable[[], T | None]:
        """Start a job in a process of its own. Call what this returns for its result, or None."""
        try:
            worker = _Worker(()) if self.cores > 1 else None
        except OSError:
            worker = None
        if not worker:
            return lambda: None
        self._apart.append(worker)
        future = worker.submit(job)

        def result() -> T | None:
            with suppress(_LostError), closing(worker):
                self._apart.remove(worker)
                return future.result()
            return None

        return result

    def close(self) -> None:
        self._for_calls = None
        while self._apart:
            self._apart.pop().close()
        while self._started:
            self._started.pop().close()

    def call(self, function: Callable[..., T], /, *arguments: Any, **options: Any) -> T:
        """Call a function in the worker that has imported its library, if there is one."""
        job = partial(function, *arguments, **options)
        return _outcome(job, self._for_calls.submit(job) if self._for_calls else None)

    def results(self, jobs: Iterable[Callable[[], T]]) -> Iterator[T]:
        """Each job's result, in order. This process does a job itself whenever the workers are busy."""
        waiting: deque[tuple[Callable[[], T], Future[T]]] = deque()
        for job in jobs:
            free = next((worker for worker in self._started if worker.has_room()), None)
            waiting.append((job, free.submit(job) if free else _done_here(job)))
            while waiting and waiting[0][1].done():
                yield _outcome(*waiting.popleft())
        while waiting:
            yield _outcome(*waiting.popleft())


class _LostError(Exception):
    """The worker died, or the call failed there. Made again here, it gives its result or its traceback."""


class _Worker:
    def __init__(self, modules: tuple[str, ...]) -> None:
        sockets = "\\\\.\\pipe" if sys.platform == "win32" else tempfile.gettempdir()
        self._address = f"{sockets}{os.sep}fairshare-{secrets.token_hex(6)}"
        self._key = secrets.token_hex()
        self._channel: Connection | None = None
        self._process = subprocess.Popen(
            [sys.executable, "-c", SERVE, *map(str, sys.path)],
            env=os.environ | {_CHANNEL: f"{os.getpid()} {self._key} {self._address}"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self._courier = ThreadPoolExecutor(max_workers=1)
        self._calls: list[Future[Any]] = []
        self._imported: set[str] = set()
        self._warm = self.submit(partial(_import, ()))
        self.warm(modules)

    def warm(self, modules: tuple[str, ...]) -> None:
        """Import these modules. Until that is done, the worker has no room."""
        if not self._imported.issuperset(modules):
            self._imported.update(modules)
            self._warm = self.submit(partial(_import, modules))

    def submit(self, job: Callable[[], T]) -> Future[T]:
        self._calls.append(self._courier.submit(self._exchange, partial(_in_words, place(), places(), job)))
        return self._calls[-1]

    def has_room(self) -> bool:
        self._calls = [call for call in self._calls if not call.done()]
        return self._warm.done() and self._process.poll() is None and len(self._calls) < CALLS_AHEAD

    def close(self) -> None:
        self._process.kill()
        self._courier.shutdown(cancel_futures=True)
        self._process.wait()
        if self._channel:
            self._channel.close()
        elif sys.platform != "win32":
            Path(self._address).unlink(missing_ok=True)

    def _exchange(self, job: Callable[[], T]) -> T:
        """Have the worker make a call, and wait for its result."""
        try:
            self._channel = self._channel or self._connect()
            self._channel.send(job)
            if not self._channel.poll(_CALL_SECONDS):
                self._process.kill()
                self._channel.close()
            return self._channel.recv()
        except Exception as error:
            raise _LostError from error

    def _connect(self) -> Connection:
        deadline = time.monotonic() + _START_SECONDS
        while self._process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError):  # it does not listen yet
                return Client(self._address, authkey=self._key.encode())
            time.sleep(0.01)
        self._process.kill()
        raise _LostError


def _in_words(one: str, many: str, job: Callable[[], T]) -> T:
    """A job's result, with the run's word for a place in its messages."""
    use_place_word(one, many)
    return job()


def _done_here(job: Callable[[], T]) -> Future[T]:
    """A job's outcome in this process. An error waits its turn too, so that earlier months are stored."""
    future: Future[T] = Future()
    try:
        future.set_result(job())
    except Exception as error:
        future.set_exception(error)
    return future


def _outcome(job: Callable[[], T], future: Future[T] | None) -> T:
    if future:
        with suppress(_LostError):
            return future.result()
    return job()


def _import(modules: tuple[str, ...]) -> None:
    for module in modules:
        import_module(module)


def serve_calls() -> None:
    """A worker's whole life: answer each call until the run ends. An empty answer means that it failed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(100_000)
    run, key, address = os.environ.pop(_CHANNEL).split(" ", 2)
    with Listener(address, authkey=key.encode()) as listener:
        threading.Thread(target=_end_with, args=(int(run), listener), daemon=True).start()
        channel = listener.accept()
    with suppress(EOFError, OSError):
        while True:
            job = channel.recv_bytes()
            try:
                answer = pickle.dumps(pickle.loads(job)())
            except Exception:
                answer = b""
            channel.send_bytes(answer)
    os._exit(0)


def _end_with(run: int, listener: Listener) -> None:
    """End this worker when the run's process goes, even if it was killed before it had connected."""
    import psutil

    with suppress(psutil.Error):
        psutil.Process(run).wait()
    listener.close()
    os._exit(0)
