import json
import shutil

import pytest

from tests.cli.shell import ASCII_LOCALE, rpnx
from tests.needs import ROOT

TRACES = ROOT / "tests/cli/traces"
SHOP, CHECKED, SIMULATED = TRACES / "shop.yaml", TRACES / "check-v1.json", TRACES / "simulate-v1.json"
MESH = ROOT / "examples/mesh.yaml"


def names(done):
    return [step["name"] for step in json.loads(done.stdout)["steps"]]


def test_the_seed_alone_decides_the_run():
    first, again = (rpnx("simulate", MESH, "--seed", 7, "--json", env={"PYTHONHASHSEED": salt}) for salt in "12")
    assert (first.returncode, first.stdout, len(names(first))) == (0, again.stdout, 20)
    other = names(rpnx("simulate", MESH, "--seed", 8, "--steps", 30, "--json"))
    assert len(other) == 30
    assert other[:20] != names(first)


def test_a_run_stops_at_a_deadlock_and_explains_it():
    done = rpnx("simulate", SHOP, "--steps", 1000, env=ASCII_LOCALE)
    assert done.returncode == 0
    assert done.stdout.splitlines()[-2:] == [
        "  rule hire: too few tokens: Budget has 0, needs 1",
        "  rule retire: its guard fails at Idle[1], Aufträge, Done, Budget: it needs Done < 2, but Done is 2",
    ]


def test_a_saved_run_replays_as_it_was_played(tmp_path):
    model = ROOT / "examples/philosophers.yaml"
    played = rpnx("simulate", model, "--steps", 40, "--save", tmp_path / "run.json")
    replayed = rpnx("simulate", model, "--replay", tmp_path / "run.json")
    assert (replayed.returncode, replayed.stdout) == (0, played.stdout)
    assert "apply join" in played.stdout


def test_traces_of_version_1_still_replay():
    for file, choice, saved in [
        (SIMULATED, [], json.loads(SIMULATED.read_text())),
        (CHECKED, ["--result", 2], json.loads(CHECKED.read_text())["results"][1]["trace"]),
        (CHECKED, ["--result", "all gets done"], json.loads(CHECKED.read_text())["results"][2]["trace"]),
    ]:
        done = rpnx("simulate", SHOP, "--replay", file, *choice, "--json")
        assert (done.returncode, done.stderr) == (0, "")
        replayed = json.loads(done.stdout)
        assert names(done) == [step["name"] for step in saved["steps"]]
        assert (replayed["loop"], replayed["deadlock"]) == (saved["loop"], saved["deadlock"])


def test_what_check_prints_today_replays(tmp_path):
    (tmp_path / "found.json").write_text(rpnx("check", SHOP, "--with", "builtin", "--json").stdout)
    done = rpnx("simulate", SHOP, "--replay", tmp_path / "found.json")
    assert done.returncode == 0
    assert "results 2 (deadlock-free), 3 (all gets done) have traces; replaying the first" in done.stderr
    assert "deadlock: " in done.stdout


@pytest.mark.parametrize(
    ("picks", "claims", "message"),
    [
        ([0, 0], {}, "step 2 (apply hire at Aufträge, Done, Budget) is not possible: too few tokens: Budget has 0"),
        ([1], {}, "is not possible: there is no place Idle[1]"),
        ([0, 1], {"loop": 1}, "its loop does not close: step 2 does not lead back to the state before step 2"),
        ([0], {"deadlock": True}, "it should end in a deadlock, but a step 2 is possible"),
    ],
)
def test_a_trace_that_does_not_replay_is_exit_4(tmp_path, picks, claims, message):
    steps = json.loads(CHECKED.read_text())["results"][1]["trace"]["steps"]
    (tmp_path / "t.json").write_text(json.dumps({"version": 1, "steps": [steps[n] for n in picks]} | claims))
    done = rpnx("simulate", SHOP, "--replay", "t.json", "--save", "again.json", cwd=tmp_path)
    assert done.returncode == 4
    assert message in done.stderr
    assert not (tmp_path / "again.json").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([MESH, "--replay", SIMULATED], "simulate-v1.json:4: the trace is of another model"),
        ([SHOP, "--replay", SHOP], "shop.yaml:1:1: this is not a saved trace"),
        ([SHOP, "--replay", CHECKED, "--result", 1], "no result '1' with a trace; choose from 2 (deadlock-free), 3"),
        ([SHOP, "--replay", CHECKED, "--seed", 1], "--seed and --steps are for a random run"),
        ([SHOP, "--result", 1], "give that too"),
    ],
)
def test_bad_input_is_exit_2(arguments, message):
    done = rpnx("simulate", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


@pytest.mark.parametrize("name", [SHOP.name, CHECKED.name])
def test_no_input_is_saved_over(tmp_path, name):
    folder = shutil.copytree(TRACES, tmp_path / "copy")
    done = rpnx("simulate", SHOP.name, "--replay", CHECKED.name, "--save", name, cwd=folder)
    assert (done.returncode, (folder / name).read_bytes()) == (2, (TRACES / name).read_bytes())


def test_picking_with_slips_undo_and_quit():
    done = rpnx("simulate", SHOP, "--pick", "--json", typed="u\n1\n\n0\n²\n\udcff\n2\nUndo\n1\nq\n1\n")
    assert (done.returncode, names(done)) == (0, ["hire", "work"])
    assert done.stderr.count("is not on the menu") == 4
    assert "  2) apply retire at Idle[1]" in done.stderr


def test_picking_goes_on_from_a_replay_and_ends_with_the_input():
    done = rpnx("simulate", SHOP, "--replay", CHECKED, "--pick", "--json", typed="u")
    assert (done.returncode, names(done)) == (0, ["hire", "work"])
    assert "  rule hire: too few tokens" in done.stderr


def test_very_many_steps_come_a_page_at_a_time(tmp_path):
    places, loose = (", ".join(f"A#{tag}{n}: 1" for n in range(count)) for tag, count in (("p", 100), ("x", 6)))
    (tmp_path / "wide.yaml").write_text(f"rpnx: 1\nplaces: {{{places}}}\nrules: {{r: {{keep: {{{loose}}}}}}}")
    done = rpnx("simulate", tmp_path / "wide.yaml", "--pick", "--json", typed="21\nm\n21\n")
    assert json.loads(done.stdout)["steps"][0]["match"]["x5"] == "p25"
    assert "(1-40, m more, q quit)" in done.stderr
    assert names(rpnx("simulate", tmp_path / "wide.yaml", "--steps", 2, "--json")) == ["r", "r"]
