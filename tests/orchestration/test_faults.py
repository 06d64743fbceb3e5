import os
import re
import subprocess
import sys
from functools import partial

import duckdb
import pytest

from dagster_project.folder import wal_of
from dagster_project.locking import locked
from dagster_project.warehouse import publishing
from tests.banks import Bank, assert_same_tables
from tests.doomed_run import KILLED, exit_status

DRIFTING = [0.7, 0.7, 0.7, 0.99]

# In the order in which a run meets them, so that each run gets further than the one before.
MOMENTS = [
    "dagster.yaml",
    "work.lines",
    "ledger.json",
    "work.calendar",
    "done validation",
    "done inventory",
    "nadirs",
    "policy_map",
    "truncated_weights",
    "elicited_weights",
    "alerts",
    "DELETE FROM draft.policy_map",
    "history.duckdb",
    "fairshare.duckdb",
    "index.html",
    "UPDATE alerts SET delivered_at",
]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    bank = Bank.small(tmp_path_factory.mktemp("expected")).add_months(DRIFTING)
    bank.steps()
    return bank.tables()


@pytest.fixture
def about_to_drift(bank):
    """Three months are published, and a fourth waits in the inbox."""
    bank.add_months(DRIFTING[:3]).steps()
    bank.published = bank.tables()
    return bank.add_months(DRIFTING[3:], first=3)


@pytest.mark.slow
def test_killed_at_each_stage(about_to_drift, expected, hook):
    bank = about_to_drift
    for moment in MOMENTS:
        assert exit_status(bank.root, moment) == KILLED, moment
        is_new = MOMENTS.index(moment) >= MOMENTS.index("fairshare.duckdb")
        assert_same_tables(bank.tables(), expected if is_new else bank.published)
    bank.cli("run")
    assert_same_tables(bank.tables(), expected)
    assert bank.rows("SELECT kind, delivered_at IS NOT NULL FROM alerts") == [("region_change", True)]
    assert len(hook.messages) == 1
    assert (bank.folder.reports / "2023-04.html").exists()


@pytest.mark.slow
def test_killed_between_sending_and_recording(about_to_drift, hook):
    with about_to_drift.spawn("run") as run:
        hook.on_message = lambda: (run.kill(), run.wait())
        run.stdout.read()
    hook.on_message = lambda: None
    about_to_drift.steps()
    about_to_drift.steps()
    (alert_id,) = about_to_drift.values("SELECT alert_id FROM alerts")
    assert [re.findall(r"Alert (\S+),", message) for message in hook.messages] == [[alert_id]] * 2


@pytest.mark.slow
def test_two_runs_at_once(bank, expected, hook):
    bank.add_months(DRIFTING)
    with locked(bank.folder, print):
        runs = [bank.spawn("run"), bank.spawn("run")]
        assert all("Waiting for it to finish" in run.stdout.readline() for run in runs)
    outputs = [run.communicate()[0] for run in runs]
    assert [run.returncode for run in runs] == [0, 0], outputs
    assert sorted("Nothing is new" in output for output in outputs) == [False, True]
    assert_same_tables(bank.tables(), expected)
    assert len(hook.messages) == 1


def sql_client(bank, statement):
    """Another process: it opens the history to write, runs the statement, and counts months when asked."""
    script = (
        "import duckdb, sys; db = duckdb.connect(sys.argv[1]); db.execute(sys.argv[2]); print(flush=True)\n"
        "for _ in sys.stdin: print(db.execute('SELECT count(*) FROM nadirs').fetchone()[0], flush=True)"
    )
    command = [sys.executable, "-c", script, bank.folder.published, statement]
    client = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    client.stdout.readline()
    return client


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows does not replace an open file: see the next test")
def test_a_client_that_holds_the_history_neither_blocks_nor_corrupts(about_to_drift, expected):
    bank = about_to_drift
    with sql_client(bank, "DELETE FROM inventory") as client:
        assert wal_of(bank.folder.published).exists()
        assert bank.json("sql", "SELECT count(*) AS n FROM inventory") == [{"n": 3}]
        bank.cli("run")
        assert client.communicate("\n")[0] == "3\n"
    assert_same_tables(bank.tables(), expected)


@pytest.mark.slow
def test_a_history_that_cannot_be_replaced_holds_nothing_else_up(about_to_drift, expected, hook, monkeypatch):
    bank, replace = about_to_drift, publishing.replace

    def as_on_windows(draft, target):
        if target == bank.folder.published:
            raise PermissionError(13, "in use")
        replace(draft, target)

    with monkeypatch.context() as patch:
        patch.setattr(publishing, "replace", as_on_windows)
        assert "held open by another program" in bank.cli("run", status=1).output
    assert len(hook.messages) == 1
    assert len(bank.json("sql", "FROM elicited_weights")) == 4
    bank.cli("run")
    assert_same_tables(bank.tables(), expected)


@pytest.mark.slow
def test_a_solver_failure_alerts_once_and_leaves_the_history_whole(about_to_drift, expected, hook):
    bank, settings = about_to_drift, about_to_drift.folder.settings.read_text()
    bank.write("fairshare.toml", settings.replace("[model]", '[model]\ncbc_path = "no-such-cbc"'))
    for _ in range(2):
        assert "no CBC program at no-such-cbc" in bank.cli("run", status=1).output
    assert_same_tables(bank.tables(), bank.published)
    assert bank.values("SELECT kind FROM alerts") == ["run_failure"]
    assert len(hook.messages) == 1
    assert "The last run did not finish" in bank.cli("status").output
    bank.write("fairshare.toml", settings)
    bank.cli("run")
    assert_same_tables(bank.tables(), expected)
    assert "The last run did not finish" not in bank.cli("status").output


@pytest.mark.slow
@pytest.mark.parametrize("rooms", [(2_000, 1_000_000), (1_000_000, 2_000)], ids=["full", "filling"])
def test_a_full_disk_leaves_the_history_whole(about_to_drift, expected, hook, rooms):
    """With the larger room the outbox can still be written."""
    resource = pytest.importorskip("resource")
    bank = about_to_drift
    for room in rooms:
        run = bank.spawn("run", preexec_fn=partial(resource.setrlimit, resource.RLIMIT_FSIZE, (room, room)))
        output = run.communicate()[0]
        assert run.returncode == 1, output
        assert "Check that the disk has room" in output
        assert "Traceback" not in output
    assert_same_tables(bank.tables(), bank.published)
    assert sum("The fairshare run failed" in message for message in hook.messages) == 1
    bank.cli("run")
    assert_same_tables(bank.tables(), expected)
    assert sum("The fairshare run failed" in message for message in hook.messages) == 1
    assert sum("to Region 2" in message for message in hook.messages) == 1


@pytest.mark.slow
@pytest.mark.parametrize("lost", [["working"], ["working", "snapshot", "published"]], ids=["one", "all"])
def test_rebuild_restores_the_history_and_repeats_no_alert(bank, expected, hook, lost):
    bank.add_months(DRIFTING).steps()
    for path in list(bank.folder.inbox.rglob("*.csv")):
        path.unlink()
    for name in lost:
        getattr(bank.folder, name).write_bytes(b"damaged" * 5000)
    bank.cli("rebuild")
    assert_same_tables(bank.tables(), expected)
    assert bank.values("SELECT kind FROM alerts") == ["region_change"]
    assert len(hook.messages) == 1


@pytest.mark.parametrize("database", ["working", "published"])
def test_a_newer_format_is_refused_and_left_alone(bank, database):
    bank.steps()
    path = getattr(bank.folder, database)
    with duckdb.connect(path) as db:
        db.execute("UPDATE format_version SET version = 99")
    content = path.read_bytes()
    for command in ("run", "rebuild"):
        assert "newer fairshare (format 99" in bank.cli(command, status=1).output
    assert path.read_bytes() == content
