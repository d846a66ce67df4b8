"""A built wheel, and pip's install from the repository, each work from an empty folder."""

import json
import os
import subprocess
import sys

import pytest
import yaml

from rpnx.runners.tools import find
from tests.needs import ROOT, require, require_checker

# One worker takes them all, so that the wheel is built and installed once.
pytestmark = pytest.mark.xdist_group("installation")


def run(*argv, folder, code=0, **variables):
    variables["PYTHONDONTWRITEBYTECODE"] = ""  # pip compiles nothing here, so each command would do it again
    done = subprocess.run(list(map(str, argv)), cwd=folder, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout


def install(requirement, folder):
    """Into the virtualenv in this folder. Returns the command."""
    if not (folder / "venv").exists():
        run(sys.executable, "-m", "venv", "--without-pip", folder / "venv", folder=folder)
    pip = sys.executable, "-m", "pip", "--python", folder / "venv/bin/python"
    run(*pip, "install", "-q", "--no-compile", requirement, folder=folder)  # compiling SciPy would double the time
    return folder / "venv/bin/rpnx"


@pytest.fixture(scope="module", autouse=True)
def may_download():
    require(os.environ.get("CI") == "true", "CI=true, which allows this test to download packages,")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT, folder=folder)
    return next(folder.glob("*.whl"))


@pytest.fixture
def from_wheel(wheel):
    return install(wheel, wheel.parent)


@pytest.fixture
def from_repository(tmp_path):
    require((ROOT / ".git").exists(), "the git repository")
    return install(f"git+{ROOT.as_uri()}", tmp_path)


@pytest.mark.parametrize("source", ["wheel", "repository"])
def test_an_installed_rpnx_translates_checks_and_benchmarks(source, request, tmp_path):
    for checker in ("spin", "nusmv"):
        require_checker(checker)
    rpnx = request.getfixturevalue(f"from_{source}")
    (empty := tmp_path / "empty").mkdir()

    run(rpnx, "example", "paper", folder=empty)
    files = ["paper/N1.pnml", "paper/r1.pnml"]
    for target in ("maude", "spin", "nusmv", "c", "smtlib", "pnml", "lola", "andl"):
        assert "rpnx" in run(rpnx, "translate", *files, "--to", target, folder=empty)
    options = ["--with", "all,native", "--timeout", "900", "--json", "--html", "page.html"]
    printed = run(rpnx, "check", *files, *options, folder=empty, code=1, RPNX_MAUDE="embedded")
    assert [attempt["verdict"] for attempt in json.loads(printed)["results"][0]["runs"]] == ["violated"] * 5
    assert (empty / "page.html").stat().st_size > 0

    run(rpnx, "images", "build", folder=empty)
    run(rpnx, "example", "configs", folder=empty)
    if source == "repository":
        return  # the images and the config are there, and running them would be the same again
    # One run in each container shows the installation; tests/cli/test_bench.py runs the whole config.
    smoke = yaml.safe_load((path := empty / "configs/smoke.yaml").read_text())
    path.write_text(yaml.safe_dump(smoke | {"models": [smoke["models"][0] | {"sizes": [4]}]}, sort_keys=False))
    run(rpnx, "bench", "configs/smoke.yaml", "-o", "results", folder=empty)
    records = [json.loads(line) for line in (empty / "results" / "results.jsonl").read_text().splitlines()]
    assert {record["checker"] for record in records} >= {"maude", "spin", "nusmv"}
    assert (empty / "results" / "report.html").is_file()


def test_the_extra_compiler_serves_native_and_spin_on_a_machine_without_one(wheel, tmp_path):
    require(find("spin"), "spin")
    rpnx = install(f"{wheel}[compiler]", wheel.parent)
    home = tmp_path / "user's folder"
    bare = {"PATH": str(rpnx.parent), "RPNX_CC": "", "RPNX_HOME": str(home), "RPNX_SPIN": str(find("spin").path)}
    files = [ROOT / "examples/paper/N1.pnml", ROOT / "examples/paper/r1.pnml"]
    printed = run(rpnx, "states", *files, "--with", "native,spin", "--timeout", 900, "--json", folder=tmp_path, **bare)
    assert [attempt["states"] for attempt in json.loads(printed)["runs"]] == [21, 21]
    kept = {path.name for path in (home / "compiled" / "zig").rglob("*")}
    assert "libcompiler_rt.a" in kept and not kept & {"model.o", "pan.o"}
