import pytest

from tests.needs import require_checker


@pytest.fixture(autouse=True)
def maude_is_there():
    require_checker("maude")


@pytest.fixture(params=["default", "embedded"])
def either_maude(request, monkeypatch):
    """The Maude on the PATH, if there is one, and that of the Python package."""
    if request.param == "embedded":
        monkeypatch.setenv("RPNX_MAUDE", "embedded")
