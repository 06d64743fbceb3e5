"""Books that do not balance, direct food that is booked twice, and a collapse, from files to tables."""

from datetime import date

import pytest

from dagster_project.months import add_months
from dagster_project.text.books import books_note, unbalanced_text
from dagster_project.warehouse.database import Database
from tests.banks import NEED, START, Bank
from tests.intake.judging import Judged

MONTHS = [add_months(START, at) for at in range(12)]
USUAL = '[inventory]\nworking_stock_days = "usual"'
LUMPS = [14_000, 20_000, 2000, 6000, 3000, 12_000]


def moved(bank, came_in, went_out, waste=0):
    bank.export("donations", "all.csv", [(m, "Main", lbs) for m, lbs in zip(MONTHS, came_in, strict=False)])
    shares = {county: need / 10_000 for county, need in NEED.items()}
    lines = [
        (m, "Main", c, lbs * share)
        for m, lbs in zip(MONTHS, went_out, strict=False)
        for c, share in shares.items()
    ]
    bank.export(
        "shipments",
        "all.csv",
        lines + [(m, "Main", "Waste", waste) for m in MONTHS[: len(went_out)] if waste],
    )
    bank.steps()


def uncounted(bank):
    (bank.folder.inbox / "inventory" / "opening.csv").unlink()
    return bank


def test_books_that_never_balanced_claim_no_stock_and_say_so_once(tmp_path):
    bank = uncounted(Bank.small(tmp_path, USUAL))
    moved(bank, LUMPS, [9900] * 6, waste=100)
    assert bank.statuses() == ["complete"] * 6 + ["waiting"]
    known = "unbalanced, shipments_only, supply_lbs, left_lbs, stock_lbs, stock_days, working_days, drift"
    assert bank.rows(f"SELECT DISTINCT {known} FROM monthly_history") == [
        (True, False, 10_000, 100, *[None] * 4)
    ]
    ((month, message),) = bank.rows("SELECT month, message FROM data_warnings WHERE step = 'inventory'")
    assert month == START
    assert "May 2023, 5,000 lb more went out" in message
    assert "stock count" in message
    with Database(bank.folder.published, read_only=True) as db:
        assert unbalanced_text(db, MONTHS[1]) == message
        assert "June 2023, 3,000 lb more" in unbalanced_text(db, MONTHS[5])


@pytest.mark.slow
def test_the_first_months_follow_what_later_ones_show(tmp_path):
    bank = uncounted(Judged.small(tmp_path, USUAL))
    for came_in, unbalanced in ((LUMPS[:4], False), (LUMPS[:5], True), ([*LUMPS[:4], 9000], False)):
        moved(bank, came_in, [10_000] * len(came_in))
        assert bank.values("SELECT unbalanced FROM inventory") == [unbalanced] * len(came_in)


def test_a_sudden_gap_blocks_its_month_and_is_accepted_only_once(tmp_path):
    bank, came_in = Judged.small(tmp_path, USUAL), [10_000] * 2 + [6000] * 3
    moved(bank, came_in, [10_000] * 5)
    assert bank.statuses()[:4] == ["complete", "complete", "blocked", "waiting"]
    assert "unbalanced_books" not in bank.warnings()
    bank.cli("accept", "2023-03")
    bank.steps()
    assert bank.statuses()[:5] == ["complete"] * 5
    assert bank.values("SELECT unbalanced FROM inventory ORDER BY month") == [False] * 2 + [True] * 3
    assert set(bank.warnings()) == {"accepted", "unbalanced_books"}


def test_init_is_told_only_of_books_that_never_balanced():
    went_out = dict.fromkeys(MONTHS, 10_000.0)
    assert "28,000 lb more went out" in books_note(dict.fromkeys(MONTHS, 7700.0), went_out, 5000)
    assert books_note(went_out, went_out) is None
    assert books_note(went_out | {MONTHS[6]: 1000.0}, went_out) is None


@pytest.mark.slow
def test_a_collapse_in_shipments_leaves_months_of_stock(tmp_path):
    bank = Bank.small(tmp_path, USUAL)
    bank.export("inventory", "opening.csv", [(START, "Main", 30_000)])
    flows = [30_400] * 3 + [6080] * 2
    moved(bank, flows, flows)
    rows = bank.rows(
        "SELECT collapsed, round(stock_days), left_lbs > 0 FROM observed_criteria ORDER BY month"
    )
    assert rows == [(False, 30, False)] * 3 + [(True, 150, False), (True, 150, True)]


PICKUPS = {"Ash": (611, 402), "Birch": (345, 220), "Cedar": (187,), "Dale": (135,)}
LINES = [lbs for weights in PICKUPS.values() for lbs in weights]


def with_pickups(tmp_path, booked):
    """Each week 1,900 lb go from stores to counties. `booked` gives a week's donation lines for them."""
    bank = Judged.small(tmp_path, f'{USUAL}\n[exports.shipments]\ndirect = {{ source = ["Store"] }}')
    bank.export("inventory", "opening.csv", [(date(2022, 12, 15), "Main", 5000)])
    days = [date.fromordinal(date(2022, 12, 6).toordinal() + 7 * week) for week in range(17)]
    own = [f"{day},Main,{county},{need / 4},Bank\n" for day in days for county, need in NEED.items()]
    direct = [
        f"{day},Main,{c},{lbs},Store\n" for day in days for c, weights in PICKUPS.items() for lbs in weights
    ]
    bank.write("inbox/shipments/all.csv", "date,facility,county,pounds,source\n" + "".join(own + direct))
    bank.export("donations", "all.csv", [(day, "Main", lbs) for day in days for lbs in (2500, *booked)])
    bank.steps()
    return bank


@pytest.mark.parametrize(
    "booked",
    [
        LINES,
        [],
        *(
            pytest.param(totals, marks=pytest.mark.slow)
            for totals in ([sum(LINES)], list(map(sum, PICKUPS.values())))
        ),
    ],
    ids=["lines", "once", "day", "county"],
)
def test_direct_food_that_is_also_a_donation_adds_no_stock(tmp_path, booked):
    bank = with_pickups(tmp_path, booked)
    assert bank.rows("SELECT DISTINCT opening_lbs, closing_lbs, unbalanced FROM inventory") == [
        (5000, 5000, False)
    ]
    assert bank.values("SELECT sum(direct_donated_lbs) FROM inventory") == [13 * sum(booked)]
    assert bank.values("SELECT code FROM data_warnings") == ["direct_food_booked_twice"] * bool(booked)


def test_where_no_weights_prove_it_the_stock_is_not_known(tmp_path):
    bank = with_pickups(tmp_path, [1000, 900])
    assert bank.rows("SELECT DISTINCT unbalanced, closing_lbs - working_lbs FROM inventory") == [(True, 0)]
    (message,) = bank.values("SELECT message FROM data_warnings")
    assert "9,500 lb" in message
    assert "[exports.donations]" in message
