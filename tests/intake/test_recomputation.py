"""What a change recomputes, and what it leaves alone."""

import random
from datetime import date

import grimp
import pytest

from dagster_project.intake import calendar, code, loading, readings
from dagster_project.intake.ingest import ingest
from dagster_project.months import add_months
from dagster_project.session import open_run
from dagster_project.warehouse.checksums import code_checksum, code_files
from dagster_project.warehouse.opening import discard_working
from tests.banks import RECORDS, START, Bank, assert_same_tables, month_lines
from tests.intake.judging import FEB, JAN, MAR, ash, shipped

MOVES_DATA = tuple(
    f"dagster_project/{name}"
    for name in ("errors", "exports", "folder", "run", "workers", "warehouse/database")
)
SOURCE_COLUMNS = ["source_file", "source_sheet", "source_line", "source_checksum"]


def results(bank):
    """The tables, less which file each line came in."""
    tables = bank.tables(without=(*RECORDS, "source_files", "data_warnings"))
    tables = {name: table.drop(columns=SOURCE_COLUMNS, errors="ignore") for name, table in tables.items()}
    tables["alerts"] = bank.frame("SELECT alert_id, month, kind, message FROM alerts")
    return {name: t.sort_values(list(t.columns), ignore_index=True) for name, t in tables.items()}


@pytest.mark.slow
def test_an_overwritten_file_replaces_only_the_months_that_it_holds(bank):
    bank.export("donations", "all.csv", [(month, "Main", 1000) for month in (JAN, FEB, MAR)])
    for rows in ([ash(JAN, 500), ash(FEB, 100)], [ash(FEB, 600)], [ash(MAR, 700)]):
        bank.export("shipments", "shipments.csv", rows)
        bank.steps()
    assert shipped(bank) == [500, 600, 700]
    restated = "SELECT month, value_before, value_after FROM restatements WHERE figure = 'shipped_lbs'"
    assert bank.rows(restated) == [(FEB, 100, 600)]


@pytest.mark.slow
def test_emptying_the_inbox_loses_nothing_and_forget_withdraws(bank):
    bank.add_months([0.7, 0.7]).steps()
    before = bank.tables()
    for path in list(bank.folder.inbox.rglob("*.csv")):
        path.unlink()
    bank.steps()
    assert_same_tables(bank.tables(), before)
    assert "inbox/donations/2023-02.csv" in bank.cli("forget", "2023-02.csv", status=2).output
    assert "Did you mean" in bank.cli("forget", "shipments/2023-2.csv", status=2).output
    bank.cli("forget", "shipments\\2023-02.csv")
    bank.steps()
    assert bank.statuses()[:2] == ["complete", "waiting"]


def test_only_the_months_from_the_first_change_are_cleared(bank):
    bank.add_months([0.7, 0.7, 0.7]).steps()
    bank.add_months([0.75], first=1)
    with open_run(bank.folder, print) as run:
        ingest(run)
        assert run.db.values("SELECT DISTINCT month FROM policy_map") == [JAN]


@pytest.mark.slow
def test_a_county_that_joins_later_restates_nothing(bank, tmp_path):
    bank.add_months([0.7, 0.7]).steps()
    lines = (bank.folder.network / "counties.csv").read_text().splitlines()
    counties = "\n".join(
        [f"{lines[0]},from_month", *(f"{line}," for line in lines[1:]), "Elm,36,-79,500,2023-03"]
    )
    fresh = Bank.small(tmp_path / "fresh").add_months([0.7, 0.7])
    for each in (bank, fresh):
        each.write("network/counties.csv", counties)
        each.add_months([0.7], first=2).export("shipments", "elm.csv", [(MAR, "Main", "Elm", 3000)])
        each.steps()
    assert not bank.rows("FROM restatements")
    assert bank.values("SELECT month FROM county_service WHERE county = 'Elm'") == [MAR]
    assert_same_tables(bank.tables(), fresh.tables())


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("step = 0.05", "step = 0.1\ncost_per_lb_mile = 0.002"),
        lambda text: text.replace("2023-01", "2023-02"),
        lambda text: text + '[aliases]\n"D" = "Dale"\n[exports.donations]\nunit = "kg"',
        lambda text: text + "[target]\nweights = [0.2, 0.3, 0.5]\n[elicitation]\nmargin = 0.1",
    ],
    ids=["model", "start", "reading", "elicitation"],
)
@pytest.mark.slow
def test_a_changed_setting_gives_the_tables_of_a_fresh_run(bank, tmp_path, change):
    fresh = Bank.small(tmp_path / "fresh").add_months([0.7, 0.7])
    bank.add_months([0.7, 0.7]).steps()
    for each in (bank, fresh):
        each.write("fairshare.toml", change(each.folder.settings.read_text()))
        each.steps()
    assert_same_tables(bank.tables(), fresh.tables())


def arrivals(rng, kind, lines):
    """Files that together hold the lines: split, repeated, overlapping, and some first with mistakes."""
    months = sorted({line[0] for line in lines})
    split = rng.choice(
        [lambda line: line[0], lambda line: line[-2], lambda line: (line[0].month // 3, line[-2])]
    )
    parts = {}
    for line in lines:
        parts.setdefault(split(line), []).append(line)
    for index, part in enumerate(parts.values()):
        name = f"{kind}/part {index}.csv"
        wrong = [(*line[:-1], line[-1] + rng.randrange(1, 5000)) for line in part]
        yield rng.choice(
            [
                [(name, part)],
                [(name, wrong), (name, part)],
                [(name, part), (f"{kind}/Copy of part {index}.csv", part)],
                [
                    (f"{kind}/first try {index}.csv", wrong),
                    (name, part),
                    (f"{kind}/first try {index}.csv", None),
                ],
            ]
        )
    yield [
        (f"{kind}/year to date.csv", [line for line in lines if line[0] <= rng.choice(months[:1] + months)])
    ]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.slow
def test_any_order_of_arrival_ends_equal_to_a_fresh_run(tmp_path, seed):
    rng = random.Random(seed)
    shares = [0.7, 0.72, 0.71, 0.99]
    fresh, bank = Bank.small(tmp_path / "fresh").add_months(shares), Bank.small(tmp_path / "bank")
    fresh.steps()
    months = [month_lines(add_months(START, index), share) for index, share in enumerate(shares)]
    threads = [
        thread
        for kind in ("donations", "shipments")
        for thread in arrivals(rng, kind, [line for month in months for line in month[kind]])
    ]
    while threads := [thread for thread in threads if thread]:
        path, lines = rng.choice(threads).pop(0)
        if lines is None:
            (bank.folder.inbox / path).unlink()
        else:
            bank.export(*path.split("/"), rng.sample(lines, len(lines)))
        if rng.random() < 0.3:
            bank.steps()
    bank.steps()
    assert len(fresh.values("SELECT month FROM alerts")) == 1
    assert_same_tables(results(bank), results(fresh))


def months_kept(bank):
    """The months whose results a run would leave as they are."""
    with open_run(bank.folder, print) as run:
        ingest(run)
        return run.db.values("SELECT DISTINCT month FROM inventory ORDER BY month")


@pytest.mark.slow
def test_a_changed_network_leaves_the_months_before_it_alone(judged):
    judged.add_months([0.7, 0.7, 0.7])
    for name in ("2023-01.csv", "2023-02.csv"):  # exports from when there was no need to name the facility
        path = judged.folder.inbox / "donations" / name
        judged.write(path, path.read_text().replace("facility,", "").replace("Main,", ""))
    header = "facility,role,latitude,longitude,from_month,to_month\n"
    main, east = "Main,branch,35.0,-79.0,,\n", "East,branch,35.5,-78.5,2023-03,"
    hub = "Main,hub,35.0,-79.0,2023-03,\n"
    changes = {
        "opening": f"{main}{east}\n",
        "closing": f"{main}{east}2023-03\n",
        "a hub": f"{main}{hub}{east}\n",
    }
    for change, rows in changes.items():
        judged.steps()
        judged.write("network/facilities.csv", header + rows)
        judged.write("network/distances.csv", "origin,destination,kind,miles\nEast,Ash,lane,9\n")
        assert months_kept(judged) == ([JAN, FEB, MAR] if change == "closing" else [JAN, FEB]), change
    judged.steps()
    assert judged.statuses()[:3] == ["complete", "complete", "waiting"]
    assert "no transfers" in judged.reason("2023-03")


def test_edited_code_recomputes_what_it_affects(judged, monkeypatch):
    judged.add_months([0.7]).steps()

    def edit(path):
        def checksum(*parts):
            return code_checksum(*parts) + path * (path in code_files(*parts))

        for module in (calendar, loading, readings):
            monkeypatch.setattr(module, "code_checksum", checksum)

    read = "SELECT reading FROM work.readings ORDER BY ALL"
    before = judged.values(read)
    edit("dagster_project/report/pages.py")
    assert (months_kept(judged), judged.values(read)) == ([JAN], before)
    edit("dagster_project/exports/reader.py")
    assert months_kept(judged) == [JAN]
    assert set(judged.values(read)).isdisjoint(before)
    edit("expectations/shipments.json")
    assert months_kept(judged) == []


def test_every_module_behind_a_result_is_in_its_checksum():
    graph = grimp.build_graph("dagster_project", "solvers", cache_dir=None)
    covered = code_files(*code.RESULTS)
    steps = graph.find_modules_directly_imported_by("dagster_project.steps")
    for module in {used for step in steps for used in {step, *graph.find_upstream_modules(step)}}:
        path = module.replace(".", "/")
        only_moves_data = path.startswith(MOVES_DATA)
        assert only_moves_data or f"{path}.py" in covered or f"{path}/__init__.py" in covered, module
    assert {
        "sql/monthly_flows.sql",
        "sql/macros/counties_in.sql",
        "expectations/exports.json",
    } <= covered.keys()


@pytest.mark.slow
def test_a_month_reported_in_format_1_is_not_taken_back_by_a_newer_check(judged):
    def export(pounds):
        judged.export("shipments", "2023-02.csv", [ash(date(2023, 2, day), pounds) for day in (24, 25, 28)])

    judged.add_months([0.7, 0.7])
    export(100)
    judged.steps()
    assert judged.statuses()[1] == "waiting"
    with open_run(judged.folder, print) as run:
        run.db.insert("work.upgraded_months", [{"month": JAN}, {"month": FEB}])
    judged.steps()
    assert judged.statuses()[1] == "complete"
    assert "month_start_is_covered" in judged.warnings()
    discard_working(judged.folder)
    judged.steps()
    assert judged.statuses()[1] == "complete"
    export(200)
    judged.steps()
    assert judged.statuses()[1] == "waiting"
