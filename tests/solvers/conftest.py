import os

import pytest

from tests.solvers.networks import QUIRKS, random_problem

SEEDS = int(os.environ.get("FAIRSHARE_TEST_SEEDS", "1"))
"""How many networks of each kind to try."""


@pytest.fixture(scope="module", params=list(enumerate(QUIRKS * SEEDS)), ids=lambda p: f"{p[1]}-{p[0]}")
def problem(request):
    return random_problem(*request.param)
