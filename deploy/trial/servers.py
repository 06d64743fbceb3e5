"""PostgreSQL, Redis and other processes of the trial's own, on loopback and in its temporary folder."""

import os
import pwd
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar

import psutil

T = TypeVar("T")

LOOPBACK = "127.0.0.1"
PATIENCE_SECONDS = 900
"""It only keeps a fault from hanging the trial."""


class Servers(ExitStack):
    """Ends all that it started as it closes."""

    def __init__(self, place: Path) -> None:
        super().__init__()
        self.place = place
        self.running: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, name: str, *command: str | Path, **options: Any) -> None:
        with (self.place / f"{name}.log").open("wb") as log:
            self.running[name] = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True, **options
            )
        self.callback(self.kill, name)

    def family(self, name: str) -> list[psutil.Process]:
        with suppress(psutil.Error):
            first = psutil.Process(self.running[name].pid)
            return [first, *first.children(recursive=True)]
        return []

    def kill(self, name: str) -> None:
        """Outright and with all its children, as when its machine loses power."""
        if name in self.running:
            for process in self.family(name):
                with suppress(psutil.Error):
                    process.kill()
            self.running.pop(name).wait()

    def wait_for(self, what: str, find: Callable[[], T | None], every: float = 0.2) -> T:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := find()):
            if ended := [name for name, process in self.running.items() if process.poll() is not None]:
                raise RuntimeError(f"{ended[0]} stopped while the trial waited for {what}.")
            if time.monotonic() > deadline:
                raise RuntimeError(f"The trial gave up waiting for {what}.")
            time.sleep(every)
        return found

    def postgres(self, zone: str = "America/Chicago") -> str:
        """Start PostgreSQL, and give its URL. West of UTC, Dagster takes each new run to be hours old.

        PostgreSQL refuses to run as root, so root lends it the user nobody.
        """
        home, port, password = self.place / "postgres", str(_free_port()), secrets.token_hex()
        home.mkdir(mode=0o700)
        (home / "password").write_text(password)
        options: dict[str, Any] = {"cwd": home}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            self.place.chmod(0o711)
            for path in (home, home / "password"):
                os.chown(path, nobody.pw_uid, nobody.pw_gid)
            options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        # Dagster connects anew for each event, and the usual scram-sha-256 is slow by design.
        account = ["--username=dagster", "--pwfile=password", "--auth=md5"]
        create = [
            _program("initdb"),
            "--pgdata=data",
            "--no-sync",
            "--no-locale",
            "--encoding=UTF8",
            *account,
        ]
        subprocess.run(create, check=True, stdout=subprocess.DEVNULL, **options)
        address = ["-h", LOOPBACK, "-p", port]
        settings = ["-k", "", "-F", "-c", f"timezone={zone}"]
        self.start("postgres", _program("postgres"), "-D", "data", *address, *settings, **options)
        self.callback(self._stop_postgres)
        ask = [_program("pg_isready"), "--quiet", *address]
        self.wait_for("PostgreSQL", lambda: subprocess.run(ask).returncode == 0)
        return f"postgresql+psycopg2://dagster:{password}@{LOOPBACK}:{port}/postgres"

    def _stop_postgres(self) -> None:
        """Killed, it would leave its shared memory behind."""
        self.running["postgres"].send_signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            self.running["postgres"].wait(timeout=20)
            del self.running["postgres"]

    def redis(self) -> str:
        """Start Redis, and give its URL."""
        port, password = str(_free_port()), secrets.token_hex()
        settings = ["--bind", LOOPBACK, "--port", port, "--requirepass", password, "--save", ""]
        self.start("redis", _program("redis-server"), *settings, cwd=self.place)
        log = self.place / "redis.log"
        self.wait_for("Redis", lambda: "Ready to accept connections" in log.read_text())
        return f"redis://:{password}@{LOOPBACK}:{port}/0"

    def last_words(self) -> str:
        logs = sorted(self.place.glob("*.log"))
        return "\n".join(f"----- {log.name}\n{log.read_text(errors='replace')[-4000:]}" for log in logs)


def _program(name: str) -> str:
    """Debian keeps PostgreSQL's server programs off the PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    if found := shutil.which(name) or (debian and str(debian[-1])):
        return found
    sys.exit(f"The trial needs {name}. On Debian: apt-get install postgresql redis-server")


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]
