import re
import shlex
import shutil
from importlib.util import find_spec

import pytest

from rpnx.runners import runner, tools, versions
from rpnx.runners.command import Command, ToolError
from tests.needs import require
from tests.runners.programs import executable


@pytest.fixture
def bare(tmp_path, monkeypatch):
    """A machine with an empty PATH and an empty user folder."""
    for name in ("maude", "spin", "cc", "nusmv", "dot"):
        monkeypatch.delenv(tools.variable(name), raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("RPNX_HOME", str(tmp_path / "home"))


def test_the_variable_comes_before_the_path_and_the_path_before_the_user_folder(bare, tmp_path, monkeypatch):
    assert tools.find("nusmv") is None
    assert "rpnx install nusmv" in runner("local").missing("nusmv")
    for place in ("home/nusmv/nusmv", "bin/nuXmv", "bin/NuSMV"):
        path = executable(tmp_path / place, "")
        assert tools.find("nusmv").path.samefile(path)
    monkeypatch.setenv("RPNX_NUSMV", str(executable(tmp_path / "mine", "")))
    assert tools.find("nusmv").path == tmp_path / "mine"


def test_a_wrong_variable_is_not_passed_over(bare, tmp_path, monkeypatch):
    executable(tmp_path / "bin/spin", "")
    monkeypatch.setenv("RPNX_SPIN", str(tmp_path))
    assert tools.find("spin") is None
    assert f"RPNX_SPIN is set to {tmp_path}" in tools.advice("spin")


def test_a_missing_module_names_its_extra(monkeypatch):
    monkeypatch.setattr(tools, "find_spec", lambda module: None)
    assert "rpnx[smt]" in runner("local").missing("z3")
    assert "rpnx[symmetry]" in runner("local").missing("nauty")


def maude(folder, text, seconds=(60,), lap=None):
    (folder / "a file.maude").write_text(text)
    argv = ("maude", "-no-banner", "-no-advise", "-no-wrap", "-batch", "a file.maude")
    return runner("local").run(Command(argv, folder, seconds, 2**30, lap))


def test_the_embedded_maude_stands_in_and_flushes_each_result(bare, tmp_path, monkeypatch):
    monkeypatch.setenv("MAUDE_LIB", str(tmp_path))
    (tmp_path / "prelude.maude").write_text("quit\n")
    require(tools.find("maude"), "the embedded Maude")
    assert tools.find("maude").origin == "embedded"
    endless = "red in NAT : 6 * 7 .\nmod M is sort S . op a : -> S . rl a => a . endm\nrew a .\n"
    assert maude(tmp_path, endless, (60, 0.1), "NzNat: 42").stop == "timeout"


def test_the_embedded_maude_prints_what_the_binary_prints(tmp_path, monkeypatch):
    require(shutil.which("maude"), "a maude on the PATH")
    require(find_spec("maude"), "the embedded Maude")
    text = "set show timing off .\nload model-checker\nred in NAT : 1+ .\nred in MODEL-CHECKER : 2 ^ 400 .\n"
    outputs = []
    for setting in ("maude", "embedded"):
        monkeypatch.setenv("RPNX_MAUDE", setting)
        outputs.append(maude(tmp_path, text).output)
    assert outputs[0] == outputs[1]
    assert "Warning:" in outputs[0]
    assert str(2**400) in outputs[0]


def test_spin_preprocesses_with_the_compiler_that_was_found(tmp_path, monkeypatch):
    require(tools.find("spin") and tools.find("cc"), "spin")
    compiler = executable(tmp_path / "my tools/it's cc", f'touch used; exec {shlex.join(tools.find("cc").argv)} "$@"')
    monkeypatch.setenv("RPNX_CC", str(compiler))
    (tmp_path / "model.pml").write_text("init { skip }\n")
    assert runner("local").run(Command(("spin", "-a", "model.pml"), tmp_path, (60,), 2**30)).code == 0
    assert (tmp_path / "used").exists()


def test_the_embedded_compiler_is_the_last_resort_unless_it_is_asked_for(bare, tmp_path, monkeypatch):
    executable(tmp_path / "ziglang/zig", "")
    (tmp_path / "ziglang/__init__.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    assert tools.find("cc").origin == "embedded"
    executable(tmp_path / "bin/clang", "")
    assert tools.find("cc").origin == "PATH"
    monkeypatch.setenv("RPNX_CC", "embedded")
    assert tools.find("cc").origin == "embedded"
    (tmp_path / "ziglang/zig").unlink()
    assert "needs `pip install ziglang`" in runner("local").missing("cc")


@pytest.mark.parametrize(
    ("name", "banner", "expected"),
    [
        ("nusmv", "*** This is NuSMV 2.5.4 (compiled on Mon)", "2.5.4"),
        ("nusmv", "*** This is nuXmv 2.0.0 (compiled on Mon)\n*** linked to NuSMV 2.6.0", "nuXmv 2.0.0"),
        ("cc", "Apple clang version 15.0.0 (clang-1500.3.9.4)", "15.0.0"),
        ("cc", "gcc (Ubuntu 11.4.0-1ubuntu1~22.04) 11.4.0", "11.4.0"),
        ("spin", "hello", "unknown"),
    ],
)
def test_versions(tmp_path, monkeypatch, name, banner, expected):
    monkeypatch.setenv(tools.variable(name), str(executable(tmp_path / name, f"echo '{banner}'")))
    assert runner("local").provenance(name).version == expected


@pytest.mark.parametrize("code", [1, 127])
def test_a_tool_that_does_not_run(tmp_path, monkeypatch, code):
    monkeypatch.setenv("RPNX_NUSMV", str(executable(tmp_path / "nusmv", f"echo no libxml2; exit {code}")))
    with pytest.raises(ToolError, match=re.escape("does not run: no libxml2")):
        versions.version(tools.find("nusmv"))
    assert runner("local").provenance("nusmv").version == "unknown"
