import pytest
from click.testing import CliRunner

from rpnx.cli.install import command
from rpnx.runners import tools
from rpnx.runners.command import ToolError
from tests.runners.programs import executable


@pytest.fixture(autouse=True)
def bare(tmp_path, monkeypatch):
    for variable in ("RPNX_SPIN", "RPNX_NUSMV", "RPNX_CC"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("RPNX_HOME", str(tmp_path / "home"))


def failure(*names):
    error = CliRunner().invoke(command, names).exception
    assert isinstance(error, ToolError)
    return str(error)


def test_a_tool_that_works_is_left_alone(tmp_path):
    path = executable(tmp_path / "bin/NuSMV", "echo This is NuSMV 2.7.0")
    result = CliRunner().invoke(command, ["NuSMV"])
    assert (result.exit_code, result.output) == (0, f"nusmv 2.7.0 is ready: {path}\n")
    assert not (tmp_path / "home").exists()


def test_without_apt_it_says_how_and_goes_on_to_the_next(tmp_path):
    executable(tmp_path / "bin/NuSMV", "echo This is NuSMV 2.7.0")
    result = CliRunner().invoke(command, ["spin", "nusmv"])
    assert "brew install spin" in str(result.exception)
    assert "nusmv 2.7.0 is ready" in result.output


def test_spin_needs_a_compiler(tmp_path, monkeypatch):
    monkeypatch.setattr(tools, "find_spec", lambda module: None)  # nor an embedded one
    executable(tmp_path / "bin/spin", "echo Spin Version 6.5.2")
    assert "install gcc" in failure("spin")


def test_what_would_hide_the_installed_tool_is_reported(tmp_path, monkeypatch):
    executable(tmp_path / "bin/NuSMV", "exit 127")
    assert "repair it or remove it" in failure("nusmv")
    monkeypatch.setenv("RPNX_NUSMV", str(tmp_path / "absent"))
    assert "RPNX_NUSMV is set to" in failure("nusmv")


def test_a_user_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "home").touch()
    assert "set RPNX_HOME" in failure("nusmv")


@pytest.mark.parametrize("names", [[], ["lola"]])
def test_bad_names(names):
    result = CliRunner().invoke(command, names)
    assert result.exit_code == 2
    assert "nusmv" in result.output
