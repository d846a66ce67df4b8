from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rpnx.frontends.loading import load
from rpnx.frontends.pnml import write_reconnet
from rpnx.frontends.warnings.available_nodes import AvailableNodes
from rpnx.frontends.warnings.dead_rules import never_matching
from rpnx.frontends.yaml import parse_model
from rpnx.ir import semantics
from rpnx.ir.formula import TRUE
from rpnx.ir.matching import matches
from tests import strategies
from tests.frontends.pnml_samples import saved
from tests.needs import ROOT

NET = """rpnx: 1
places: {Queue: 1, Done: {capacity: 2}, A#1: 0, A#2: 0}
transitions:
  work: Queue -> Done
  pass: A#1 -> A#2
  flip: {arcs: Done ->, label: x, renew: toggle}
  tick: {arcs: -> Queue, label: 5, renew: count}
rules:
"""


def warnings(*rules):
    lines = parse_model(NET + "".join(f"  {rule}\n" for rule in rules)).warnings
    return [line.partition(": ")[2] for line in lines]


@pytest.mark.parametrize(
    ("kept", "cause"),
    [
        ("Qeue: 1", "no place is named 'Qeue'; did you mean 'Queue'?"),
        ("wrok: Queue -> Done", "no transition is named 'wrok'; did you mean 'work'?"),
        ("Done: {capacity: 3}", "a place 'Done' with capacity 3, but finds it only with capacity 2"),
        ("A#x: 0, A#y: 0, A#z: 0", "3 places like 'A', but finds only 2"),
        ("work#1: Queue -> Done, work#2: Queue -> Done", "2 transitions like 'work', but finds only 1"),
        ("work: 2 Queue -> Done", "the arcs [2 Queue -> Done], but the nearest has [Queue -> Done]"),
        ("pass: A#x -> A#x", "the arcs [A -> A], but the nearest has [A -> another A]"),
        ("work: {arcs: Queue -> Done, label: a}", "the label 'a', but finds it only with ''"),
        ("work: {arcs: Queue -> Done, renew: count}", "the renew function count, but finds it only with id"),
        ("flip: {arcs: Done ->, label: y, renew: toggle}", "finds it only with 'false' or 'true' or 'x'"),
        ("tick: {arcs: -> Queue, label: 4, renew: count}", "finds it only with '5' and counting up"),
        ("tick: {arcs: -> Queue, label: '07', renew: count}", "finds it only with '5' and counting up"),
    ],
)
def test_the_cause_is_told_once(kept, cause):
    (warning,) = warnings(f"r: {{keep: {{{kept}}}}}")
    assert warning.startswith("rule 'r' can never match: ")
    assert warning.endswith(cause)


@pytest.mark.parametrize(
    "rules",
    [
        ["r: {keep: {flip: {arcs: Done ->, label: 'false', renew: toggle}}}"],
        ["r: {keep: {tick: {arcs: -> Queue, label: 900, renew: count}}}"],
        ["r: {keep: {A#x: 0, A#y: 0, A#z: 0}}", "grow: {create: {A#n: 0}}"],
        ["a: {keep: {B: 0}, create: {C: 0}}", "b: {create: {B: 0}}", "c: {keep: {C: 0}}"],
    ],
)
def test_what_firing_and_other_rules_bring_about_counts(rules):
    assert warnings(*rules) == []


def test_rules_that_wait_for_each_other_never_match():
    first, second = warnings("a: {keep: {B: 0}, create: {C: 0}}", "b: {keep: {C: 0}, create: {B: 0}}")
    assert first.endswith("no place is named 'B'; rule 'b' would create one, but can never match")
    assert second.startswith("rule 'b' can never match")


def test_replacing_a_place_makes_no_more_of_them():
    (warning,) = warnings("r: {keep: {A#x: 0, A#y: 0, A#z: 0}}", "swap: {delete: {A#o: 0}, create: {A#n: 0}}")
    assert warning.endswith("finds only 2")


def test_a_misspelt_nac_forbids_nothing():
    assert warnings("r: {unless: {Qeue: 1}}") == [
        "the NAC of rule 'r' never matches, so it forbids nothing: no place is named 'Qeue'; did you mean 'Queue'?"
    ]


def test_many_are_counted():
    lines = warnings(*(f"r{number}: {{keep: {{Qeue: 1}}}}" for number in range(30)))
    assert lines[10:] == ["further rules or NACs can never match (rule 'r10' and 19 more)"]


def test_a_rule_of_another_file_can_bring_what_is_needed(tmp_path):
    body = "rpnx: 1\nplaces: {A#1: 1, A#2: 0}\ntransitions: {T: A#1 -> A#2}\nrules: {r: {keep: {U: A#x -> A#y}}}"
    model = saved(tmp_path, body, "model.yaml")
    files = write_reconnet(parse_model(body.replace("r: {keep", "maker: {create")))
    maker = saved(tmp_path, files["maker.pnml"], "maker.pnml")
    assert len(load([model]).warnings) == 1
    assert load([model, maker]).warnings == ()


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda path: path.stem)
def test_every_rule_of_the_examples_can_match(path):
    assert load([path]).warnings == ()


@settings(max_examples=75)
@given(strategies.models(), strategies.models(), st.randoms(use_true_random=True))
def test_what_matches_is_never_warned_of(model, other, random):
    rules = [*model.rules, *(replace(rule, name=f"other {rule.name}", when=TRUE) for rule in other.rules)]
    random.shuffle(rules)
    model = replace(model, rules=rules)
    available = AvailableNodes(model.net, fires=True)
    dead = never_matching(model, available)
    patterns = [model.rule[name].left for name in dead]
    patterns += [nac for rule in rules for nac in rule.nacs if available.lack(nac)]
    for _ in range(4):
        state = model.initial
        for _ in range(8):
            assert not any(next(matches(model, pattern, state), None) is not None for pattern in patterns)
            if steps := list(semantics.steps(model, state)):
                state = semantics.successor(model, state, random.choice(steps))
