"""Control totals: the file, the command, the check, and where it says that a gap lies."""

from datetime import date

import pytest

from dagster_project.errors import UsageError
from dagster_project.months import add_months
from dagster_project.network.control_totals import read_control_totals
from dagster_project.network.files import read_network
from dagster_project.settings import load_settings
from dagster_project.steps.facts.days import MonthDays
from dagster_project.text.control_totals import totals_checked
from dagster_project.warehouse.database import Database
from tests.banks import NEED
from tests.intake.judging import FEB, JAN, MAR, Judged

HEADER = "month,kind,pounds,county\n"


def read(bank):
    settings = load_settings(bank.folder)
    rows = read_control_totals(bank.folder, settings, read_network(bank.folder.network, settings).names)
    return [(row["month"], row["kind"], row["pounds"], row["county"]) for row in rows]


@pytest.mark.parametrize(
    "content",
    [
        'month,kind,pounds\n2023-01,shipments,"70,500"\n',
        "\ufeffMonth;Kind;Pounds;County\r\nJan-23;Shipments;70.500;\r\n;;;\r\n",
        "month;kind;pounds\n2023-01;shipments;70500,00\n",
        "pounds\tmonth\tkind\tchecked by\n70 500 lb\t1/1/2023\tDistribution\tme\n".encode("utf-16"),
        "# from the board's report\n"
        + HEADER
        + "January 2023,shipment,70500,Total\n2023-01,shipments,70500\n",
    ],
)
def test_the_file_is_read_however_it_was_saved(bank, content):
    bank.write("control_totals.csv", content)
    assert read(bank) == [(JAN, "shipments", 70_500, None)]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("2023-13,shipments,5,", "not a month"),
        ("2023-01,meals,5,", "Write one of"),
        ("2023-01,shipments,,", "in digits"),
        ("2023-01,shipments,-5,", "no sign"),
        ("2023-01,shipments,5 kg,", "in pounds"),
        ("2023-01,shipments,1,234,567", "quotation marks"),
        ("2023-01,shipments,70,500", "not in network/counties.csv"),
        ("2023-01,shipments,5,Ahs", '"Ash"'),
        ("2023-01,donations,5,Ash", "only shipments"),
        ("2023-02,shipments,6,", "line 2 has another total"),
    ],
)
def test_a_bad_line_is_named(bank, line, cause):
    bank.write("control_totals.csv", f"{HEADER}2023-02,shipments,5,\n{line}\n")
    with pytest.raises(UsageError, match=r"control_totals\.csv, line 3") as raised:
        read(bank)
    assert cause in str(raised.value)


def test_the_command_writes_a_line_in_place_of_its_namesake(bank):
    bank.write("control_totals.csv", "Month;Kind;Pounds\n2023-01;donations;9\n")
    for arguments in (["5"], ["1,234.5"], ["7", "--county", "ash county"]):
        bank.cli("total", "2023-01", "shipments", *arguments)
    written = [(JAN, "donations", 9, None), (JAN, "shipments", 1234.5, None), (JAN, "shipments", 7, "Ash")]
    assert read(bank) == written
    for refused in (
        ["2022-12", "shipments", "5"],
        ["2023-01", "shipments", "many"],
        ["2099-01", "donations", "5"],
    ):
        bank.cli("total", *refused, status=2)
    assert read(bank) == written


def test_editing_the_file_redoes_the_verdicts(tmp_path):
    bank = Judged.small(tmp_path).add_months([0.7, 0.7, 0.7])

    def checked(lines, month):
        bank.write("control_totals.csv", HEADER + lines)
        bank.steps()
        with Database(bank.folder.working, read_only=True) as db:
            return totals_checked(db, month)

    assert "not checked" in checked("2023-02,shipments,100510\n", JAN)
    assert bank.statuses()[:3] == ["complete", "blocked", "waiting"]
    assert "510 lb less than the 100,510 lb in control_totals.csv, line 2" in bank.reason("2023-02")
    right = "2023-02,shipments,100490\n2023-01,shipments,70000\n2023-01,inventory,0\n2023-04,shipments,5\n"
    assert "February 2023" in checked(right, MAR)
    assert bank.statuses() == ["complete"] * 3 + ["waiting"]
    assert "agrees on shipments" in checked(right, FEB)


def lines_of(month):
    days = [day for day in MonthDays(month, {}).calendar if day.weekday() == 2][:4]
    return [(day, "Main", county, need + day.day) for day in days for county, need in NEED.items()]


def plus(**pounds):
    return lambda rows: [(*row[:3], row[3] + pounds.get(row[2], 0)) for row in rows]


# A month each: how its lines differ from the report, the counties with a total too, and the lead.
GAPS = [
    (plus(), (), None),
    (plus(Cedar=-500), (), "lines to Cedar"),
    (plus(), (), None),
    (lambda rows: rows + rows[:3], (), "repeat another"),
    (lambda rows: [(*row[:3], row[3] / 2.20462) for row in rows], (), "kilograms"),
    (lambda rows: [*rows, (rows[0][0], "Main", "Ash", 777)], (), "all.csv, line"),
    (lambda rows: [*rows, (rows[0][0], "Main", "Ash", -900)], (), "negative lines"),
    (lambda rows: rows[:4] + rows[8:], (), "no lines on 9"),
    (plus(Birch=300), ("Ash", "Birch"), "lies in Birch (1,200 lb more)"),
    (plus(Ash=300, Dale=-300), ("Ash", "Dale"), "wrong place"),
]


@pytest.fixture(scope="module")
def details(tmp_path_factory):
    bank = Judged.small(tmp_path_factory.mktemp("gaps"), '[exports]\nrequire = ["shipments"]')
    lines, totals = [], []
    for at, (fault, counties, _) in enumerate(GAPS):
        true = lines_of(month := add_months(JAN, at))
        lines += fault(true)
        for county in ("", *counties):
            totals.append(f"{month},shipments,{sum(r[3] for r in true if county in ('', r[2]))},{county}\n")
    bank.export("shipments", "all.csv", lines)
    bank.write("control_totals.csv", HEADER + "".join(totals) + "2023-03,donations,5\n")
    bank.steps()
    return dict(bank.rows("SELECT month, detail FROM validation_results WHERE suite = 'control_totals'"))


@pytest.mark.parametrize("at", [at for at, gap in enumerate(GAPS) if gap[2]])
def test_the_check_says_where_the_gap_seems_to_lie(details, at):
    assert GAPS[at][2] in details[add_months(JAN, at)]


def test_a_right_total_passes_and_one_without_lines_does_not(details):
    assert details[JAN] is None
    assert "no such lines" in details[date(2023, 3, 1)]
