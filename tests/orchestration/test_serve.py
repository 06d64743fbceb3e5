import json
import time
import urllib.request
from datetime import datetime
from zoneinfo import ZoneInfo

import dagster as dg
import psutil
import pytest

from dagster_project.assets.graph import CATCH_UP
from dagster_project.definitions import build_definitions
from tests.alerts.servers import free_port


def eventually(condition, server):
    """The limit only keeps a fault from hanging the suite."""
    deadline = time.monotonic() + 400
    while not condition():
        assert server.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.3)


def ask(port, query):
    body = json.dumps({"query": query}).encode()
    request = urllib.request.Request(
        f"http://127.0.0.1:{port}/graphql", body, {"Content-Type": "application/json"}
    )
    with urllib.request.urlopen(request) as response:
        return json.dumps(json.load(response))


@pytest.mark.slow
def test_a_real_daemon_catches_up_and_turns_a_dropped_file_into_an_alert(bank, hook, tmp_path):
    bank.add_months([0.7, 0.7, 0.7]).add_settings("[schedule]\nquiet_seconds = 1")
    port = free_port()
    with (tmp_path / "log").open("w") as log, bank.spawn("serve", "--port", str(port), stdout=log) as server:
        try:
            eventually(bank.folder.last_run.exists, server)
            assert bank.statuses() == ["complete"] * 3 + ["waiting"]
            bank.add_months([0.99], first=3)
            eventually(lambda: hook.messages, server)
            eventually(lambda: "Dagster is at" in (tmp_path / "log").read_text(), server)
            states = "{ nodes { schedules { scheduleState { status } } sensors { sensorState { status } } } }"
            assert (
                ask(port, f"{{ repositoriesOrError {{ ... on RepositoryConnection {states} }} }}").count(
                    "RUNNING"
                )
                == 2
            )
            assert "already running" in bank.spawn("serve").communicate()[0]
            children = psutil.Process(server.pid).children(recursive=True)
            listening = [
                c.laddr for c in psutil.net_connections() if c.status == "LISTEN" and c.laddr.port == port
            ]
        finally:
            server.terminate()
    assert "to Region 2" in hook.messages[0]
    assert {address.ip for address in listening} == {"127.0.0.1"}
    assert len(children) >= 3
    assert not [child for child in children if child.is_running() and child.status() != psutil.STATUS_ZOMBIE]


@pytest.fixture
def tick(bank):
    def evaluate():
        definitions = build_definitions(bank.root)
        with dg.build_sensor_context(definitions=definitions) as context:
            return definitions.resolve_sensor_def("inbox").evaluate_tick(context)

    return evaluate


def test_the_schedule_catches_up_from_the_first_open_month(bank):
    bank.add_months([0.7, 0.7]).steps()
    definitions = build_definitions(bank.root)
    when = datetime(2023, 5, 5, 6, tzinfo=ZoneInfo("America/New_York"))
    with dg.build_schedule_context(
        scheduled_execution_time=when, repository_def=definitions.get_repository_def()
    ) as at:
        (request,) = definitions.resolve_schedule_def("monthly").evaluate_tick(at).run_requests
    assert request.partition_key == "2023-03"
    assert CATCH_UP.items() <= request.tags.items()


def test_the_sensor_waits_for_the_inbox_to_be_quiet(bank, tick):
    bank.add_months([0.7]).add_settings("[schedule]\nquiet_seconds = 3600")
    assert tick().skip_message == "Files are still arriving."


@pytest.mark.slow
def test_the_sensor_runs_a_corrected_file_again(bank, tick):
    bank.add_months([0.7]).add_settings("[schedule]\nquiet_seconds = 0")
    (first,) = tick().run_requests
    bank.cli("run")
    assert tick().skip_message == "Nothing is new."
    bank.add_months([0.8])
    (second,) = tick().run_requests
    assert first.run_key != second.run_key
