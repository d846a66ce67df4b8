import json

from tests.cli.shell import rpnx
from tests.needs import ROOT

PAPER = ROOT / "examples/paper"


def test_the_size_and_what_each_rule_does():
    done = rpnx("info", PAPER / "N1.pnml", PAPER / "r1.pnml")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines() == [
        "net N1: 3 places, 3 transitions, 6 arcs, 2 tokens",
        "rule r1: matches 2 places and 1 transition; deletes 1 transition; creates 1 transition",
    ]


def test_a_misspelt_rule_is_warned_of_by_info_and_by_check(tmp_path):
    rule = tmp_path / "r1.pnml"
    rule.write_text((PAPER / "r1.pnml").read_text().replace(">A<", ">a<"))
    for command, *options in (["info"], ["check", "--with", "builtin"]):
        done = rpnx(command, PAPER / "N1.pnml", rule, "--json", *options)
        (warning,) = json.loads(done.stdout)["warnings"]
        assert warning == f"{rule}:13: rule 'r1' can never match: no place is named 'a'; did you mean 'A'?"
        assert (done.returncode, done.stderr) == (0, f"warning: {warning}\n")
