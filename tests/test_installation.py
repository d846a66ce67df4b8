"""A built wheel, and pip's install from the repository, each work from an empty folder."""

import json
import os
import subprocess
import sys

import pytest

from tests.needs import ROOT, require, require_checker


def run(*argv, folder, code=0):
    done = subprocess.run(list(map(str, argv)), cwd=folder, capture_output=True, text=True)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder / "dist", ROOT, folder=folder)
    return next((folder / "dist").glob("*.whl"))


def repository(_):
    require((ROOT / ".git").exists(), "the git repository")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.xdist_group("docker")
@pytest.mark.parametrize("source", [wheel, repository])
def test_an_installed_rpnx_translates_checks_and_benchmarks(source, tmp_path):
    require(os.environ.get("CI") == "true", "CI=true, which allows this test to download packages,")
    for checker in ("spin", "nusmv"):
        require_checker(checker)
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv", folder=tmp_path)
    python, rpnx = tmp_path / "venv" / "bin" / "python", tmp_path / "venv" / "bin" / "rpnx"
    run(sys.executable, "-m", "pip", "--python", python, "install", "-q", source(tmp_path), folder=tmp_path)
    (empty := tmp_path / "empty").mkdir()

    run(rpnx, "example", "paper", folder=empty)
    files = ["paper/N1.pnml", "paper/r1.pnml"]
    for target in ("maude", "spin", "nusmv", "smtlib", "pnml", "lola", "andl"):
        assert "rpnx" in run(rpnx, "translate", *files, "--to", target, folder=empty)
    printed = run(rpnx, "check", *files, "--with", "all", "--json", "--html", "page.html", folder=empty, code=1)
    assert [attempt["verdict"] for attempt in json.loads(printed)["results"][0]["runs"]] == ["violated"] * 4
    assert (empty / "page.html").stat().st_size > 0

    run(rpnx, "images", "build", folder=empty)
    run(rpnx, "example", "configs", folder=empty)
    run(rpnx, "bench", "configs/smoke.yaml", "-o", "results", folder=empty)
    records = [json.loads(line) for line in (empty / "results" / "results.jsonl").read_text().splitlines()]
    assert {record["checker"] for record in records} >= {"maude", "spin", "nusmv"}
    assert (empty / "results" / "report.html").is_file()
