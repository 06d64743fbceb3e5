"""Other processes that take work off a run, so that it uses more than one core.

They are plain child processes that read pickled calls from a pipe. Unlike those of `multiprocessing`, they
do not import the caller's script again, and they end with the run even when it is killed.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from dagster_project.errors import UsageError

T = TypeVar("T")

MOST_CORES = 4
"""Beyond this, the run's own process cannot store results as fast as they come."""
CALLS_AHEAD = 2
"""A worker's next call waits ready, so that it never idles while the run is busy."""
SERVE = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as workers; workers.serve_calls()"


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
        """Have a worker on each core but the run's own. New ones import the modules at once."""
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
        pipe = subprocess.PIPE
        command = [sys.executable, "-c", SERVE, *map(str, sys.path)]
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        self._courier = ThreadPoolExecutor(max_workers=1)
        self._calls: list[Future[Any]] = []
        self._warm = self.submit(partial(_import, modules))

    def submit(self, job: Callable[[], T]) -> Future[T]:
        self._calls.append(self._courier.submit(self._exchange, job))
        return self._calls[-1]

    def has_room(self) -> bool:
        self._calls = [call for call in self._calls if not call.done()]
        return self._warm.done() and self._process.poll() is None and len(self._calls) < CALLS_AHEAD

    def close(self) -> None:
        self._process.kill()
        self._courier.shutdown(cancel_futures=True)
        with suppress(OSError), self._process:
            pass  # closes the pipes, and waits

    def _exchange(self, job: Callable[[], T]) -> T:
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump(pickle.dumps(job), self._process.stdin)
            self._process.stdin.flush()
            return pickle.loads(pickle.load(self._process.stdout))
        except Exception as error:
            raise _LostError from error


def _done_here(job: Callable[[], T]) -> Future[T]:
    """An error waits its turn too, so that the months before it are stored."""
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
    """A worker's whole life. An empty answer means that the call failed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(100_000)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing a library prints gets among the answers
    with suppress(EOFError, OSError):
        while True:
            job = pickle.load(sys.stdin.buffer)
            try:
                answer = pickle.dumps(pickle.loads(job)())
            except Exception:
                answer = b""
            pickle.dump(answer, answers)
            answers.flush()
    os._exit(0)
