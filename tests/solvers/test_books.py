"""When books balance, when a gap is a fault in one month, and what settles them."""

import numpy as np
import pytest

from solvers.books import Books, books_of_totals, judge_books, short_from_the_start

EVEN, SHORT = (100.0, 100.0), (70.0, 100.0)
LUMPY = [(lbs, 100.0) for lbs in (140, 135, 300, 45, 50, 130, 20, 7, 10, 130, 35, 40, 30, 45, 110, 95)]


def faults(months, first=0):
    return [judged.fault for judged in judge_books(months, first)]


def counted(months, *positions, adjustment=0.0):
    return [
        m._replace(counted=True, adjustment=adjustment) if at in positions else m
        for at, m in enumerate(months)
    ]


@pytest.mark.parametrize("opening", [None, 0.0, 100.0])
@pytest.mark.parametrize("came_in", [60.0, 77.0, 90.0])
def test_a_steady_shortfall_holds_no_month_and_lasts(opening, came_in):
    months = books_of_totals([(came_in, 100.0)] * 30, opening)
    judged = judge_books(months)
    assert not any(j.held_to_balance and m.has_gap for j, m in zip(judged, months, strict=True))
    assert {j.fault for j in judged[18:]} == {"short"}


@pytest.mark.parametrize("opening", [None, 20.0])
@pytest.mark.parametrize("whole_months", [1, 5, 20])
def test_a_sudden_gap_is_a_fault_in_its_month(opening, whole_months):
    flows = [EVEN] * whole_months + [(40.0, 100.0)] * 3
    assert judge_books(books_of_totals(flows, opening))[whole_months].held_to_balance
    assert short_from_the_start(flows) == 0


def test_lumpy_books_that_never_balanced_are_so_from_their_first_month():
    assert short_from_the_start(LUMPY[:8]) == 0
    assert short_from_the_start(LUMPY) == 9
    assert set(faults(books_of_totals(LUMPY), 9)) == {"short"}


def test_lumpy_books_are_held_to_balance_once_a_count_or_a_year_bears_them_out():
    flows = [(180.0, 100.0), (20.0, 100.0)] * 7 + [(20.0, 100.0)]
    early = books_of_totals(flows[:4] + flows[-1:], 0.0)
    assert not judge_books(early)[-1].held_to_balance
    assert judge_books(counted(early, 2))[-1].held_to_balance
    assert judge_books(books_of_totals(flows))[-1].held_to_balance


def test_what_settles_the_books():
    once = books_of_totals([EVEN, SHORT] + [EVEN] * 14, 0.0)
    assert faults(once) == [None] + ["short"] * 13 + [None] * 2
    assert faults(counted(once, 3, adjustment=50))[:4] == [None, "short", "short", None]
    lasting = books_of_totals([SHORT] * 4 + [EVEN] * 3, 0.0)
    assert faults(counted(lasting, 4, 5))[3:] == ["short", "short", None, None]
    assert set(faults(counted(lasting, 4, 5, adjustment=30))) == {"short"}


@pytest.mark.parametrize("seed", range(5))
def test_receipts_that_exceed_the_outflow_by_the_direct_food_are_in_doubt(seed):
    swings = np.diff(np.random.default_rng(seed).normal(0, 5, 13))
    twice, once = (
        [Books(100 + extra + swing, 100, 0, 0, direct=40) for swing in swings] for extra in (40, 0)
    )
    assert set(faults(twice)[2:]) == {"direct"}
    assert not any(faults(once))
    assert not any(faults(once + twice)), "a pile that begins later is no matter of booking"
    assert not any(faults(counted(twice, 0, 3))[3:]), "a count shows that the food is there"
