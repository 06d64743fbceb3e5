"""Checks that the pins resolve to wheels, with nothing to compile, wherever bootstrap.py says so."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BOOTSTRAP = runpy.run_path(str(ROOT / "bootstrap.py"))
SYSTEMS = {"windows": "pc-windows-msvc", "macos": "apple-darwin", "linux": "manylinux_2_28"}
PINNED = set(re.findall(r"^\S+==\S+", (ROOT / "constraints.txt").read_text(), re.MULTILINE))


def fault(target: str, python: str) -> str:
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--extra", "dev"]
    command += ["--constraint", "constraints.txt", "--only-binary", ":all:", "--no-header", "--no-annotate"]
    command += ["--python-platform", target, "--python-version", python, "--python", sys.executable]
    macos = {"MACOSX_DEPLOYMENT_TARGET": f"{BOOTSTRAP['OLDEST_MACOS']}.0"}
    done = subprocess.run(command, cwd=ROOT, env=os.environ | macos, capture_output=True, text=True)
    if done.returncode:
        return done.stderr
    unpinned = set(done.stdout.split()) - PINNED
    return f"constraints.txt lacks {sorted(unpinned)}" if unpinned else ""


if __name__ == "__main__":
    faults = []
    for (system, machine), minors in BOOTSTRAP["SUPPORTED"].items():
        for minor in minors:
            faults.append(fault(f"{machine}-{SYSTEMS[system]}", f"3.{minor}"))
            print(f"{system} {machine}, Python 3.{minor}: {faults[-1] or 'all wheels'}", flush=True)
    sys.exit(any(faults))
