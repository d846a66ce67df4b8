import pytest

from tests.needs import require_checker


@pytest.fixture(autouse=True)
def nusmv():
    require_checker("nusmv")
