import io
import os
import sys

import pytest

from dagster_project.cli.progress_bar import progress_bar
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.orchestration.launch import dagster_home
from dagster_project.orchestration.running import Outcome, run_folder
from tests.banks import Bank

ODD = "Food%20Bank [é] #1 & 50% 'x' $y {z} @a;b" + ("" if os.name == "nt" else ' * "q" :')


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    for variable in ("XDG_CONFIG_HOME", "LOCALAPPDATA", "HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "user"))
    return tmp_path / "user"


def test_a_folder_with_an_odd_name_runs_from_python(tmp_path, elsewhere):
    bank, said = Bank.small(tmp_path / "banks" / ODD).add_months([0.7]), []
    assert run_folder(str(bank.root), said.append) == Outcome(ran=True)
    assert "  policy map: 1 month to go" in said
    assert bank.statuses() == ["complete", "waiting"]
    assert run_folder(bank.root) == Outcome(ran=False)
    assert list((tmp_path / "banks").iterdir()) == [bank.root]
    assert elsewhere in dagster_home(bank.folder).parents


@pytest.mark.parametrize("name", ["Food Bank", "100% é & #1 [a] @b"])
def test_dagsters_records_stay_in_any_folder_whose_path_a_url_can_hold(tmp_path, name):
    assert dagster_home(Folder(tmp_path / name)) == tmp_path / name / ".fairshare" / "dagster"


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such names")
def test_a_question_mark_in_the_path_is_refused_with_the_remedy(tmp_path):
    with pytest.raises(FairshareError, match="Rename the folder"):
        run_folder(Bank.small(tmp_path / "why?" / "bank").root)


def test_a_folder_that_is_no_data_folder_raises_and_is_left_alone(tmp_path):
    with pytest.raises(FairshareError, match=r"fairshare\.toml"):
        run_folder(tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_terminal_gets_a_bar_and_a_log_gets_none(monkeypatch):
    with progress_bar() as draw:
        assert draw is None
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    with progress_bar() as draw:
        draw("policy map", 0, 24, "month")
        draw("policy map", 24, 24, "month")
    assert "policy map" in terminal.getvalue() and "0 of 24 months" in terminal.getvalue()
    assert "\n" not in terminal.getvalue()
