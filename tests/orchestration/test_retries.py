"""The sensor against Dagster's real records: when it tries again, and what is kept."""

import shutil
import time
from datetime import timedelta

import dagster as dg
import pytest

from dagster_project.assets import retries
from dagster_project.definitions import build_definitions
from dagster_project.locking import at_work, locked
from dagster_project.orchestration.launch import log_level, open_instance
from dagster_project.scheduling.automation import JOB
from tests.alerts.servers import free_port
from tests.assets.running import failed_checks, shown

HOUR = 3600


class Deployment:
    def __init__(self, bank, instance, monkeypatch):
        self.bank, self.instance, self.monkeypatch = bank, instance, monkeypatch
        self.definitions = build_definitions(bank.root)

    def tick(self, hours_later=0):
        """The run that the sensor asks for, or why it asks for none."""
        now = time.time() + hours_later * HOUR
        with (
            self.monkeypatch.context() as patch,
            dg.build_sensor_context(self.instance, definitions=self.definitions) as context,
        ):
            patch.setattr(time, "time", lambda: now)
            tick = self.definitions.resolve_sensor_def("inbox").evaluate_tick(context)
        return tick.skip_message or tick.run_requests[0]

    def execute(self, request):
        job = self.definitions.resolve_job_def(JOB)
        return job.execute_in_process(
            log_level("CRITICAL"), self.instance, tags=request.tags, raise_on_error=False
        )

    def add_run(self, request, status, **tags):
        run = dg.DagsterRun(JOB, tags=request.tags | tags, status=dg.DagsterRunStatus[status])
        return self.instance.add_run(run)

    def add_failure(self, request):
        return self.add_run(request, "FAILURE", **{"dagster/failure_reason": "STEP_FAILURE"})


@pytest.fixture
def served(bank, monkeypatch):
    bank.add_months([0.7]).add_settings("[schedule]\nquiet_seconds = 0")
    monkeypatch.setattr("dagster_project.scheduling.automation.calendar_state", lambda _settings: "fixed")
    with open_instance(bank.folder, "serve") as instance:
        yield Deployment(bank, instance, monkeypatch)


@pytest.mark.slow
def test_a_failing_delivery_fails_its_run_backs_off_and_is_pruned(served, monkeypatch):
    monkeypatch.setenv("FAIRSHARE_ALERT_URLS", f"json://127.0.0.1:{free_port()}/nobody")
    served.bank.add_months([0.7, 0.7, 0.99], first=1).steps()  # a drift
    first = served.execute(served.tick())
    assert not first.success
    assert "not delivered" in failed_checks(first)["alert_deliveries", "everything_is_handed_out"].description
    assert "run_failure" not in served.bank.values("SELECT kind FROM alerts")
    keys = set()
    for hours in (1, 2, 4, 8, 16, 24, 24):
        assert "The next try is at" in served.tick(hours - 0.1)
        served.add_failure(request := served.tick(hours + 0.1))
        keys.add(request.run_key)
    assert len(keys) == 7

    monkeypatch.delenv("FAIRSHARE_ALERT_URLS")  # a change is no retry
    assert served.execute(served.tick()).success
    assert len(served.instance.get_run_records()) == 2 + retries.RETRIES_KEPT
    assert len(shown(served.instance, "elicited_weights")) == 4
    assert served.tick(100) == "Nothing is new."


@pytest.mark.slow
def test_work_that_was_cut_off_with_the_server_is_resumed_when_it_is_back(served):
    keys = set()
    for _ in range(2 + retries.QUICK_RETRIES):
        run = served.add_run(request := served.tick(), "STARTED")
        keys.add(request.run_key)
        assert served.tick() == "A run is at work."
        with open_instance(served.bank.folder, "serve"):
            assert served.instance.get_run_by_id(run.run_id).is_failure
    assert served.tick().run_key not in keys


def test_a_run_that_dies_is_resumed_at_once_but_not_for_ever(served, hook):
    folder = served.bank.folder
    for _ in range(1 + retries.QUICK_RETRIES):
        run = served.add_run(served.tick(), "STARTED")
        with locked(folder, print), at_work(folder, run.run_id):
            assert served.tick() == "A run is at work."
            (mark,) = folder.private.glob("at-work*")
        mark.touch()  # as a kill leaves it
    assert not hook.messages
    assert "The next try is at" in served.tick()
    served.tick(0.5)
    assert ["keeps dying" in message for message in hook.messages] == [True]


@pytest.mark.parametrize("zone", [-11, 9])
def test_a_runs_age_is_right_whatever_zone_its_database_is_in(served, monkeypatch, zone):
    """PostgreSQL hands back its own local time, as here. The trial in deploy/ has a real one."""
    read = served.instance.get_run_records

    def local(*arguments, **options):
        records = read(*arguments, **options)
        return [r._replace(update_timestamp=r.update_timestamp + timedelta(hours=zone)) for r in records]

    monkeypatch.setattr(served.instance, "get_run_records", local)
    by_hand = served.instance.add_run(dg.DagsterRun(JOB, status=dg.DagsterRunStatus.STARTING))
    assert served.tick() == "A run is at work."
    served.instance.report_engine_event("Launched.", by_hand)
    assert served.tick(0.9) == "A run is at work."
    assert isinstance(served.tick(1.1), dg.RunRequest)


def test_a_sensor_whose_folder_has_gone_says_so_once(bank, hook):
    sensor = build_definitions(bank.root).resolve_sensor_def("inbox")
    shutil.rmtree(bank.root)
    for _ in range(2):
        assert "is no data folder" in sensor(dg.build_sensor_context()).skip_message
    assert [str(bank.root) in message for message in hook.messages] == [True]


def test_a_run_that_never_starts_holds_the_sensor_for_an_hour_at_most(served):
    served.add_run(served.tick(), "STARTING")
    assert served.tick(0.9) == "A run is at work."
    assert isinstance(served.tick(1.1), dg.RunRequest)
