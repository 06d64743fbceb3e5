"""Keeps Dagster's web server and daemon running, and ends them and all that they started."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from dagster_project.alerts.last_resort import tell
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.locking import locked
from dagster_project.orchestration.family import Family
from dagster_project.orchestration.launch import dagster_home, open_instance
from dagster_project.portfolio.banks import banks_in
from dagster_project.text.wording import counted

LOOPBACK = "127.0.0.1"
STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")

# Runs an installed command by this Python, whether or not its environment is on the PATH.
RUN_COMMAND = (
    "import sys; from importlib.metadata import entry_points; del sys.argv[0];"
    "entry_points(group='console_scripts')[sys.argv[0]].load()()"
)

Say = Callable[[str], None]


def serve_until_stopped(folder: Folder, port: int, say: Say) -> None:
    """Serve one data folder until Ctrl+C or another signal to stop."""
    with _serving(folder, port, say) as server:
        with locked(folder, say), open_instance(folder, launched_by="serve"):
            pass  # sets up its storage, which two children starting at once would fight over
        server.supervise("defs", watching=str(folder.inbox))


def serve_portfolio(root: Path, port: int, say: Say) -> None:
    """Serve every bank in `root`, in one deployment, until a signal to stop."""
    banks, folder = banks_in(root), Folder(root)
    with _serving(folder, port, say) as server:
        with open_instance(folder, launched_by="serve", settings="dagster-portfolio.yaml"):
            pass
        server.supervise("portfolio_defs", watching=counted(len(banks), "bank"))


class _Server:
    def __init__(self, folder: Folder, port: int, say: Say, family: Family) -> None:
        self.folder, self.port, self.say, self.family = folder, port, say, family
        self.stopped = False
        for name in filter(lambda name: hasattr(signal, name), STOP_SIGNALS):
            if name != "SIGHUP" or signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:  # nohup
                signal.signal(getattr(signal, name), lambda *_: setattr(self, "stopped", True))

    def supervise(self, definitions: str, watching: str) -> None:
        self.say(f"Starting Dagster for {self.folder.root}")
        address = ["--host", LOOPBACK, "--port", str(self.port)]
        children = {
            "web server": self._start(
                definitions, "dagster-webserver", *address, "--dagster-log-level", "warning"
            ),
            "daemon": self._start(definitions, "dagster-daemon", "run"),
        }
        announced = False
        while not self.stopped:
            self.family.note()
            if not announced and (announced := _answers(self.port)):
                page = f"http://{LOOPBACK}:{self.port}"
                self.say(f"Dagster is at {page} and is watching {watching}. Ctrl+C stops it.")
            time.sleep(0.5)
            for name, child in children.items():
                if child.poll() is not None and not self.stopped:
                    stopped = f"Dagster's {name} stopped by itself"
                    tell(self.folder, FairshareError(f"{stopped}. Start `fairshare serve` again."))
                    raise FairshareError(f"{stopped}. Its last words are above.")

    def _start(self, definitions: str, *command: str) -> subprocess.Popen[bytes]:
        options = ["--module-name", "dagster_project.definitions", "--attribute", definitions]
        options += ["--log-level", "warning", "--code-server-log-level", "error"]
        home = dagster_home(self.folder)
        return subprocess.Popen(
            [sys.executable, "-c", RUN_COMMAND, *command, *options],
            env=os.environ | {"DAGSTER_HOME": str(home), "FAIRSHARE_DIR": str(self.folder.root)},
            cwd=home,
            stdin=subprocess.DEVNULL,
            stdout=sys.stderr,
        )


@contextmanager
def _serving(folder: Folder, port: int, say: Say) -> Iterator[_Server]:
    folder.private.mkdir(exist_ok=True)
    try:
        lock = FileLock(folder.private / "serve.lock").acquire(timeout=0)
    except Timeout:
        raise FairshareError(f"`fairshare serve` is already running for {folder.root}.") from None
    with lock, closing(Family(folder.private)) as family:
        if _answers(port):
            raise FairshareError(f"Another program uses port {port}. Choose another with --port.")
        yield _Server(folder, port, say, family)
    say("Stopped.")


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        probe.settimeout(1)
        return probe.connect_ex((LOOPBACK, port)) == 0
