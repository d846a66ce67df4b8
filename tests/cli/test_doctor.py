from click.testing import CliRunner

from rpnx.cli.doctor import command
from tests.runners.programs import executable, require_images


def findings():
    result = CliRunner().invoke(command)
    assert result.exit_code == 0
    return {line.split()[1]: " ".join(line.split()) for line in result.output.splitlines() if line.startswith("  ")}


def test_everything_that_is_missing_comes_with_its_fix(tmp_path, monkeypatch):
    for variable in ("RPNX_MAUDE", "RPNX_SPIN", "RPNX_NUSMV", "RPNX_CC", "RPNX_DOT"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("RPNX_HOME", str(tmp_path))
    monkeypatch.setenv("DOCKER_HOST", f"unix://{tmp_path}/none")
    executable(tmp_path / "nusmv/nusmv", "echo no libxml2; exit 127")
    found = findings()
    assert found["maude"].startswith("ok maude 3.")
    assert found["maude"].endswith("(embedded)")
    assert "no libxml2; run `rpnx install nusmv`" in found["nusmv"]
    for name, fix in {"spin": "rpnx install spin", "cc": "gcc", "dot": "graphviz", "docker": "--runner local"}.items():
        assert found[name].startswith("missing")
        assert fix in found[name]


def test_a_tool_is_shown_with_its_version_and_its_place(tmp_path, monkeypatch):
    path = executable(tmp_path / "spin", "echo Spin Version 6.4.9")
    monkeypatch.setenv("RPNX_SPIN", str(path))
    assert findings()["spin"] == f"ok spin 6.4.9 {path} (RPNX_SPIN)"


def test_images():
    require_images()
    assert findings()["rpnx-spin"].startswith("ok rpnx-spin 6.5.2 image ")
