"""Real downloads, through this machine's pip and apt."""

import os
import shutil

import pytest

from rpnx.runners import tools, versions
from rpnx.runners.command import ToolError
from rpnx.runners.install import install, nusmv, spin
from tests.runners.programs import executable, require_debian_12


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A user folder with nothing in it, on a machine without the checkers and without the means to build them."""
    require_debian_12()
    which = shutil.which
    hidden = ("spin", "NuSMV", "nusmv", "nuXmv", "bison")
    monkeypatch.setattr(shutil, "which", lambda name: None if name in hidden else which(name))
    monkeypatch.delenv("RPNX_SPIN", raising=False)
    monkeypatch.delenv("RPNX_NUSMV", raising=False)
    monkeypatch.setenv("RPNX_HOME", str(tmp_path / "my home"))
    return tmp_path / "my home"


def test_nusmv_replaces_a_broken_copy_and_is_installed_once(home):
    executable(home / "nusmv/nusmv", "exit 127")
    reports = []
    tool = install("nusmv", reports.append)
    assert (tool.origin, versions.version(tool)) == ("user folder", "2.6.0")
    assert install("nusmv", reports.append) == tool
    assert len(reports) == 1
    assert sorted(os.listdir(home)) == [".lock", "nusmv"]


def test_spin_where_apt_has_never_been_updated(home, tmp_path, monkeypatch):
    (tmp_path / "lists").mkdir()
    (tmp_path / "status").touch()
    (tmp_path / "apt.conf").write_text(f'Dir::State::lists "{tmp_path}/lists"; Dir::State::status "{tmp_path}/status";')
    monkeypatch.setenv("APT_CONFIG", str(tmp_path / "apt.conf"))
    tool = install("spin", print)
    assert (tool.origin, versions.version(tool)) == ("user folder", "6.5.2")
    assert os.listdir(tmp_path / "lists") == []


@pytest.mark.parametrize(
    ("name", "module", "pin", "complaint"),
    [("spin", spin, "PACKAGE", "not the pinned"), ("nusmv", nusmv, "WHEEL", "Expected sha256")],
)
def test_a_download_with_another_hash_is_refused(home, monkeypatch, name, module, pin, complaint):
    monkeypatch.setattr(module, pin, getattr(module, pin)._replace(sha256="0" * 64))
    with pytest.raises(ToolError, match=complaint) as raised:
        install(name, print)
    assert module.BY_HAND in str(raised.value)
    assert tools.find(name) is None
    assert os.listdir(home) == [".lock"]
