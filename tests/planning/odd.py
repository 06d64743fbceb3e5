"""Names that must stay text, and the reference cases."""

import pytest

from tests.solvers.cases import NAMES

CASES = [pytest.param(name, marks=[pytest.mark.slow] * (name == "north-carolina")) for name in NAMES]
FACILITIES = ["=1+1", "<b>O'Brien"]
COUNTIES = ["#N/A", "@SUM(A1)", "Doña Ana", "-2+3"]
