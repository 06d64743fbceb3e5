"""Each expectation, failed by real files in one run; and a data folder's own expectations."""

import json
from datetime import date

import pandas as pd
import pytest

from dagster_project.errors import UsageError
from dagster_project.intake.suites.own import ALL_SUITES, own_suites
from dagster_project.months import add_months
from dagster_project.steps.expectations import check, suite_file
from dagster_project.steps.facts.days import MonthDays
from tests.banks import NEED
from tests.intake.judging import FEB, JAN, MAR, Judged, ash

FIRST = date(2019, 1, 1)
SITE = {"Ash": "Main", "Birch": "Main", "Cedar": "East", "Dale": "East"}
MOVES = ("donations", "shipments", "transfers")


def usual_files(month):
    """A bank that ships and receives on every working day, with a file for each county."""
    days = [day for day in MonthDays(month, {}).calendar if day.weekday() < 5]
    files = {f"shipments/{c}": [(day, SITE[c], c, need) for day in days] for c, need in NEED.items()}
    return files | {
        "shipments/retail": [(day, "Retail", "Ash", 1500) for day in days],
        "donations/in": [(day, site, 5000) for day in days for site in ("Main", "East")],
        "transfers/moves": [(day, "East", "Main", 2000) for day in days[:3]],
        "inventory/count": [(month, "Main", 1000)],
    }


def keep(test, kinds=("shipments",)):
    return lambda files: {
        n: [r for r in rows if not n.startswith(kinds) or test(r)] for n, rows in files.items()
    }


def without(*names):
    return lambda files: {name: rows for name, rows in files.items() if name.split("/")[1] not in names}


def times(factor, kind):
    return lambda files: {
        n: [(*r[:-1], r[-1] * factor) if n.startswith(kind) else r for r in rows] for n, rows in files.items()
    }


def first_lines(change, names=("donations/in", "shipments/Ash", "transfers/moves")):
    return lambda files: files | {name: [change(files[name][0]), *files[name][1:]] for name in names}


def weighing(pounds, **which):
    return first_lines(lambda row: (*row[:-1], pounds), **which)


def split_to(count, order):
    """The donations as so many lines, whose pounds add up as before."""

    def change(files):
        rows = files["donations/in"]
        return files | {
            "donations/in": [(*rows[order(n, len(rows))][:2], 5000 * len(rows) / count) for n in range(count)]
        }

    return change


def two_rounds(*days):
    return lambda files: {
        n: [(rows[0][0].replace(day=d), *rows[0][1:]) for d in days] for n, rows in files.items()
    }


def in_suites(name, suites):
    return [f"{suite}.{name}" for suite in suites]


# A month each, in an order in which no fault hides a later one. The rest are whole.
FAULTS = [
    (
        lambda files: without("Dale")(times(0.1, "donations")(files)),
        ["inventory.little_food_unrecorded", "each_county_has_a_file"],
    ),
    (None, []),
    (None, []),
    (None, []),
    (without("retail"), ["direct_food_is_there"]),
    (keep(lambda r: not 10 <= r[0].day <= 14), ["no_week_is_missing"]),
    (keep(lambda r: r[0].day < 29), ["no_days_are_cut_off"]),
    (keep(lambda r: r[0].day not in (13, 14)), ["usual_days_are_covered"]),
    (keep(lambda r: r[1] != "East" or r[0].day > 8), ["no_facility_is_cut_off"]),
    (keep(lambda r: r[1] != "East" or not 21 <= r[0].day <= 25), ["facilities_keep_their_days"]),
    (without("Dale"), ["no_county_file_is_missing"]),
    (without("Ash", "Birch"), ["usual_counties_are_served", "most_counties_are_served"]),
    (keep(lambda r: r[0].day < 15), ["month_end_is_covered"]),
    (keep(lambda r: r[0].day > 17), ["month_start_is_covered"]),
    (without(*NEED), ["more_than_direct_food"]),
    (times(0.05, "shipments"), ["month_is_not_a_scrap", "shipments_are_usual"]),
    (times(0.2, "donations"), ["donations_are_usual"]),
    (split_to(500, lambda n, rows: n * (rows - 6) // 500), ["no_file_is_cut", "no_file_is_at_a_limit"]),
    (lambda files: files | {"shipments/again": [(*files["shipments/Dale"][0][:-1], 7)]}, ["files_agree"]),
    (
        first_lines(lambda r: (*r[:2], "Ahs", r[3]), ["shipments/Ash"]),
        ["few_lines_rejected", "few_pounds_rejected"],
    ),
    (first_lines(lambda row: (row[0], "West", *row[2:])), in_suites("facility_is_open", MOVES)),
    (weighing(40_000), in_suites("line_is_usual", MOVES)),
    (weighing(900_000), in_suites("line_fits_the_bank", MOVES)),
    (weighing(9e7, names=["inventory/count"]), ["stock_counts.line_fits_the_bank"]),
    (times(100, "shipments"), ["month_fits_the_bank", "service_is_credible"]),
    (weighing(9e10, names=[*usual_files(FIRST)]), in_suites("pounds_are_credible", (*MOVES, "stock_counts"))),
    *[(two_rounds(1, 15), None)] * 6,
    (two_rounds(15), ["no_round_is_missing"]),
    *[(None, None)] * 12,
    (keep(lambda r: r[2] != "Dale" or r[0].day < 10), ["no_county_file_is_cut_off"]),
]
FAILING = {
    name if "." in name else f"exports.{name}": add_months(FIRST, index)
    for index, (_, names) in enumerate(FAULTS)
    for name in names or []
}
EXPECTATIONS = [
    f"{suite}.{e['meta']['name']}" for suite in ALL_SUITES for e in suite_file(suite)["expectations"]
]


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    settings = '[exports.shipments]\ndirect = { facility = ["Retail"] }'
    bank = Judged.small(tmp_path_factory.mktemp("faulty"), settings, FIRST)
    (bank.folder.inbox / "inventory" / "opening.csv").unlink()
    sites = "Main,branch,35,-79,\nEast,branch,36,-79,\nWest,branch,35,-80,2030-01\n"
    bank.write("network/facilities.csv", "facility,role,latitude,longitude,from_month\n" + sites)
    files = {}
    for index, (fault, _) in enumerate(FAULTS):
        month = add_months(FIRST, index)
        for name, rows in (fault or dict)(usual_files(month)).items():
            is_apart = (name, index) == ("shipments/Dale", 9) or len(rows) == 500
            files.setdefault(f"{name} {index}" if is_apart else name, []).extend(rows)
    for name, rows in files.items():
        bank.export(*f"{name}.csv".split("/"), rows)
    bank.steps()
    return bank


@pytest.mark.parametrize("name", EXPECTATIONS)
def test_a_file_fails_each_expectation_in_a_run(faulty, name):
    month = FAILING[name]
    ((passed, detail, on_failure, description),) = faulty.rows(
        "SELECT passed, detail, on_failure, description FROM validation_results "
        f"WHERE suite || '.' || expectation = '{name}' AND month = '{month}'"
    )
    assert not passed
    assert (
        description.endswith(".")
        and detail.endswith(".")
        and not {"{", "}"} & set(detail)
        and "nan" not in detail
    )
    if on_failure != "warn":
        held_by = faulty.values(
            f"SELECT detail FROM validation_results WHERE month = '{month}' AND NOT passed"
        )
        assert any(text in faulty.reason(f"{month:%Y-%m}") for text in held_by)


def test_whole_months_fail_nothing_and_a_warning_holds_nothing(faulty):
    failing = set(faulty.values("SELECT month FROM validation_results WHERE NOT passed"))
    assert failing.isdisjoint(
        add_months(FIRST, index) for index, (_, names) in enumerate(FAULTS) if names == []
    )
    month = FAILING["exports.usual_days_are_covered"]
    assert faulty.reason(f"{month:%Y-%m}") == "Waits for 2019-01."
    assert (
        "from 13 to 14 August"
        in faulty.values(
            f"SELECT message FROM data_warnings WHERE month = '{month}' AND step = 'validation'"
        )[0]
    )


@pytest.mark.slow
def test_the_faults_fail_the_command_and_are_published(faulty, tmp_path):
    bank = faulty.copy_to(tmp_path / "bank")
    bank.cli("run", status=1)
    results = "FROM validation_results ORDER BY ALL"
    assert bank.rows(results) == faulty.rows(results)


@pytest.mark.slow
def test_heavy_lines_that_are_no_slip_pass_and_a_slip_in_the_first_month_does_not(tmp_path):
    bank = Judged.small(tmp_path)

    def daily(month, *more):
        return [(month.replace(day=day), "Main", 9000) for day in range(1, 29)] + list(more)

    months = [add_months(JAN, index) for index in range(6)]
    donations = [
        daily(JAN, (JAN, "Main", 900_000), (JAN, "Main", 950_000)),
        daily(FEB, (FEB, "Main", 30_000_000), (FEB, "Main", -29_991_000)),  # a slip and its correction
        daily(MAR, *[(MAR, "Main", 42_000)] * 6),  # trucks after a storm
        [(months[3], "Main", 260_000)],  # the month's total in place of its lines
    ]
    bank.export("donations", "all.csv", [row for rows in donations for row in rows])
    bank.export(
        "shipments", "all.csv", [(m, "Main", c, 240_000 if c == "Ash" else 900) for m in months for c in NEED]
    )
    bank.export("inventory", "opening.csv", [("2022-12-31", "Main", 70_000_000)])
    failing = "SELECT month, suite, detail FROM validation_results WHERE NOT passed AND on_failure = 'block'"
    bank.steps()
    assert [(month, suite, detail.split(":")[0]) for month, suite, detail in sorted(bank.rows(failing))] == [
        (JAN, "donations", "all.csv, line 31"),
        (JAN, "stock_counts", "opening.csv, line 2"),
    ]
    donations[0] = daily(JAN)
    bank.export("donations", "all.csv", [row for rows in donations for row in rows])
    bank.export("inventory", "opening.csv", [("2022-12-31", "Main", 700_000)])
    bank.steps()
    assert bank.statuses()[:4] == ["complete"] * 4


@pytest.mark.slow
@pytest.mark.parametrize(("pounds", "verdict"), [(45_000, None), (60_000, "warn"), (240_000, "block")])
def test_a_heavy_line_in_the_first_month_is_judged_by_the_others(tmp_path, pounds, verdict):
    bank = Judged.small(tmp_path, '[exports]\nrequire = ["shipments"]')
    bank.export("shipments", "a.csv", [*(r for c in NEED for r in lines_to(c, JAN)), ash(JAN, pounds)])
    bank.steps()
    failed = "SELECT on_failure FROM validation_results WHERE NOT passed AND suite = 'shipments' ORDER BY 1"
    assert next(iter(bank.values(failed)), None) == verdict


def lines_to(county, month, site=lambda day: "Main"):
    days = [day for day in MonthDays(month, {}).calendar if day.weekday() < 5]
    return [(day, site(day), county, NEED[county]) for day in days]


@pytest.mark.slow
@pytest.mark.parametrize(("successor", "status"), [("New", "complete"), (None, "waiting")])
def test_a_facility_may_stop_in_mid_month_if_a_new_one_starts(tmp_path, successor, status):
    bank = Judged.small(tmp_path, '[exports]\nrequire = ["shipments"]')
    sites = "".join(f"{name},branch,35,-79\n" for name in ("Main", "East", "New"))
    bank.write("network/facilities.csv", "facility,role,latitude,longitude\n" + sites)
    rows = [
        row
        for month in (JAN, FEB, MAR)
        for row in lines_to("Ash", month)
        + lines_to("Birch", month, lambda day: "East" if day < MAR.replace(day=17) else successor)
    ]
    bank.export("shipments", "a.csv", [row for row in rows if row[1]])
    bank.steps()
    assert bank.statuses()[:3] == ["complete", "complete", status]


def test_a_check_that_crashes_is_not_taken_for_bad_data():
    with pytest.raises(RuntimeError, match="little_food_unrecorded crashed"):
        check("inventory", pd.DataFrame({"month": pd.to_datetime([JAN])}), max_unrecorded_share=0.2)


def own(bank, *entries, suite="shipments"):
    bank.write(f"expectations/{suite}.json", json.dumps({"expectations": entries}))


def entry(ending, meta=None, **kwargs):
    return {"type": f"expect_column_{ending}", "kwargs": kwargs, "meta": meta or {}}


@pytest.mark.slow
def test_a_folders_own_expectations_are_judged_month_by_month(tmp_path):
    bank = Judged.small(tmp_path)
    bank.export("donations", "all.csv", [(JAN, "Main", 100), (FEB, "Main", 1000), (MAR, "Main", 1000)])
    bank.export(
        "shipments", "all.csv", [ash(JAN, 500), ash(FEB, 300), (FEB, "Main", "Dale", 4), ash(MAR, 900)]
    )
    small = {"name": "no_crumbs", "on_failure": "warn", "message": "{county} got {pounds:.0f} lb on {date}."}
    own(
        bank,
        entry("values_to_be_between", small, column="pounds", min_value=5),
        entry("values_to_be_in_set", column="county", value_set=["Ash"]) | {"severity": "warning"},
        entry("sum_to_be_between", {"name": "cap", "from_month": "2023-02"}, column="pounds", max_value=400),
    )
    lenient = entry(
        "values_to_be_between", {"name": "little_food_unrecorded"}, column="unrecorded_share", max_value=1
    )
    own(bank, lenient, suite="inventory")
    bank.steps()
    assert bank.statuses()[:3] == ["complete", "complete", "blocked"]
    assert "The month has 900. (cap, in expectations/shipments.json)" in bank.reason("2023-03")
    assert bank.warnings()["no_crumbs"].startswith("Dale got 4 lb on 2023-02-01.")
    assert "first in all.csv, line 4, with Dale" in bank.warnings()["county_column_values_to_be_in_set"]
    assert bank.rows(
        "SELECT month, observed FROM validation_results WHERE own AND expectation = 'cap' ORDER BY 1"
    ) == [
        (FEB, None),
        (MAR, 900),
    ]
    assert "no_crumbs" in bank.cli("check", str(bank.root / "expectations/shipments.json"), status=1).stdout
    (bank.root / "expectations/inventory.json").unlink()
    bank.steps()
    assert bank.statuses()[0] == "blocked"


@pytest.mark.parametrize(
    ("name", "text", "told"),
    [
        ("shipment.json", "{}", "named after no suite"),
        ("shipments.json", '{"expectations": [\n{},]}', "shipments.json, line 2: this is not JSON"),
        ("shipments.json", "[]", "has no list of expectations"),
        ("shipments.json", '{"expectations": [{"kwargs": {}}]}', "expectation 1 has no `type`"),
        ("shipments.json", '{"expectations": [{"type": "a", "kwarg": {}}]}', "Did you mean `kwargs`"),
        (
            "shipments.json",
            '{"expectations": [{"type": "a", "meta": {"on_failure": "x"}}]}',
            "'warn', 'wait'",
        ),
        ("shipments.json", '{"expectations": [{"type": "a"}, {"type": "a"}]}', "expectation 2: another is"),
    ],
)
def test_a_malformed_suite_is_named(bank, name, text, told):
    bank.write(f"expectations/{name}", text)
    with pytest.raises(UsageError, match=told):
        own_suites(bank.folder)


@pytest.mark.slow
def test_an_expectation_that_cannot_be_tested_is_named(tmp_path):
    bank = Judged.small(tmp_path).add_months([0.7])
    wrong = {
        "Did you mean expect_column_values_to_be_between": entry("value_to_be_between", column="pounds"),
        "no column Pounds. Did you mean pounds": entry("values_to_be_between", column="Pounds", min_value=0),
        "`maximum` under `kwargs` is wrong": entry(
            "values_to_be_between", column="pounds", min_value=0, maximum=1
        ),
        "cannot be tested": entry("values_to_be_between", column="county", max_value=3),
    }
    for told, expectation in wrong.items():
        own(bank, expectation)
        with pytest.raises(UsageError, match=f"expectations/shipments.json, .*{told}"):
            bank.steps()


def test_a_folders_own_expectations_take_plain_dates(tmp_path):
    bank = Judged.small(tmp_path, '[exports]\nrequire = ["shipments"]')
    bank.export("shipments", "all.csv", [ash(JAN.replace(day=31), 500), ash(FEB, 300)])
    january_only = {
        "between": ("values_to_be_between", {"min_value": "2022-01-01", "max_value": "2023-01-31"}),
        "in_month": ("values_to_be_between", {"max_value": "2023-01"}),
        "latest": ("max_to_be_between", {"max_value": "2023-02-01T00:00:00Z", "strict_max": True}),
        "one_of": ("values_to_be_in_set", {"value_set": ["2023-01-31"]}),
        "none_of": ("values_to_not_be_in_set", {"value_set": ["2023-02-01"]}),
        "distinct": ("distinct_values_to_be_in_set", {"value_set": ["2023-01-31"]}),
    }
    own(
        bank,
        *(entry(kind, {"name": name}, column="date", **how) for name, (kind, how) in january_only.items()),
    )
    bank.steps()
    results = "SELECT month, passed, count(*) FROM validation_results WHERE own GROUP BY ALL ORDER BY ALL"
    assert bank.rows(results) == [(JAN, True, 6), (FEB, False, 6)]
    own(bank, entry("values_to_be_between", column="date", min_value="1/2/2022"))
    with pytest.raises(UsageError, match=r'shipments\.json.*"1/2/2022" is not a date'):
        bank.steps()


def test_exceptional_months_are_no_guide_to_the_usual_and_lumps_and_slow_falls_are(tmp_path):
    bank = Judged.small(tmp_path)
    months = [add_months(JAN, index) for index in range(10)]
    shipped = [1000, 1000, 5000, 5000, 5000, 1000, 550, 300, 160, 70]
    donated = [9000, 1500, 5000, 5000, 5000, 9000, 9000, 1500, 9000, 9000]
    bank.export("shipments", "all.csv", list(map(ash, months, shipped)))
    bank.export("donations", "all.csv", [(m, "Main", lbs) for m, lbs in zip(months, donated, strict=True)])
    bank.write("notes.csv", "month,to_month,note,exceptional\n2023-03,2023-05,Flood,yes\n")
    bank.steps()
    assert bank.statuses()[:10] == ["complete"] * 10
    unusual = "SELECT code, month FROM data_warnings WHERE code LIKE '%are_usual' ORDER BY month"
    assert bank.rows(unusual) == [("shipments_are_usual", month) for month in months[7:]]
