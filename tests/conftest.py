import gc
import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock

from dagster_project.place_word import use_place_word
from tests.alerts.servers import Mailbox, Webhook
from tests.banks import Bank

gc.set_threshold(100_000)  # as the command line does


@pytest.fixture(scope="session", autouse=True)
def _no_settings_from_outside():
    """A developer's own alert URLs must never get a test's alerts."""
    for name in [name for name in os.environ if name.startswith("FAIRSHARE_")] + ["DAGSTER_HOME"]:
        os.environ.pop(name, None)
    os.environ["FAIRSHARE_CORES"] = "1"  # the tests themselves use them all
    os.environ["NO_PROXY"] = os.environ["no_proxy"] = "127.0.0.1,localhost"


@pytest.fixture(autouse=True)
def _counties_again():
    yield
    use_place_word()


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """`finished(name)` is a reference case or "demo" after a real run. Tests share it: change only a copy."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def bank(name):
        root, done = shared / f"finished-{name}", shared / f"finished-{name}.done"
        with FileLock(shared / f"finished-{name}.lock"):
            if not done.exists():
                shutil.rmtree(root, ignore_errors=True)
                result = Bank(root).cli("demo") if name == "demo" else Bank.case(name, root).cli("run")
                done.write_text(result.stdout, encoding="utf-8")
        ran = Bank(root)
        ran.output = done.read_text(encoding="utf-8")
        return ran

    return bank


@pytest.fixture
def bank(tmp_path):
    """The small bank, with no months yet."""
    return Bank.small(tmp_path / "bank")


@pytest.fixture
def held_open(monkeypatch):
    """Paths that can be neither replaced nor deleted, as on Windows while a program has them open."""
    held = set()

    def refusing(action):
        def attempt(*paths, **options):
            if held & {Path(path) for path in paths}:
                raise PermissionError(13, "The process cannot access the file", str(paths[-1]))
            return action(*paths, **options)

        return attempt

    monkeypatch.setattr(Path, "replace", refusing(Path.replace))
    monkeypatch.setattr(Path, "unlink", refusing(Path.unlink))
    monkeypatch.setattr("dagster_project.folder.PAUSES", ())
    return held


@pytest.fixture
def webhook():
    server = Webhook()
    yield server
    server.stop()


@pytest.fixture
def mailbox():
    server = Mailbox()
    yield server
    server.stop()


@pytest.fixture
def hook(webhook, monkeypatch):
    """A webhook that every run of the test sends its alerts to."""
    monkeypatch.setenv("FAIRSHARE_ALERT_URLS", webhook.url)
    return webhook
