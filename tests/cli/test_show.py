"""`rpnx show` and `rpnx check --html`."""

import json
import shutil

import pytest

from tests.cli import shell
from tests.needs import ROOT
from tests.report.drawn import require_graphviz
from tests.runners.programs import executable


@pytest.fixture
def rpnx(tmp_path):
    shutil.copy(ROOT / "examples/lock-upgrade.yaml", tmp_path / "m.yaml")

    return lambda line, **environment: shell.rpnx(*line.split(), cwd=tmp_path, env=environment)


@pytest.mark.parametrize(
    ("file", "magic"), [("n.svg", b"<?xml"), ("n.PNG", b"\x89PNG"), ("n.pdf", b"%PDF"), ("n.dot", b"digraph")]
)
def test_the_extension_chooses_the_format(rpnx, tmp_path, file, magic):
    require_graphviz()
    assert rpnx(f"show m.yaml -o {file}").returncode == 0
    assert (tmp_path / file).read_bytes().startswith(magic)


def test_a_picture_is_the_same_on_every_run(rpnx, tmp_path):
    require_graphviz()
    for seed in "12":
        rpnx(f"show m.yaml -o {seed}.svg", PYTHONHASHSEED=seed)
    assert (tmp_path / "1.svg").read_bytes() == (tmp_path / "2.svg").read_bytes()


@pytest.mark.parametrize(
    ("option", "net", "rule"), [("", True, True), ("--net-only", True, False), ("--rule upgrade", False, True)]
)
def test_dot_needs_no_graphviz(rpnx, tmp_path, option, net, rule):
    done = rpnx(f"show m.yaml {option}", PATH=str(tmp_path))
    assert (done.returncode, '"net m"' in done.stdout, '"rule upgrade"' in done.stdout) == (0, net, rule)


def test_a_missing_graphviz_is_told_with_its_remedy(rpnx, tmp_path):
    done = rpnx("show m.yaml -o n.svg", PATH=str(tmp_path), RPNX_DOT="", RPNX_HOME=str(tmp_path))
    assert done.returncode == 5
    assert "install graphviz" in done.stderr
    assert not (tmp_path / "n.svg").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("show m.yaml -o n.jpg", "use .svg, .png, .pdf or .dot"),
        ("show m.yaml -o m.yaml", "this is an input file"),
        ("show m.yaml --rule upgrad", "did you mean 'upgrade'"),
        ("show m.yaml --states --net-only", "give one of them"),
        ("check m.yaml --html m.yaml", "this is an input file"),
        ("check m.yaml --html .", "this is a folder"),
    ],
)
def test_bad_usage_is_refused_before_any_work(rpnx, line, message):
    done = rpnx(line)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_check_writes_the_page_beside_its_json(rpnx, tmp_path):
    require_graphviz()
    done = rpnx("check m.yaml --with builtin --json --html out/p.html")
    assert done.returncode == 1
    assert len(json.loads(done.stdout)["results"]) == 3
    assert (tmp_path / "out/p.html").read_text(encoding="utf-8").count("<svg") == 2


@pytest.mark.parametrize(("script", "reason"), [(None, "not an executable file"), ("echo broken; exit 1", "broken")])
def test_a_failure_to_draw_loses_neither_verdict_nor_steps(rpnx, tmp_path, script, reason):
    if script:
        executable(tmp_path / "dot", script)
    done = rpnx("check m.yaml --with builtin --html p.html", RPNX_DOT=str(tmp_path / "dot"))
    page = (tmp_path / "p.html").read_text(encoding="utf-8")
    assert done.returncode == 1
    assert "violated" in done.stdout
    assert done.stderr.count(reason) == 1
    assert all(text in page for text in (reason, "violated", "upgrade at"))
