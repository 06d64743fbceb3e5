import pytest

from dagster_project.text.narrative import what_was_done
from tests.text.months import month_row

END = "went to counties beyond their fair share, and transport cost an estimated $1,000."


@pytest.mark.parametrize(
    ("now", "start"),
    [
        (
            month_row(0.1, left=0.3, waste=1),
            "you shipped 70,000 lb, 70% of the 100,000 lb available; 10% of it",
        ),
        (
            month_row(0.1, working_lbs=5e3),
            "you shipped 100,000 lb, 100% of the 100,000 lb available beyond working stock; 10% of it",
        ),
        (month_row(0.1, left=0.05, waste=1, unbalanced=True), "you shipped 95,000 lb; 10% of it"),
        (
            month_row(0.1, shipments_only=True, direct_lbs=4e4),
            "you shipped 100,000 lb, besides 40,000 lb of direct food; 10% of the total",
        ),
    ],
)
def test_what_was_done_says_what_its_shares_are_of(now, start):
    assert what_was_done(now) == f"In June 2024, {start} {END}"
