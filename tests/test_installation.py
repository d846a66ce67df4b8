"""A built wheel, and pip's install from the repository, each work from an empty folder."""

import json
import os
import subprocess
import sys

import pytest

from rpnx.runners.tools import find
from tests.needs import ROOT, require, require_checker


def run(*argv, folder, code=0, **variables):
    done = subprocess.run(list(map(str, argv)), cwd=folder, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder / "dist", ROOT, folder=folder)
    return next((folder / "dist").glob("*.whl"))


def repository(_):
    require((ROOT / ".git").exists(), "the git repository")
    return f"git+{ROOT.as_uri()}"


def installed(requirement, folder):
    """The command, in a new virtualenv."""
    run(sys.executable, "-m", "venv", "--without-pip", folder / "venv", folder=folder)
    pip = sys.executable, "-m", "pip", "--python", folder / "venv/bin/python"
    run(*pip, "install", "-q", "--no-compile", requirement, folder=folder)  # compiling SciPy would double the time
    return folder / "venv/bin/rpnx"


@pytest.fixture(autouse=True)
def may_download():
    require(os.environ.get("CI") == "true", "CI=true, which allows this test to download packages,")


@pytest.mark.xdist_group("docker")
@pytest.mark.parametrize("source", [wheel, repository])
def test_an_installed_rpnx_translates_checks_and_benchmarks(source, tmp_path):
    for checker in ("spin", "nusmv"):
        require_checker(checker)
    rpnx = installed(source(tmp_path), tmp_path)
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
    if source is repository:
        return  # the images and the config are there, and running them would be the same again
    run(rpnx, "bench", "configs/smoke.yaml", "-o", "results", folder=empty)
    records = [json.loads(line) for line in (empty / "results" / "results.jsonl").read_text().splitlines()]
    assert {record["checker"] for record in records} >= {"maude", "spin", "nusmv"}
    assert (empty / "results" / "report.html").is_file()


def test_the_extra_compiler_serves_native_and_spin_on_a_machine_without_one(tmp_path):
    require(find("spin"), "spin")
    rpnx = installed(f"{wheel(tmp_path)}[compiler]", tmp_path)
    home = tmp_path / "user's folder"
    bare = {"PATH": str(rpnx.parent), "RPNX_CC": "", "RPNX_HOME": str(home), "RPNX_SPIN": str(find("spin").path)}
    files = [ROOT / "examples/paper/N1.pnml", ROOT / "examples/paper/r1.pnml"]
    printed = run(rpnx, "states", *files, "--with", "native,spin", "--timeout", 900, "--json", folder=tmp_path, **bare)
    assert [attempt["states"] for attempt in json.loads(printed)["runs"]] == [21, 21]
    kept = {path.name for path in (home / "compiled" / "zig").rglob("*")}
    assert "libcompiler_rt.a" in kept and not kept & {"model.o", "pan.o"}
