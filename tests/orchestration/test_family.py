import json
import subprocess
import sys

import psutil
import pytest

from dagster_project.orchestration.family import Family, end_recorded
from tests.processes import assert_all_end, is_alive

SLEEP = "import time; print(flush=True); time.sleep(120)"
PARENT = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {SLEEP!r}])"
SERVER = f"""
import pathlib, subprocess, sys
from dagster_project.orchestration.family import Family, end_recorded
family = Family(pathlib.Path(sys.argv[1]))
subprocess.Popen([sys.executable, "-c", {PARENT!r}], stdout=subprocess.PIPE).stdout.readline()
family.note()
print(flush=True)
input()
"""


@pytest.fixture
def server(tmp_path):
    """It has a guard, a child and a grandchild."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with psutil.Popen([sys.executable, "-c", SERVER, tmp_path], **pipes) as process:
        process.stdout.readline()
        yield process


def test_the_children_of_a_killed_server_end(server, tmp_path):
    family = server.children(recursive=True)
    assert len(family) >= 3
    server.kill()
    assert_all_end(family)
    assert not list(tmp_path.iterdir())


def test_if_the_guard_is_killed_too_the_next_server_ends_them(server, tmp_path):
    family = server.children(recursive=True)
    for guard in [process for process in family if Family.__module__ in process.cmdline()]:
        guard.kill()
    server.kill()
    assert any(map(is_alive, family))
    next_server = "import pathlib, sys; from dagster_project.orchestration.family import Family;"
    subprocess.run(
        [sys.executable, "-c", f"{next_server} Family(pathlib.Path(sys.argv[1])).close()", tmp_path]
    )
    assert_all_end(family)


def test_a_stranger_that_has_a_recorded_number_is_left_alone(tmp_path):
    with psutil.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as stranger:
        record = tmp_path / "serving-1.json"
        record.write_text(json.dumps([[stranger.pid, stranger.create_time() - 500]]))
        end_recorded(record)
        assert is_alive(stranger)
        stranger.kill()
