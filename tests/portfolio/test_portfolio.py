"""Several banks: their runs, portfolio.duckdb and the page."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import pytest

from dagster_project.errors import UsageError
from dagster_project.orchestration.portfolio_run import run_portfolio
from dagster_project.portfolio import publish
from dagster_project.portfolio.banks import banks_in, failure_of, own_alert_urls
from dagster_project.portfolio.shared_counties import shared_counties
from dagster_project.portfolio.tables import COPIED
from tests.alerts.servers import Webhook
from tests.banks import Bank
from tests.portfolio.misbehaving import misbehave

EAST = "east & <b>"


@pytest.fixture(scope="module")
def state(tmp_path_factory):
    """After one run of one worker. East and west share Cedar; west has a blocked month and a webhook."""
    root = tmp_path_factory.mktemp("state")
    east, west = Bank.small(root / EAST).add_months([0.9, 0.9]), Bank.small(root / "west").add_months([1.0])
    for path in [west.folder.network / "counties.csv", *west.folder.inbox.glob("shipments/*")]:
        text = (
            path.read_text(encoding="utf-8")
            .replace("Ash", "Yew")
            .replace("Birch", "Fir")
            .replace("Dale", "Oak")
        )
        west.write(path.relative_to(west.root), text)
    west.export("donations", "next.csv", [("2023-02-01", "Main", 5000)])
    west.export("shipments", "next.csv", [("2023-02-01", "Main", "Nowhere", 5000)])
    Bank(root / "broken").write("fairshare.toml", "start_mnth = 3\n")
    (root / "notes").mkdir()
    own, shared = Webhook(), Webhook()
    variables = {"FAIRSHARE_ALERT_URLS": shared.url, "FAIRSHARE_ALERT_URLS_WEST": own.url}
    portfolio = Bank(root)
    portfolio.result = portfolio.cli(
        "portfolio", "run", "--jobs", "1", "--format", "json", status=1, env=variables
    )
    portfolio.east, portfolio.west, portfolio.own, portfolio.shared = east, west, own, shared
    yield portfolio
    own.stop()
    shared.stop()


def rows(root, query):
    with duckdb.connect(root / "portfolio.duckdb", read_only=True) as db:
        return db.execute(query).fetchall()


def test_a_broken_bank_is_named_and_holds_up_no_other(state):
    states = {row["bank"]: (row["state"], row["month"]) for row in json.loads(state.result.stdout)}
    assert states == {
        "broken": ("failed", None),
        EAST: ("ok", "2023-02-01"),
        "west": ("blocked", "2023-01-01"),
    }
    assert "west: February 2023 is blocked" in state.result.stderr
    assert "start_mnth" in state.result.stderr


@pytest.mark.parametrize("table", COPIED)
def test_each_table_holds_each_banks_own_rows(state, table):
    for bank in (state.east, state.west):
        own = rows(
            state.root, f"SELECT * EXCLUDE (bank) FROM {table} WHERE bank = '{bank.root.name}' ORDER BY ALL"
        )
        assert own == bank.rows(f"FROM {table} ORDER BY ALL")
    uncommented = f"FROM duckdb_columns() WHERE table_name = '{table}' AND coalesce(comment, '') = ''"
    assert rows(state.root, uncommented) == []


def test_sql_reads_the_portfolio(state):
    counts = state.json(
        "sql", "SELECT bank, count(*) AS months FROM monthly_history GROUP BY ALL ORDER BY ALL"
    )
    assert counts == [{"bank": EAST, "months": 2}, {"bank": "west", "months": 1}]


def test_no_report_or_alert_holds_another_banks_data(state):
    page = (state.west.folder.reports / "index.html").read_text(encoding="utf-8")
    assert ("Yew" in page, "Birch" in page) == (True, False)
    told = str(state.own.messages)
    assert ("Nowhere" in told, "start_mnth" in told) == (True, False)
    assert state.shared.messages == []
    assert "FAIRSHARE_ALERT_URLS is not used" in state.result.stderr


def test_the_page_compares_the_banks_and_lists_the_shared_county(state):
    with ThreadPoolExecutor(2) as pool:
        standings, _ = pool.map(publish, [state.root] * 2)
    page = (state.root / "reports" / "index.html").read_text(encoding="utf-8")
    assert '<a href="../east%20%26%20%3Cb%3E/reports/index.html">' in page
    assert EAST not in page
    (need,) = state.east.values("SELECT sum(people_in_need) FROM counties")
    assert standings[1].results.mpin == pytest.approx(90_000 / 1.2 / need, rel=1e-3)
    (cedar,) = shared_counties(standings)
    mpins = "SELECT avg(mpin) FROM county_service WHERE county = 'Cedar'"
    assert (cedar.name, cedar.served_share) == ("Cedar", 2)
    assert cedar.mpin == pytest.approx(state.east.values(mpins)[0] + state.west.values(mpins)[0])
    assert "counted twice" in page


def test_a_damaged_history_is_named_and_the_others_are_published(state, tmp_path):
    for name in ("a", "b"):
        bank = state.east.copy_to(tmp_path / name)
    bank.folder.snapshot.write_bytes(b"not a database" * 1000)
    assert [standing.state for standing in publish(tmp_path)] == ["ok", "failed"]
    assert rows(tmp_path, "SELECT DISTINCT bank FROM monthly_history") == [("a",)]


def test_a_crash_is_that_banks_alone_and_workers_stay_warm(tmp_path):
    for name in ("dies", "good", "good too"):
        (tmp_path / name / "inbox").mkdir(parents=True)
    outcomes = run_portfolio(tmp_path, work=misbehave)
    assert "exit code 9" in failure_of(tmp_path, "dies") == (tmp_path / "dies" / "told").read_text("utf-8")
    assert outcomes["good"] == outcomes["good too"]
    assert outcomes["good"].ran


def test_a_bank_that_hangs_is_ended(tmp_path):
    (tmp_path / "hangs" / "inbox").mkdir(parents=True)
    assert "was ended" in run_portfolio(tmp_path, patience_minutes=0.001, work=misbehave)["hangs"].failure


def test_what_is_no_portfolio_is_refused(tmp_path, bank, monkeypatch):
    with pytest.raises(UsageError, match="one bank's data folder"):
        banks_in(bank.root)
    with pytest.raises(UsageError, match="no data folder"):
        banks_in(bank.folder.network)
    for name in ("a b", "a-b"):
        bank.copy_to(tmp_path / name)
    monkeypatch.setenv("FAIRSHARE_ALERT_URLS_A_B", "json://127.0.0.1:9")
    with pytest.raises(UsageError, match="Rename one"), own_alert_urls(tmp_path, "a b"):
        pass


def test_the_page_has_each_banks_weights_miles_and_turn_in_its_own_words(state, tmp_path):
    east = state.east.copy_to(tmp_path / "east")
    east.write("fairshare.toml", 'place_word = "district"\n' + east.folder.settings.read_text("utf-8"))
    with duckdb.connect(east.folder.snapshot) as db:
        db.execute(
            "UPDATE region_shifts SET turn = 'far', fairer = true, drift = 'weight_shift', "
            "compared_with = '2023-01-01', turn_since = month WHERE month = '2023-02-01'"
        )
    publish(tmp_path)
    page = (tmp_path / "reports" / "index.html").read_text(encoding="utf-8")
    ((weight, region),) = east.rows("SELECT w_efficiency, weights_region FROM current_state")
    assert "turned toward farther districts in February 2023, and fairer" in page
    assert (f"cost {weight:.0%}" in page, f"Region {region}" in page) == (True, True)
    assert re.findall("[Cc]ount(?:y|ies)", page) == []
    assert rows(tmp_path, "SELECT bank, turn FROM region_shifts WHERE fairer") == [("east", "far")]


def test_a_closed_folder_is_a_failed_bank_unless_the_file_system_made_it(tmp_path, monkeypatch):
    closed = [tmp_path / name for name in ("lost+found", "System Volume Information", "#recycle", "north")]
    for path in closed:
        path.mkdir()
    stat = Path.stat

    def refuse(path, **options):  # the tests may run as root, whom no mode keeps out
        if set(path.parents) & set(closed):
            raise PermissionError(13, "Permission denied", str(path))
        return stat(path, **options)

    monkeypatch.setattr(Path, "stat", refuse)
    assert [(standing.bank, standing.state) for standing in publish(tmp_path)] == [("north", "failed")]
