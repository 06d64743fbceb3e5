"""Installs fairshare into .venv if that is needed, then runs its tests or one of its commands.

python bootstrap.py demo    any fairshare command, with its options
python bootstrap.py test    the quick tests, with any of pytest's options; --slow for the rest, --all for both
"""

from __future__ import annotations  # so that an old Python gets as far as being told so

import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / "python")

# Where every pinned package has a wheel, and for which Pythons 3.x. .ci/check_wheels.py proves it.
SUPPORTED = {
    ("windows", "x86_64"): range(11, 15),
    ("linux", "x86_64"): range(11, 15),
    ("linux", "aarch64"): range(11, 15),
    ("macos", "x86_64"): range(11, 14),  # watchdog, which Dagster needs, has none for 3.14
    ("macos", "aarch64"): range(11, 14),
}
OLDEST_MACOS = 15  # for cbcbox

# What an installer prints, and what that means. An index that cannot be reached seems to have no packages.
CAUSES = {
    r"No space left|not enough space|Errno 28": "The disk is full. The installation needs 2 GB.",
    r"CERTIFICATE_VERIFY_FAILED": (
        "The package index's certificate is not trusted, as happens behind a company's proxy. "
        "Ask IT for the proxy's certificate, and name that file in the variable PIP_CERT."
    ),
    r"ProxyError|NewConnectionError|NameResolutionError|ConnectTimeout|ReadTimeout": (
        "The package index could not be reached. "
        "Check the internet connection, and HTTPS_PROXY if you are behind a proxy."
    ),
    r"Long Path|WinError 206": "A path is too long for Windows. Move this folder nearer to C:\\.",
    r"Permission denied|Access is denied|WinError 32": (
        "A file in .venv could not be written. "
        "Close any program that uses it, and check that you may write to this folder."
    ),
    r"ensurepip is not": "This Python cannot make environments. On Debian or Ubuntu, install python3-venv.",
    r"No matching distribution|ResolutionImpossible": (
        "The package named above is not offered for this Python and computer. "
        "docs/installing.md lists those that work."
    ),
}


def why_unsupported(target: str, minor: int, macos: str = "") -> str | None:
    """`target` is what this Python was built for, such as win-amd64 or macosx-11.0-arm64."""
    system = "windows" if target.startswith("win") else target.split("-")[0].replace("macosx", "macos")
    machine = target.split("-")[-1].replace("amd64", "x86_64").replace("arm64", "aarch64")
    pythons = SUPPORTED.get((system, machine))
    if pythons is None:
        remedy = (
            " Install the 64-bit x64 Python, which Windows on ARM runs too." if system == "windows" else ""
        )
        return (
            f"The solver CBC (the package cbcbox) is not built for this Python's platform, {target}.{remedy}"
        )
    if minor not in pythons:
        newest = f"3.{pythons[-1]}"
        return (
            f"On this computer fairshare needs Python 3.{pythons[0]} to {newest}, for which Dagster "
            f"and its libraries are built. This is 3.{minor}. Install {newest}, and start this again with it."
        )
    if macos and int(macos.split(".")[0]) < OLDEST_MACOS and macos != "10.16":  # 10.16 stands for any later
        return f"The solver CBC (the package cbcbox) needs macOS {OLDEST_MACOS} or later. This is {macos}."
    return None


def why_it_failed(output: str) -> str:
    causes = (cause for sign, cause in CAUSES.items() if re.search(sign, output))
    return next(causes, "The lines above say why.")


def install_commands(extras: str, uv: str | None) -> list[list[str]]:
    wanted = ["--quiet", "--constraint", "constraints.txt", "--editable", f".{extras}"]
    installer = [PYTHON, "-m", "pip", "--disable-pip-version-check", "install"]
    if uv:  # it compiles nothing unless asked, and every run would then start slowly
        installer = [uv, "pip", "install", "--python", PYTHON, "--compile-bytecode"]
    return [
        [sys.executable, "-m", "venv", str(VENV)],
        [*installer, *wanted],
        [PYTHON, "-m", "compileall", "-q", "dagster_project", "fairshare_aliases", "solvers"],
    ]


def attempt(commands: list[list[str]]) -> str | None:
    """What the first command to fail printed."""
    for command in commands:
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
        if done.returncode:
            return done.stdout + done.stderr or f"{command[0]} ended with status {done.returncode}."
    return None


def install(extras: str) -> None:
    pins = (ROOT / "pyproject.toml").read_bytes() + (ROOT / "constraints.txt").read_bytes()
    wanted = hashlib.sha256(pins + os.fsencode(ROOT)).hexdigest()
    stamp = VENV / "fairshare-installed.txt"
    if stamp.exists() and stamp.read_text() in (wanted + extras, wanted + "[dev]"):
        return
    target = sysconfig.get_platform().replace("universal2", platform.machine())
    reason = why_unsupported(target, sys.version_info.minor, platform.mac_ver()[0])
    if reason:
        sys.exit(reason)
    print(f"Installing fairshare into {VENV}. This takes a few minutes, once.", file=sys.stderr)
    uv = shutil.which("uv")
    # uv does not read pip's settings, which may be the only ones that name a company's index.
    if not uv or attempt(install_commands(extras, uv)):
        output = attempt(install_commands(extras, None))
        if output:
            sys.exit(f"{output}\nThe installation failed. {why_it_failed(output)}")
    stamp.write_text(wanted + extras)


def _pytest_options(given: list[str]) -> list[str]:
    marks = "" if "--all" in given else "slow" if "--slow" in given else "not slow"
    others = [option for option in given if option not in ("--all", "--slow")]
    return ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal", "-m", marks, *others]


def main(arguments: list[str]) -> int:
    os.environ["PATH"] = os.pathsep.join([str(SCRIPTS), os.environ.get("PATH", "")])
    if arguments[:1] == ["test"]:
        install("[dev]")
        return subprocess.call([PYTHON, "-m", "pytest", *_pytest_options(arguments[1:])], cwd=ROOT)
    install("")
    return subprocess.call([PYTHON, "-m", "dagster_project", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
