"""Installs fairshare into .venv if that is needed, then runs its tests or one of its commands.

python bootstrap.py demo    any fairshare command, with its options
python bootstrap.py test    the tests, with any of pytest's options
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / "python")


def install(extras: str) -> None:
    pins = (ROOT / "pyproject.toml").read_bytes() + (ROOT / "constraints.txt").read_bytes()
    wanted = hashlib.sha256(pins + os.fsencode(ROOT)).hexdigest()
    stamp = VENV / "fairshare-installed.txt"
    if stamp.exists() and stamp.read_text() in (wanted + extras, wanted + "[dev]"):
        return
    print(f"Installing fairshare into {VENV}. This takes a few minutes, once.", file=sys.stderr)
    pip = [PYTHON, "-m", "pip", "--disable-pip-version-check", "install", "--quiet"]
    for command in (
        [sys.executable, "-m", "venv", str(VENV)],
        [*pip, "--constraint", "constraints.txt", "--editable", f".{extras}"],
        [PYTHON, "-m", "compileall", "-q", "dagster_project", "solvers"],
    ):
        if subprocess.call(command, cwd=ROOT):
            sys.exit("The installation failed: see above. It needs the internet and 2 GB of disk.")
    stamp.write_text(wanted + extras)


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036
        sys.exit("fairshare needs Python 3.11 or later.")
    os.environ["PATH"] = os.pathsep.join([str(SCRIPTS), os.environ.get("PATH", "")])
    if arguments[:1] == ["test"]:
        install("[dev]")
        return subprocess.call(
            [
                PYTHON,
                "-m",
                "pytest",
                "--numprocesses=auto",
                "--maxprocesses=4",
                "--dist=worksteal",
                *arguments[1:],
            ],
            cwd=ROOT,
        )
    install("")
    return subprocess.call([PYTHON, "-m", "dagster_project", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
