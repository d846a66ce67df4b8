"""2147483647 means no capacity to ReConNet and in the paper's queries, and is a number everywhere else."""

import pytest

import rpnx
from tests.cli.shell import rpnx as run
from tests.needs import require_checker

FULL = "rpnx: 1\nplaces: {a: {tokens: 2147483647, capacity: 2147483647}, k: 1}\ntransitions: {t: k -> a}\n"


@pytest.mark.parametrize("checker", ["builtin", "maude", "saturation"])
def test_a_full_place_takes_no_token(checker):
    require_checker(checker)
    assert rpnx.states(rpnx.loads(FULL), checkers=checker).states == 1


def test_a_rule_tells_that_capacity_from_none():
    model = rpnx.loads("rpnx: 1\nplaces: {a: 1}\nrules: {r: {keep: {a: {capacity: 2147483647}}}}")
    assert "it needs a place 'a' with capacity 2147483647, but finds it only with no capacity" in model.warnings[0]


def test_it_survives_conversion_both_ways(tmp_path):
    (tmp_path / "m.yaml").write_text(FULL)
    there = run("convert", "m.yaml", "-o", "m.pnml", cwd=tmp_path)
    assert "ReConNet will take a capacity of 2147483647 for none" in there.stderr
    back = rpnx.loads(run("convert", "m.pnml", cwd=tmp_path).stdout)
    assert [(place.name, place.capacity) for place in back.net.places] == [("a", 2147483647), ("k", None)]


def test_the_flat_net_keeps_it(tmp_path):
    (tmp_path / "flat.pnml").write_text(rpnx.translate(rpnx.loads(FULL), "pnml"))
    assert rpnx.states(rpnx.load(tmp_path / "flat.pnml"), checkers="builtin").states == 1


def test_the_papers_spelling_names_a_place_with_that_capacity_or_none():
    model = rpnx.loads(FULL)
    both = rpnx.parse_property(model, "invariant", 'reachable(p("a" | a | 2147483647) ; p("k" | k | 2147483647))')
    assert rpnx.check(model, [both], checkers="builtin").results[0].verdict == "holds"
