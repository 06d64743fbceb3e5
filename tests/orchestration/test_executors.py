"""A run gives the same result however it is spread over processes."""

import os
import subprocess
import sys

import psutil
import pytest

from dagster_project.freshness import is_up_to_date
from dagster_project.intake.ingest import ingest
from dagster_project.locking import locked
from dagster_project.session import open_run
from dagster_project.settings import load_settings
from dagster_project.steps import MONTHLY
from dagster_project.steps.outputs import published_history
from dagster_project.steps.progress import advance, want
from dagster_project.workers import Workers
from tests.assets.running import materialize
from tests.banks import assert_same_tables

BROKEN = "facility,role,latitude,longitude\nMain,branch,north,1\n"


@pytest.mark.slow
def test_a_process_for_each_step_beside_another_librarys_table(bank, hook, tmp_path):
    fresh = bank.add_months([0.7, 0.8]).copy_to(tmp_path / "fresh")
    good = (bank.root / "network/facilities.csv").read_text()

    def fail():
        bank.write("network/facilities.csv", BROKEN)
        assert not materialize(bank, "2023-01", only=["exports"]).success
        bank.write("network/facilities.csv", good)
        return sum("The fairshare run failed" in message for message in hook.messages)

    assert fail() == 1
    command = [sys.executable, "-c", "from tests.process_a_step import main; main()"]
    assert int(subprocess.check_output(command, env=os.environ | {"FAIRSHARE_DIR": str(bank.root)})) > 15
    assert bank.values("SELECT closed_at IS NOT NULL FROM alerts WHERE kind = 'run_failure'") == [True]
    assert is_up_to_date(bank.folder, load_settings(bank.folder))
    fresh.steps()
    assert_same_tables(bank.tables(), fresh.tables())
    assert fail() == 2


@pytest.mark.slow
def test_outputs_handed_out_before_the_inbox_was_read_again_do_not_finish_a_run(bank):
    bank.add_months([0.7]).steps()
    materialize(bank, "2023-02", only=["exports", "alerts", "published_history", "reports"])
    materialize(bank, "2023-02", only=["exports", "alert_deliveries"])
    assert not bank.folder.last_run.exists()


@pytest.mark.slow
def test_months_solved_by_a_worker_give_the_same_tables(bank, tmp_path):
    alone = bank.add_months([0.7, 0.8, 0.99] * 2).copy_to(tmp_path / "alone")
    alone.steps()
    workers = Workers(2)
    workers.start_for_calls("dagster_project.steps")
    worker = psutil.Process(workers.call(os.getpid))
    idle = worker.cpu_times()
    with locked(bank.folder, print), open_run(bank.folder, print, workers=workers) as run:
        ingest(run)
        want(run.db)
        for step in MONTHLY:
            advance(run, step)
        assert worker.cpu_times().user > idle.user
        published_history(run)
    assert not worker.is_running()
    assert_same_tables(bank.tables(), alone.tables())
