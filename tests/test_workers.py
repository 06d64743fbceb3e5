import os
import subprocess
import sys
import time
from contextlib import closing
from functools import partial

import psutil
import pytest

from dagster_project.errors import UsageError
from dagster_project.place_word import use_place_word, worded
from dagster_project.workers import Workers, usable_cores
from tests.processes import assert_all_end


@pytest.fixture
def workers():
    with closing(Workers(2)) as started:
        started.start_for_calls("json")
        assert started.call(os.getpid) != os.getpid()
        yield started


def test_results_come_in_order_from_both_processes(workers):
    assert list(workers.results(partial(pow, n, 2) for n in range(50))) == [n * n for n in range(50)]
    pids = list(workers.results([partial(time.sleep, 0.2), os.getpid, os.getpid]))[1:]
    assert pids[0] != os.getpid() == pids[1]


def test_an_error_is_raised_in_its_turn(workers):
    results = workers.results(partial(divmod, 6, n) for n in (3, 0, 2, 0))
    assert next(results) == (2, 0)
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_what_a_worker_prints_or_cannot_be_sent_does_no_harm(workers):
    assert workers.call(os.write, 1, b"noise") == 5
    assert workers.call(lambda: "local") == "local"
    assert workers.call(os.getpid) != os.getpid()


def test_a_dead_workers_calls_are_made_here(workers):
    psutil.Process(workers.call(os.getpid)).kill()
    assert workers.call(os.getpid) == os.getpid()
    assert list(workers.results([partial(abs, -1)] * 3)) == [1, 1, 1]


def test_a_worker_ends_with_a_run_that_is_killed():
    program = (
        "import os; from dagster_project.workers import Workers; workers = Workers(2);"
        "workers.start_for_calls(); print(workers.call(os.getpid), flush=True); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as run:
        worker = psutil.Process(int(run.stdout.readline()))
        run.kill()
    assert_all_end([worker])


def customized(tmp_path, monkeypatch, code):
    (tmp_path / "sitecustomize.py").write_text(code)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    return closing(Workers(2))


@pytest.mark.parametrize("line", ["Company Python 3", "Managed by IT"])
def test_a_python_that_prints_as_it_starts_still_works(tmp_path, monkeypatch, line):
    with customized(tmp_path, monkeypatch, f"print({line!r}, flush=True)") as workers:
        workers.start_for_calls()
        assert workers.call(os.getpid) != os.getpid()


@pytest.mark.parametrize("code", ["import time; time.sleep(600)", "import os; os._exit(3)"])
def test_a_worker_that_never_starts_holds_nothing_up(tmp_path, monkeypatch, code):
    monkeypatch.setattr("dagster_project.workers._START_SECONDS", 0.3)
    with customized(tmp_path, monkeypatch, code) as workers:
        workers.start_for_calls()
        assert workers.call(os.getpid) == os.getpid()


def test_a_worker_that_stops_answering_is_ended(workers, monkeypatch):
    worker = psutil.Process(workers.call(os.getpid))
    worker.suspend()
    monkeypatch.setattr("dagster_project.workers._CALL_SECONDS", 0.2)
    assert workers.call(os.getpid) == os.getpid()
    assert_all_end([worker])


def test_a_worker_uses_the_banks_word_for_a_place(workers):
    use_place_word("parish")
    assert workers.call(worded, "2 counties") == "2 parishes"


def test_the_setting_for_cores(monkeypatch):
    monkeypatch.setenv("FAIRSHARE_CORES", "3")
    assert usable_cores() == 3
    monkeypatch.setenv("FAIRSHARE_CORES", "many")
    with pytest.raises(UsageError, match="FAIRSHARE_CORES is 'many'"):
        usable_cores()
