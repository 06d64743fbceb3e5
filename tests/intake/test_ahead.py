import hashlib

import pytest

from dagster_project.intake import ahead, readings
from dagster_project.orchestration import running
from tests.banks import START, assert_same_tables
from tests.intake.judging import JAN, ash

LARGEST = "inbox/shipments/2023-01.csv"


@pytest.fixture
def bank(bank, monkeypatch):
    """One month, whose shipments count as large."""
    monkeypatch.setattr(ahead, "LARGE_BYTES", 0)
    return bank.add_months([1.0])


@pytest.fixture
def read_here(monkeypatch):
    """The exports that the run's own process reads."""
    names, read = [], readings.read_export

    def noting(path, name, *rest, **options):
        names.append(name)
        return read(path, name, *rest, **options)

    monkeypatch.setattr(readings, "read_export", noting)
    return names


def after_the_worker_has_read(monkeypatch, change):
    def read_then_change(folder, workers):
        answer = ahead.read_ahead(folder, workers)[LARGEST]()
        assert answer
        change()
        return {LARGEST: lambda: answer}

    monkeypatch.setattr(running, "read_ahead", read_then_change)


@pytest.mark.slow
def test_a_file_read_ahead_gives_the_same_tables(bank, read_here, tmp_path):
    alone = bank.copy_to(tmp_path / "alone")
    running.run_folder(bank.root, cores=2)
    assert LARGEST not in read_here
    running.run_folder(alone.root, cores=1)
    assert LARGEST in read_here
    assert_same_tables(bank.tables(), alone.tables())


@pytest.mark.slow
def test_a_file_that_changed_since_is_read_again(bank, monkeypatch):
    lines = [(START, "Main", "Ash", 70_000), (START, "Main", "Dale", 30_000)]
    after_the_worker_has_read(monkeypatch, lambda: bank.export("shipments", "2023-01.csv", lines))
    running.run_folder(bank.root, cores=2)
    assert bank.values("SELECT pounds FROM shipments ORDER BY 1") == [30_000, 70_000]


@pytest.mark.slow
def test_a_file_is_read_again_if_the_settings_changed_since(bank, monkeypatch, read_here):
    after_the_worker_has_read(monkeypatch, lambda: bank.add_settings('[aliases]\n"Ashe" = "Ash"'))
    running.run_folder(bank.root, cores=2)
    assert LARGEST in read_here


@pytest.mark.slow
def test_an_unreadable_file_is_reported_as_ever(bank):
    bank.write(LARGEST, "colour,shape\nred,round\n")
    running.run_folder(bank.root, cores=2)
    assert LARGEST in " ".join(bank.values("SELECT message FROM alerts"))


def test_a_worker_gives_the_lines_that_the_run_would_read(judged):
    path = judged.export("shipments", "jan.csv", [ash(JAN, 5), ash(JAN, 7)])
    checksum, _, export = ahead._read(judged.folder, path, "jan.csv", "shipments")
    assert checksum == hashlib.sha256(path.read_bytes()).hexdigest()
    assert export.lines[["destination", "pounds"]].to_numpy().tolist() == [["Ash", 5], ["Ash", 7]]
