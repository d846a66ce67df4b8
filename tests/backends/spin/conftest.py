import pytest

from tests.needs import require_checker


@pytest.fixture(autouse=True)
def spin_is_installed():
    require_checker("spin")
