"""Files that arrive twice, in parts or corrected."""

import re
from datetime import date

import pytest

from tests.banks import NEED
from tests.intake.judging import FEB, JAN, MAR, ash, january, shipped


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_monthly_totals_beside_their_own_lines_warn(donated):
    donated.export("shipments", "totals.csv", [ash(JAN, 400)])
    donated.export("shipments", "lines.csv", [ash("2023-01-09", 100), ash("2023-01-30", 300)])
    donated.steps()
    assert 'forget "inbox/shipments/totals.csv"' in donated.warnings()["counted_twice"]


@pytest.mark.slow
def test_overlap_add(donated):
    donated.export("shipments", "a.csv", [ash(JAN, 500)])
    donated.export("shipments", "b.csv", [ash(JAN, 400)])
    donated.add_settings('[exports.shipments]\noverlap = "add"')
    donated.steps()
    assert shipped(donated) == [900]


@pytest.mark.slow
def test_a_forgotten_file_stays_out_until_it_changes(donated):
    path = donated.export("shipments", "jan.csv", [ash(JAN, 500)])
    donated.steps()
    donated.cli("forget", str(path))
    donated.steps()
    assert shipped(donated) == []
    donated.export("shipments", "jan.csv", [ash(JAN, 600)])
    donated.steps()
    assert shipped(donated) == [600]


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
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
    assert donated.values("SELECT sum(pounds) FROM shipments GROUP BY county ORDER BY county") == [30, 40]


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_correction_of_some_counties_keeps_the_others(donated):
    first = donated.export("shipments", "jan.csv", [(JAN, "Main", county, 100) for county in NEED])
    donated.steps()
    first.unlink()
    donated.export("shipments", "fix.csv", [(JAN, "Main", county, 110) for county in list(NEED)[:3]])
    donated.steps()
    assert shipped(donated) == [430]
    assert "lacks 100 lb for Dale" in donated.warnings()["files_differ"]


@pytest.mark.slow
@pytest.mark.parametrize(("pounds", "status"), [(70, "complete"), (80, "blocked")])
def test_bad_lines_stop_blocking_once_another_file_mends_them(donated, pounds, status):
    wrong = donated.export("shipments", "dale.csv", [(JAN, "Main", "Dael", 70)])
    donated.steps()
    wrong.unlink()
    donated.export("shipments", "dale fixed.csv", [(JAN, "Main", "Dale", pounds)])
    donated.steps()
    assert donated.statuses()[0] == status


@pytest.mark.slow
def test_a_later_export_of_some_counties_removes_no_other(donated):
    first = donated.export("shipments", "all.csv", january([2, 9, 30]) + january([9], "Birch"))
    donated.steps()
    first.unlink()
    donated.export("shipments", "ash.csv", january([2, 9, 30]))
    donated.steps()
    assert shipped(donated) == [40]


@pytest.mark.slow
def test_opening_counts_that_disagree_block_the_first_month(judged):
    judged.add_months([0.7]).export("inventory", "opening.csv", [("2022-12-31", "Main", 10)])
    judged.export("inventory", "recount.csv", [("2022-12-31", "Main", 60)])
    judged.steps()
    assert "opening.csv and recount.csv give different counts" in judged.reason("2023-01")


def orders(bank, name, month, lines):
    """Each line is an order number, a day and a county, and weighs 100 lb."""
    rows = [f"{order},2023-{month:02}-{day:02},{county},100\n" for order, day, county in lines]
    bank.write(f"inbox/shipments/{month} {name}.csv", "Order No,date,county,pounds\n" + "".join(rows))


def test_files_with_other_orders_are_parts_of_one_export(judged):
    early, late = [("A1", 3, "Ash"), ("A2", 15, "Ash")], [("A3", 15, "Ash"), ("A4", 28, "Birch")]
    weekly = [(day, county) for day in (2, 9, 16, 23, 30) for county in ("Ash", "Birch")]
    months = {
        1: {"part 1": early, "part 2": late},
        2: {"part 1": early, "part 2": late, "whole again": early + late},
        3: {"part 1": [*early, ("A5", 15, "Dale")], "cut within an order": [("A5", 15, "Dale"), *late]},
        4: {"to the 15th": early, "from the 15th": [early[1], late[1]]},
        5: {kind: [(f"{kind}{n}", *line) for n, line in enumerate(weekly)] for kind in ("order", "invoice")},
    }
    for month, files in months.items():
        for name, lines in files.items():
            orders(judged, name, month, lines)
    judged.steps()
    assert judged.values("SELECT sum(pounds) FROM shipments GROUP BY month ORDER BY month") == [
        400,
        400,
        600,
        300,
        1000,
    ]
    assert not judged.rows("FROM export_conflicts")
    assert judged.values("SELECT month(month) FROM data_warnings WHERE code = 'counted_once'") == [5]


@pytest.mark.slow
def test_files_without_order_numbers_that_meet_within_a_day(judged):
    for month, first, second in ((1, ["Ash", "Birch"], ["Birch", "Dale"]), (2, ["Ash"], ["Ash", "Birch"])):
        for name, day, counties in (("a", 2, first), ("b", 27, second)):
            seam = [(date(2023, month, 15), "Main", county, 10) for county in counties]
            judged.export("shipments", f"{month}{name}.csv", [ash(date(2023, month, day), 10), *seam])
    judged.steps()
    assert judged.values("SELECT sum(pounds) FROM shipments GROUP BY month ORDER BY month") == [60, 40]
    assert judged.values("SELECT month FROM data_warnings WHERE code = 'counted_once'") == [FEB]


@pytest.mark.slow
def test_direct_food_and_labels_are_kept_and_clash_with_no_shipment(donated):
    donated.add_settings('[exports.shipments]\ndirect = { "Program" = ["Retail*", "Gleaning"] }')
    header = "date,facility,county,pounds,Agency,Category,Program\n"
    donated.write("inbox/shipments/own.csv", f"{header}2023-01-01,Main,Ash,500,Hope Pantry,Produce,Dock\n")
    donated.write(
        "inbox/shipments/retail.csv", f"{header}2023-01-01,Main,Ash,70,Hope Pantry,Bread,Retail 4\n"
    )
    donated.steps()
    assert donated.rows("SELECT pounds, agency, category, direct FROM shipments ORDER BY ALL") == [
        (70, "Hope Pantry", "Bread", True),
        (500, "Hope Pantry", "Produce", False),
    ]
    assert shipped(donated) == [500]
    (unmatched,) = donated.values("SELECT message FROM data_warnings WHERE code = 'matches_nothing'")
    assert "Gleaning" in unmatched


def test_two_systems_that_hold_nearly_the_same_days_and_pounds(judged):
    """The old system has the 2nd to the 13th of each month, and the new one the 9th to the 27th."""
    cases = {
        1: ("Order No", 0, lambda lbs: lbs + 0.3),
        2: ("Remark", 0, lambda lbs: lbs + 0.3),
        3: ("Order No", 0, lambda lbs: lbs * 1.03),
        4: ("Remark", 1, lambda lbs: lbs),
        5: ("Order No", 0, lambda lbs: 1500 - lbs // 2),
    }
    lines = [
        (day, county, 200 + 17 * day + 90 * n) for day in (2, 9, 13, 27) for n, county in enumerate(NEED)
    ]
    for month, (header, later, weigh) in cases.items():
        old = [line for line in lines if line[0] <= 13]
        new = [(day + later, county, weigh(lbs)) for day, county, lbs in lines if day >= 9]
        for name, own in (("old", old), ("new", new)):
            rows = [f"{name}{n},2023-{month:02}-{d:02},{c},{lbs:.1f}\n" for n, (d, c, lbs) in enumerate(own)]
            judged.write(
                f"inbox/shipments/{month} {name}.csv", f"{header},date,county,pounds\n{''.join(rows)}"
            )
    judged.steps()
    totals = judged.values("SELECT sum(pounds) FROM shipments GROUP BY month ORDER BY month")
    assert totals[:2] == pytest.approx([sum(line[2] for line in lines)] * 2, abs=5)
    assert not judged.rows("FROM export_conflicts")
    told = judged.rows("SELECT month(month), code FROM data_warnings WHERE code LIKE 'counted%' ORDER BY ALL")
    assert told == [(1, "counted_once"), (2, "counted_once"), (3, "counted_twice"), (4, "counted_twice")]
