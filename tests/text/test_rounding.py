"""Estimates are rounded to two or three figures."""

import random

import pytest

from dagster_project.text.wording import rough, rough_dollars, rough_pounds


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (5_923_321, "5.9 million"),
        (1_234_567, "1.23 million"),
        (999_600, "1 million"),
        (2_500_000_000, "2.5 billion"),
        (133_041, "133,000"),
        (37_669, "38,000"),
        (-37_669, "-38,000"),
        (139.4, "139"),
        (12.6, "13"),
        (1.26, "1.3"),
        (0.0432, "0.043"),
        (0, "0"),
        (-0.0, "0"),
    ],
)
def test_an_estimate_keeps_two_figures_or_three_after_a_one(value, text):
    assert rough(value) == text


def test_pounds_and_dollars_have_no_fractions():
    assert (rough_pounds(0.3), rough_pounds(4.4), rough_dollars(12_345.67)) == ("0 lb", "4 lb", "$12,300")


def test_a_bound_stays_a_bound_and_an_estimate_stays_near():
    rng = random.Random(0)
    for value in (10 ** rng.uniform(-2, 5.9) for _ in range(500)):
        low, near, high = (float(rough(value, way).replace(",", "")) for way in ("down", "nearest", "up"))
        assert low <= value <= high
        assert near == pytest.approx(value, rel=0.05)
