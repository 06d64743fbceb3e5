import pytest

from tests.intake.judging import FEB, JAN, MAR, Judged


@pytest.fixture
def judged(tmp_path):
    return Judged.small(tmp_path / "judged")


@pytest.fixture
def donated(judged):
    judged.export("donations", "all.csv", [(month, "Main", 1000) for month in (JAN, FEB, MAR)])
    return judged
