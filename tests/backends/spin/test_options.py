"""`--option`, as a user types it."""

import json

import pytest

from tests.cli.shell import rpnx
from tests.needs import ROOT

WORKERS = ROOT / "examples" / "workers.yaml"
SLOTS = ("--option", "spin.encoding=slots")


def test_options_reach_the_checker(tmp_path):
    done = rpnx(
        "states", WORKERS, "--with", "spin", *SLOTS, "--option", "spin.search=bfs", "--keep", tmp_path, "--json"
    )
    assert json.loads(done.stdout)["states"] == 297
    assert "wrapped" in next(tmp_path.rglob("model.pml")).read_text()
    assert "-DBFS" in next(tmp_path.rglob("commands.txt")).read_text()


def test_a_file_on_slot_tables_is_the_same_every_time():
    first, second = (rpnx("translate", WORKERS, "--to", "spin", *SLOTS, env={"PYTHONHASHSEED": seed}) for seed in "12")
    assert "wrapped" in first.stdout and first.stdout == second.stdout


@pytest.mark.parametrize(
    ("option", "message"), [("spin=slots", "CHECKER.NAME=VALUE"), ("spin.encoding=slot", "one of auto, steps, slots")]
)
def test_a_wrong_option_is_bad_usage(option, message):
    done = rpnx("translate", WORKERS, "--to", "spin", "--option", option)
    assert done.returncode == 2 and message in done.stderr
