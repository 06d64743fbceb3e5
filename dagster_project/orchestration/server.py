"""Keeps Dagster's web server and daemon running, and ends them and all that they started."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress

import psutil
from filelock import FileLock, Timeout

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.orchestration.launch import open_instance
from dagster_project.orchestration.locking import locked

LOOPBACK = "127.0.0.1"
STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


def serve_until_stopped(folder: Folder, port: int, say: Callable[[str], None]) -> None:
    stops: list[int] = []
    for name in filter(lambda name: hasattr(signal, name), STOP_SIGNALS):
        if name != "SIGHUP" or signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:  # nohup
            signal.signal(getattr(signal, name), lambda number, _frame: stops.append(number))
    folder.private.mkdir(exist_ok=True)
    try:
        lock = FileLock(folder.private / "serve.lock").acquire(timeout=0)
    except Timeout:
        raise FairshareError(f"`fairshare serve` is already running for {folder.root}.") from None
    if _answers(port):
        raise FairshareError(f"Another program uses port {port}. Choose another with --port.")
    with lock:
        with locked(folder, say), open_instance(folder, launched_by="serve"):
            pass  # sets up its storage, which two children starting at once would fight over
        say(f"Starting Dagster for {folder.root}")
        _supervise(folder, port, say, stops)
    say("Stopped.")


def _supervise(folder: Folder, port: int, say: Callable[[str], None], stops: list[int]) -> None:
    shared = ["--module-name", "dagster_project.definitions", "--attribute", "defs"]
    shared += ["--log-level", "warning", "--code-server-log-level", "error"]
    commands = {
        "web server": [
            "dagster_webserver",
            "--host",
            LOOPBACK,
            "--port",
            str(port),
            "--dagster-log-level",
            "warning",
        ],
        "daemon": ["dagster._daemon", "run"],
    }
    environment = os.environ | {"DAGSTER_HOME": str(folder.dagster_home), "FAIRSHARE_DIR": str(folder.root)}
    family: set[psutil.Process] = set()  # remembered, since a child that dies leaves its own as orphans
    try:
        children = {
            name: subprocess.Popen(
                [sys.executable, "-m", *command, *shared],
                env=environment,
                cwd=folder.dagster_home,
                stdin=subprocess.DEVNULL,
                stdout=sys.stderr,
            )
            for name, command in commands.items()
        }
        announced = False
        while not stops:
            family = {process for process in family if process.is_running()} | _descendants()
            if not announced and (announced := _answers(port)):
                say(
                    f"Dagster is at http://{LOOPBACK}:{port} and is watching {folder.inbox}. Ctrl+C stops it."
                )
            time.sleep(0.5)
            for name, child in children.items():
                if child.poll() is not None and not stops:
                    raise FairshareError(f"Dagster's {name} stopped by itself. Its last words are above.")
    finally:
        _end(family | _descendants())


def _descendants() -> set[psutil.Process]:
    return set(psutil.Process().children(recursive=True))


def _end(processes: set[psutil.Process]) -> None:
    """Without asking, since some ignore the request. A run that is cut off here is finished by the next."""
    for process in processes:  # first, so that none starts another meanwhile
        with suppress(psutil.Error):
            process.suspend()
    processes |= _descendants()
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
    psutil.wait_procs(processes, timeout=5)


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        probe.settimeout(1)
        return probe.connect_ex((LOOPBACK, port)) == 0
