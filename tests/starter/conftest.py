import pytest

from tests.starter.newcomers import Newcomer


@pytest.fixture
def new(tmp_path):
    return Newcomer(tmp_path)
