"""Files that arrive late, twice, in parts or corrected."""

import os
import random
import re
import sys
from datetime import date
from pathlib import Path

import pytest

from dagster_project.errors import FairshareError
from dagster_project.intake import inbox
from dagster_project.intake.ingest import ingest
from dagster_project.months import add_months
from dagster_project.orchestration.session import open_run
from dagster_project.warehouse.opening import discard_working
from tests.banks import NEED, RECORDS, START, Bank, assert_same_tables, month_lines

JAN, FEB, MAR = (add_months(START, index) for index in range(3))
SOURCE_COLUMNS = ["source_file", "source_sheet", "source_line", "source_checksum"]


def shipped(bank):
    return bank.values("SELECT shipped_lbs FROM observed_criteria ORDER BY month")


def ash(month, pounds):
    return (month, "Main", "Ash", pounds)


@pytest.fixture
def donated(bank):
    bank.export("donations", "all.csv", [(month, "Main", 1000) for month in (JAN, FEB, MAR)])
    return bank


def results(bank):
    """The tables, less which file each line came in."""
    tables = bank.tables(without=(*RECORDS, "source_files", "data_warnings"))
    tables = {name: table.drop(columns=SOURCE_COLUMNS, errors="ignore") for name, table in tables.items()}
    tables["alerts"] = bank.frame("SELECT alert_id, month, kind, message FROM alerts")
    return {name: t.sort_values(list(t.columns), ignore_index=True) for name, t in tables.items()}


def test_every_line_is_traced_to_an_archived_file(donated):
    path = donated.export("shipments", "jan.csv", [ash(JAN, 5), ash(JAN, 5)])
    donated.steps()
    rows = donated.rows("SELECT source_file, source_line, source_checksum FROM shipments ORDER BY ALL")
    assert [row[:2] for row in rows] == [("jan.csv", 2), ("jan.csv", 3)]
    assert (donated.folder.archive / rows[0][2]).read_bytes() == path.read_bytes()
    assert shipped(donated) == [10]


def test_a_copy_and_a_year_to_date_export_count_once(donated):
    for name in ("jan.csv", "Copy of jan.csv"):
        donated.export("shipments", name, [ash(JAN, 500)])
    donated.export("shipments", "ytd.csv", [ash(JAN, 200), ash(JAN, 300), ash(FEB, 600)])
    donated.steps()
    assert shipped(donated) == [500, 600]


def test_files_that_disagree_block_the_month_until_one_leaves(donated):
    wrong = donated.export("shipments", "a.csv", [ash(JAN, 500)])
    donated.export("shipments", "b.csv", [ash(JAN, 400)])
    donated.cli("accept", "2023-01")
    donated.steps()
    assert donated.statuses()[0] == "blocked"
    assert "a.csv and b.csv" in donated.reason("2023-01")
    wrong.unlink()
    donated.steps()
    assert shipped(donated) == [400]


def test_monthly_totals_beside_their_own_lines_warn(donated):
    donated.export("shipments", "totals.csv", [ash(JAN, 400)])
    donated.export("shipments", "lines.csv", [ash("2023-01-09", 100), ash("2023-01-30", 300)])
    donated.steps()
    assert 'forget "inbox/shipments/totals.csv"' in donated.warnings()["counted_twice"]


def test_overlap_add(donated):
    donated.export("shipments", "a.csv", [ash(JAN, 500)])
    donated.export("shipments", "b.csv", [ash(JAN, 400)])
    donated.add_settings('[exports.shipments]\noverlap = "add"')
    donated.steps()
    assert shipped(donated) == [900]


def test_an_overwritten_file_replaces_only_the_months_that_it_holds(donated):
    for rows in ([ash(JAN, 500), ash(FEB, 100)], [ash(FEB, 600)], [ash(MAR, 700)]):
        donated.export("shipments", "shipments.csv", rows)
        donated.steps()
    assert shipped(donated) == [500, 600, 700]
    restated = "SELECT month, value_before, value_after FROM restatements WHERE figure = 'shipped_lbs'"
    assert donated.rows(restated) == [(FEB, 100, 600)]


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


def test_a_forgotten_file_stays_out_until_it_changes(donated):
    path = donated.export("shipments", "jan.csv", [ash(JAN, 500)])
    donated.steps()
    donated.cli("forget", str(path))
    donated.steps()
    assert shipped(donated) == []
    donated.export("shipments", "jan.csv", [ash(JAN, 600)])
    donated.steps()
    assert shipped(donated) == [600]


def test_a_corrected_date_leaves_a_warning_and_a_remedy(donated):
    birch = [(MAR, "Main", "Birch", 100)] * 5
    donated.export("shipments", "feb.csv", [ash(FEB, 400)])
    for rows in ([ash(JAN, 500)], [*birch, (FEB, "Main", "Dale", 7)], [*birch, (MAR, "Main", "Dale", 7)]):
        donated.export("shipments", "out.csv", rows)
        donated.steps()
    assert shipped(donated) == [500, 407, 507]
    assert 'forget --leftovers "inbox/shipments/out.csv"' in donated.warnings()["leftover_lines"]
    assert "withdrawn from 2023-02." in donated.cli("forget", "--leftovers", "inbox/shipments/out.csv").output
    donated.steps()
    assert shipped(donated) == [500, 400, 507]
    assert "withdrawn from 2023-01 and 2023-03." in donated.cli("forget", "out.csv").output
    donated.cli("forget", "out.csv", "--undo")
    donated.steps()
    assert shipped(donated) == [500, 407, 507]


def january(days, county="Ash"):
    return [(date(2023, 1, day), "Main", county, 10) for day in days]


@pytest.mark.parametrize(
    "new",
    [january([31], "Dale") + [ash(FEB, 10)] * 30, january(range(26, 32))],
    ids=["late line", "next week"],
)
def test_overwriting_does_not_silently_wipe_a_month(donated, new):
    old = donated.export("shipments", "out.csv", january(range(1, 26))).read_bytes()
    donated.steps()
    donated.export("shipments", "out.csv", new)
    donated.steps()
    assert donated.statuses()[0] == "blocked"
    assert (donated.root / re.search(r"copy (\S+) into", donated.reason("2023-01"))[1]).read_bytes() == old
    donated.write("inbox/shipments/restored", old)
    donated.steps()
    assert shipped(donated)[0] == 250 + 10 * sum(line[0] < FEB for line in new)


def test_a_correction_under_a_new_name_does_not_count_a_moved_line_twice(donated):
    usual = january([2, 9, 30]) + january([2, 9, 30], "Birch")
    first = donated.export("shipments", "jan.csv", usual + january([15]))
    donated.steps()
    donated.export("shipments", "jan corrected.csv", usual + january([15], "Birch"))
    donated.steps()
    assert shipped(donated) == [80]
    assert "lacks 10 lb" in donated.warnings()["files_differ"]
    first.unlink()
    donated.steps()
    assert donated.values("SELECT received_lbs FROM county_service ORDER BY county")[:2] == [30, 40]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (january([3, 10, 25]), [ash("2023-01-31", 40)]),
        (january([1, 2]), january([3, 12, 20, 29])),
        (january(range(1, 32)), [ash(JAN, 300), *[ash(FEB, 10)] * 30]),
    ],
    ids=["totals on the last day", "after a few early lines", "totals beside next month's lines"],
)
def test_an_ordinary_overwrite_replaces_the_month(donated, old, new):
    for rows in (old, new):
        donated.export("shipments", "out.csv", rows)
        donated.steps()
    assert shipped(donated)[0] == sum(line[3] for line in new if line[0] != FEB)


def test_a_correction_of_some_counties_keeps_the_others(donated):
    first = donated.export("shipments", "jan.csv", [(JAN, "Main", county, 100) for county in NEED])
    donated.steps()
    first.unlink()
    donated.export("shipments", "fix.csv", [(JAN, "Main", county, 110) for county in list(NEED)[:3]])
    donated.steps()
    assert shipped(donated) == [430]
    assert "lacks 100 lb for Dale" in donated.warnings()["files_differ"]


@pytest.mark.parametrize(("pounds", "status"), [(70, "complete"), (80, "blocked")])
def test_bad_lines_stop_blocking_once_another_file_mends_them(donated, pounds, status):
    wrong = donated.export("shipments", "dale.csv", [(JAN, "Main", "Dael", 70)])
    donated.steps()
    wrong.unlink()
    donated.export("shipments", "dale fixed.csv", [(JAN, "Main", "Dale", pounds)])
    donated.steps()
    assert donated.statuses()[0] == status


def test_a_note_in_the_inbox_holds_no_month(donated):
    donated.export("shipments", "jan.csv", [ash(JAN, 5)])
    donated.write("inbox/shipments/notes.txt", "hello")
    donated.steps()
    assert shipped(donated) == [5]


def test_a_later_export_of_some_counties_removes_no_other(donated):
    first = donated.export("shipments", "all.csv", january([2, 9, 30]) + january([9], "Birch"))
    donated.steps()
    first.unlink()
    donated.export("shipments", "ash.csv", january([2, 9, 30]))
    donated.steps()
    assert shipped(donated) == [40]


def test_opening_counts_that_disagree_block_the_first_month(bank):
    bank.add_months([0.7]).export("inventory", "opening.csv", [("2022-12-31", "Main", 10)])
    bank.export("inventory", "recount.csv", [("2022-12-31", "Main", 60)])
    bank.steps()
    assert "opening.csv and recount.csv give different counts" in bank.reason("2023-01")


def test_a_lost_ledger_is_not_taken_for_an_empty_history(bank):
    bank.add_months([0.7]).steps()
    bank.folder.ledger.unlink()
    with pytest.raises(FairshareError, match="restore it from a backup"):
        bank.steps()
    assert bank.statuses()[0] == "complete"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems store only valid names")
def test_a_file_name_that_is_not_unicode(donated):
    donated.export("shipments", os.fsdecode(b"caf\xe9.csv"), [ash(JAN, 5)])
    donated.steps()
    assert shipped(donated) == [5]


def test_a_file_that_can_never_be_opened_alerts(donated, monkeypatch):
    path, read = donated.export("shipments", "jan.csv", [ash(JAN, 5)]), Path.read_bytes

    def refuse(self):
        if self == path:
            raise PermissionError(13, "Permission denied")
        return read(self)

    monkeypatch.setattr(Path, "read_bytes", refuse)
    monkeypatch.setattr(inbox, "LONGEST_COPY_SECONDS", 0)
    donated.steps()
    assert "Permission denied" in donated.values("SELECT message FROM alerts WHERE kind = 'data_problem'")[0]


def test_only_the_months_from_the_first_change_are_cleared(bank):
    bank.add_months([0.7, 0.7, 0.7]).steps()
    bank.add_months([0.75], first=1)
    with open_run(bank.folder, print) as run:
        ingest(run)
        assert run.db.values("SELECT DISTINCT month FROM policy_map") == [JAN]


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
def test_a_changed_setting_gives_the_tables_of_a_fresh_run(bank, tmp_path, change):
    fresh = Bank.small(tmp_path / "fresh").add_months([0.7, 0.7])
    bank.add_months([0.7, 0.7]).steps()
    for each in (bank, fresh):
        each.write("fairshare.toml", change(each.folder.settings.read_text()))
        each.steps()
    assert_same_tables(bank.tables(), fresh.tables())


def test_an_unreadable_file_harms_no_stored_month(bank):
    bank.add_months([0.7, 0.7]).steps()
    before = bank.tables(without=(*RECORDS, "source_files"))
    bank.write("inbox/shipments/2023-01.csv", b"PK\x03\x04 cut off")
    bank.write("inbox/stray.csv", "date,facility,pounds\n")
    bank.write("inbox/shipments/~$open.xlsx", b"lock")
    output = bank.cli("run", status=1).output
    assert "inbox/shipments/2023-01.csv" in output
    assert "inbox/stray.csv is in no export's folder" in output
    assert_same_tables(bank.tables(without=(*RECORDS, "source_files")), before)
    assert bank.values("SELECT kind FROM alerts") == ["data_problem"] * 2


@pytest.mark.parametrize(
    "lines",
    [[ash(FEB, 400)], [(date(2023, 2, day), "Main", county, 9) for day in (3, 17, 24) for county in NEED]],
    ids=["a county is missing", "a week is missing"],
)
def test_a_new_month_is_held_when_one_of_its_files_is_unreadable(bank, lines):
    bank.add_months([0.7])
    bank.export("donations", "feb.csv", [(FEB, "Main", 1000)])
    bank.export("shipments", "feb.csv", lines)
    bank.write("inbox/shipments/feb-others.xlsx", b"PK\x03\x04 cut off")
    bank.steps()
    assert bank.statuses()[:2] == ["complete", "blocked"]
    assert "feb-others.xlsx" in bank.reason("2023-02")


def test_a_rebuild_keeps_the_months_that_an_unreadable_file_did_not_hold(donated):
    donated.export("shipments", "jan.csv", [ash(JAN, 5)])
    donated.steps()
    donated.write("inbox/shipments/broken.xlsx", b"PK\x03\x04 cut off")
    discard_working(donated.folder)
    donated.steps()
    assert shipped(donated) == [5]


def test_a_file_that_is_still_being_copied_is_left_for_the_next_run(donated, monkeypatch):
    path = donated.export("shipments", "jan.csv", [ash(JAN, 500)])

    def copy_goes_on(_seconds):
        with path.open("a") as file:
            file.write("2023-01-01,Main,Birch,100\n")

    with monkeypatch.context() as patch:
        patch.setattr(inbox, "sleep", copy_goes_on)
        assert not donated.steps().read_everything
    assert not donated.rows("FROM shipments")
    donated.steps()
    assert shipped(donated) == [600]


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
