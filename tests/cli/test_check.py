"""`check`, `states` and `translate`, as a user runs them."""

import json
import shutil

import pytest

from tests.cli.shell import cold, rpnx
from tests.needs import ROOT, require_checker

PAPER = ROOT / "examples" / "paper"
N1, R1, R2 = (str(PAPER / f"{name}.pnml") for name in ("N1", "r1", "r2"))
CHECKERS = ["maude", "spin", "nusmv", "builtin"]
A3, A4 = 'p("A" | 3 | 2147483647)', 'p("A" | 4 | 2147483647)'


def verdicts(done):
    return [result["verdict"] for result in json.loads(done.stdout)["results"]]


@pytest.mark.parametrize("checker", CHECKERS)
def test_the_papers_results_on_each_checker(checker):
    require_checker(checker)
    assert json.loads(rpnx("states", N1, R1, "--with", checker, "--json").stdout)["states"] == 21
    assert json.loads(rpnx("states", R2, N1, "--with", checker, "--json").stdout)["states"] == 48
    live = rpnx("check", N1, R2, "--ltl", "[]<> enabled", "--ltl", "[]<> t-enabled", "--with", checker, "--json")
    assert (live.returncode, verdicts(live)) == (0, ["holds", "holds"])
    queries = [
        f"<> reachable({A3} ; {A3})",
        f"<> reachable({A3} ; {A4})",
        f"~(<> reachable({A4} ; {A4}))",
        f"[]<> reachable({A3})",
    ]
    done = rpnx(
        "check", N1, R1, "--deadlock-free", *(f"--ltl={query}" for query in queries), "--with", checker, "--json"
    )
    assert (done.returncode, verdicts(done)) == (1, ["violated", "violated", "holds", "violated", "violated"])


def test_verdicts_stand_side_by_side_above_the_counterexample():
    for checker in CHECKERS:
        require_checker(checker)
    done = cold("check", N1, R1, "--with", "all")
    header, row, *trace = done.stdout.splitlines()
    assert header.split() == ["property", "verdict", *CHECKERS] and row.count("violated") == 5
    assert any("apply r1 at A#" in line for line in trace) and any("deadlock: A#" in line for line in trace)
    assert (done.returncode, done.stderr) == (1, "") and "\x1b" not in done.stdout


def test_json_has_the_promised_keys_and_the_order_that_was_typed():
    done = rpnx("check", N1, R2, "--ltl", "F deadlock", "--reachable", "tokens(#2) == 2", "--deadlock-free", "--json")
    lasso, witness, proof = json.loads(done.stdout)["results"]
    assert [r["property"] for r in (lasso, witness, proof)] == ["F deadlock", "tokens(#2) == 2", "deadlock-free"]
    assert verdicts(done) == ["violated", "holds", "holds"]
    assert 0 <= lasso["trace"]["loop"] < len(lasso["trace"]["steps"])
    assert [(step["kind"], step["name"]) for step in witness["trace"]["steps"]] == [("fire", "T")] * 3
    assert proof["trace"] is None and {"checker", "seconds", "reason", "verdict"} <= proof["runs"][0].keys()


def test_a_checker_says_why_it_cannot_take_a_property():
    done = rpnx("check", N1, R2, "--ctl", "AG EF t-enabled", "--with", "maude", "--json")
    (run,) = json.loads(done.stdout)["results"][0]["runs"]
    assert (done.returncode, run["verdict"], run["reason"]) == (3, "unsupported", "it does not check CTL")


def test_a_missing_checker_is_exit_5_with_the_fix_and_auto_does_without(tmp_path):
    bare = {"PATH": str(tmp_path), "RPNX_HOME": str(tmp_path), "RPNX_NUSMV": "", "RPNX_SPIN": ""}
    done = rpnx("check", N1, R2, "--with", "nusmv", env=bare)
    assert (done.returncode, done.stdout) == (5, "") and "rpnx install nusmv" in done.stderr
    assert rpnx("check", N1, R2, "--without", "shallow-search", env=bare).returncode == 0
    assert rpnx("check", N1, R2, "--with", "maude", env=bare).returncode == 0  # the embedded one


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([R1], "r1.pnml:"),
        ([N1, "--invariant", "tokens(B) == 0"], "--invariant:1:8"),
        ([N1, "--ltl", "G ("], "--ltl:1:"),
        ([N1, "--with", "spinn"], "did you mean 'spin'"),
        ([N1, "--memory", "lots"], "4G"),
        ([N1, "--timeout", "nan"], "above 0"),
        ([N1, "--without", "magic"], "no technique 'magic'"),
        ([N1, "--set", "M"], "NAME=NUMBER"),
        (["nowhere.pnml"], "nowhere.pnml"),
    ],
)
def test_bad_input_is_exit_2_and_one_line(arguments, message):
    done = rpnx("check", *arguments)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert message in done.stderr


@pytest.mark.parametrize("target", ["maude", "spin", "nusmv", "smtlib", "pnml", "lola", "andl"])
def test_translate_writes_the_same_bytes_every_time(target, tmp_path):
    model = ROOT / "examples" / "workers.yaml"
    first = rpnx("translate", model, "--to", target, env={"PYTHONHASHSEED": "1"})
    assert rpnx("translate", model, "--to", target, "-o", tmp_path / "out", env={"PYTHONHASHSEED": "2"}).returncode == 0
    assert "Idle" in first.stdout and (tmp_path / "out").read_text() == first.stdout


def test_translate_never_writes_over_an_input(tmp_path):
    net = shutil.copy(N1, tmp_path)
    done = rpnx("translate", net, "--to", "pnml", "-o", net)
    assert done.returncode == 2 and "input file" in done.stderr
    assert (tmp_path / "N1.pnml").read_bytes() == (PAPER / "N1.pnml").read_bytes()


def test_translate_refuses_a_logic_that_the_target_lacks():
    done = rpnx("translate", N1, "--to", "spin", "--ctl", "AG EF enabled")
    assert done.returncode == 2 and "CTL" in done.stderr


def test_help_version_and_completion():
    assert "Examples:" in rpnx("--help").stdout and "--invariant F" in rpnx("check", "--help").stdout
    assert rpnx("--version").stdout.startswith("rpnx ")
    assert (
        "plain,check"
        in rpnx(env={"_RPNX_COMPLETE": "bash_complete", "COMP_WORDS": "rpnx ch", "COMP_CWORD": "1"}).stdout
    )


@pytest.mark.parametrize("target", ["maude", "pnml"])
def test_translate_says_which_properties_it_leaves_out(target):
    done = rpnx("translate", ROOT / "examples" / "workers.yaml", "--to", target)
    assert done.returncode == 0 and "all can always get to work at once is left out" in done.stderr


@pytest.mark.parametrize("command", [["translate", "--to", "maude", "-o"], ["check", "--html"], ["show", "-o"]])
def test_a_folder_is_not_turned_into_a_file(command, tmp_path):
    done = rpnx(*command, f"{tmp_path}/new/", N1)
    assert done.returncode == 2 and "is a folder" in done.stderr and not (tmp_path / "new").exists()


def test_a_misspelt_command_gets_a_suggestion():
    done = rpnx("chek", N1)
    assert done.returncode == 2 and "did you mean 'check'" in done.stderr


def test_an_undecided_property_says_what_to_try():
    lines = rpnx("check", N1, R2, "--ctl", "AG EF t-enabled", "--with", "maude").stdout.splitlines()
    assert lines[0].endswith("maude unsupported") and "Without --with" in lines[-1]
