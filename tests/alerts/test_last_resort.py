"""Failures that the data folder cannot record."""

import os
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from dagster_project.alerts.destinations import Destination
from dagster_project.errors import FairshareError
from dagster_project.locking import locked
from dagster_project.orchestration.running import run_folder
from tests.banks import Bank

NOBODY = 65534


@pytest.fixture
def place(monkeypatch):
    """A folder that any account can reach, with the user's and the system's own folders inside it."""
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o777)
        for variable in ("XDG_CONFIG_HOME", "LOCALAPPDATA", "HOME"):
            monkeypatch.setenv(variable, str(Path(name, "user")))
        monkeypatch.setattr(tempfile, "tempdir", name)
        yield Path(name).resolve()


@contextmanager
def without_privilege():
    """Root may write anywhere, so root tests as nobody."""
    own = os.geteuid()
    os.seteuid(own or NOBODY)
    try:
        yield
    finally:
        os.seteuid(own)


def assert_told_daily(root, hook, monkeypatch, cause):
    for day, messages in (("2024-05-01", 1), ("2024-05-01", 1), ("2024-05-02", 2)):
        monkeypatch.setenv("FAIRSHARE_TODAY", day)
        with pytest.raises(FairshareError, match=cause):
            run_folder(root)
        assert len(hook.messages) == messages
    assert cause in hook.messages[0]
    assert str(root) in hook.messages[0]


def test_a_missing_folder(place, hook, monkeypatch):
    assert_told_daily(place / "share" / "bank", hook, monkeypatch, "There is no fairshare.toml")
    assert not (place / "share").exists()


def test_a_missing_folder_for_an_account_with_no_home(place, hook, monkeypatch):
    (place / "user").touch()
    assert_told_daily(place / "bank", hook, monkeypatch, "There is no fairshare.toml")


def test_a_lock_that_is_never_freed_reaches_the_urls_in_the_settings(place, webhook, monkeypatch):
    bank = Bank.small(place / "bank", f'[alerts]\nurls = ["{webhook.url}"]')
    monkeypatch.setattr("dagster_project.locking.PATIENCE_SECONDS", 0)
    with locked(bank.folder, print):
        assert_told_daily(bank.root, webhook, monkeypatch, "Another run has held")


@pytest.mark.skipif(os.name == "nt", reason="it needs POSIX's permissions")
@pytest.mark.parametrize(
    ("root", "private", "lock"),
    [(0o555, None, None), (0o777, 0o777, 0o444), (0o555, 0o555, 0o666), (0o000, None, None)],
    ids=["read-only", "another account's lock", "read-only but for its lock", "unreadable"],
)
def test_a_folder_that_this_account_may_not_use(place, hook, monkeypatch, root, private, lock):
    bank = Bank.small(place / "bank")
    Destination(hook.url).send("Title", "Body")  # imports what nobody may not be able to
    hook.messages.clear()
    if private:
        bank.write(bank.folder.lock, "").chmod(lock)
        bank.folder.private.chmod(private)
    bank.root.chmod(root)
    with without_privilege():
        assert_told_daily(bank.root, hook, monkeypatch, "Permission denied")


def test_a_destination_that_failed_is_tried_again_the_same_day(place, hook):
    bank = Bank.small(place / "bank")
    shutil.rmtree(bank.root)
    for hook.failing in (True, False, False):
        bank.cli("run", status=2)
    assert len(hook.messages) == 1


def test_an_inbox_that_links_to_a_missing_share_is_a_failure_and_not_late(place, hook):
    bank = Bank.small(place / "bank")
    shutil.rmtree(bank.folder.inbox)
    try:
        bank.folder.inbox.symlink_to(place / "share", target_is_directory=True)
    except OSError:
        pytest.skip("this account may not make links")
    for _ in range(2):
        with pytest.raises(FairshareError, match="inbox"):
            run_folder(bank.root)
    (message,) = hook.messages
    assert "run failed" in message
    assert "fairshare skip" not in message


def test_a_fault_outside_the_job(place, hook, monkeypatch):
    monkeypatch.setenv("FAIRSHARE_CORES", "many")
    assert_told_daily(Bank.small(place / "bank").root, hook, monkeypatch, "FAIRSHARE_CORES")
