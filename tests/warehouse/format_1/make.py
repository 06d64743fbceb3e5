"""Writes folder.zip with the code of the commit that released format 1. It needs the git history.

The bank is simulated. Its April raised a drift alert, which a mail URL with two recipients got. Dale has had
a third of its pounds since September, which raised none. Reports and Dagster's log are left out.
"""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

COMMIT = "ba27b7a"
MAIL_PORT = 18625
"""A destination is known by a hash of its URL, so a test needs this port again."""
HERE = Path(__file__).resolve().parent
PROGRAM = r"""
import os, sys
from dagster_project.months import add_months
from tests.alerts import servers
from tests.banks import START, Bank, month_lines

servers.free_port = lambda: int(sys.argv[2])
mailbox = servers.Mailbox()
os.environ["FAIRSHARE_ALERT_URLS"] = mailbox.url + ",board@example.org"
bank = Bank.small(sys.argv[1], "[alerts]\nlate_after_day = 0")
bank.add_months([0.7] * 3 + [0.99] * 9)
for index in range(8, 12):
    month = add_months(START, index)
    ash, birch, cedar, dale, waste = month_lines(month, 0.99)["shipments"]
    moved = dale[3] * 2 // 3
    lines = [(*ash[:3], ash[3] + moved), birch, cedar, (*dale[:3], dale[3] - moved), waste]
    bank.export("shipments", f"{month:%Y-%m}.csv", lines)
bank.add_settings("[elicitation]\nsurge_ratio = 5\nmin_shift = 0.15")
bank.cli("skip", "2023-06")
bank.cli("run")
assert len(mailbox.messages) == 2
"""


def released_code(commit, place):
    archive = subprocess.check_output(["git", "archive", commit], cwd=HERE.parents[2])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(place, filter="data")
    # Installed, it would have this beside it, and it hashes the version into what it stores.
    (place / "fairshare-0.1.0.dist-info").mkdir()
    (place / "fairshare-0.1.0.dist-info" / "METADATA").write_text("Name: fairshare\nVersion: 0.1.0\n")
    return place


def write_folder(root, code):
    subprocess.run(
        [sys.executable, "-c", PROGRAM, root, str(MAIL_PORT)],
        cwd=code,
        env=os.environ | {"PYTHONPATH": str(code)},
        check=True,
    )


def make(commit, target):
    with tempfile.TemporaryDirectory() as name:
        root = Path(name, "bank")
        write_folder(root, released_code(commit, Path(name, "code")))
        shutil.rmtree(root / "reports")
        shutil.rmtree(root / ".fairshare" / "dagster")
        with zipfile.ZipFile(target, "w", zipfile.ZIP_LZMA) as packed:
            for path in sorted(path for path in root.rglob("*") if path.is_file()):
                packed.write(path, path.relative_to(root))


if __name__ == "__main__":
    make(COMMIT, HERE / "folder.zip")
