import pytest

from dagster_project.errors import FairshareError
from dagster_project.warehouse.history import open_history


@pytest.mark.slow
def test_a_command_that_holds_the_history_open_stops_no_run(bank, held_open):
    bank.add_months([0.7]).steps()
    held_open.add(bank.folder.snapshot)
    with open_history(bank.folder) as planning:
        assert bank.add_months([0.7], first=1).steps().troubles == []
        assert len(bank.json("sql", "FROM monthly_history")) == len(bank.rows("FROM monthly_history")) == 2
        assert len(planning.select("monthly_history")) == 1
    held_open.clear()
    bank.steps()
    assert list(bank.folder.private.glob("history*")) == [bank.folder.snapshot]


@pytest.mark.slow
def test_a_damaged_blank_history_costs_one_run(bank):
    bank.add_months([0.7]).steps()
    (blank,) = bank.folder.private.glob("blank-*")
    blank.write_bytes(b"damaged")
    with pytest.raises(FairshareError):
        bank.steps()
    bank.steps()
    assert bank.statuses()[0] == "complete"
