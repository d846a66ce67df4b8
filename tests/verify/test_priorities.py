"""Priorities, patterns and step atoms: one table of known answers, on every checker and in every encoding."""

import pytest

import rpnx
from rpnx.ir import semantics
from rpnx.ir.state import Firing
from rpnx.report.explanations import refusal
from tests.needs import require_checker

MODEL = rpnx.loads(
    """
    rpnx: 1
    places: {a: 1, b: 0, c: 0, lost: 0, Room: 1}
    transitions:
      go#1: a -> b
      also#2: a -> b
      slip: {arcs: b -> lost, priority: 0}
      rush: {arcs: b -> c, priority: 1}
      back#3: c -> a
    rules:
      grow: {move: Room ->, when: fireable(slip), priority: 2, create: {W: 0, back: W -> a}}
      idle: {keep: {c: 1}, priority: -1}
    patterns:
      unfed: {match: {W: 0, back: W -> a}, unless: {c: 1}}
    """
)
ANSWERS = [
    ("invariant", "tokens(lost) == 0 & !fireable(slip) & !applicable(idle)", True),
    ("reachable", "tokens(b) == 1 & !t-enabled & applicable(grow)", True),
    ("invariant", "matches(unfed) <-> places(W) == 1 & tokens(c) == 0", True),
    ("ltl", "X applied(grow) & G (fired(rush) -> X fired(#3))", True),
    ("ltl", "G (tokens(a) == 1 -> fired(go))", False),
    ("ltl", "G F fired(also) | F G !fired(#2)", True),
    ("ltl", "G F fired(#1)", False),
]
RUNS = [("builtin", {}), ("native", {}), ("maude", {}), ("saturation", {})]
RUNS += [(name, {name: {"encoding": encoding}}) for name in ("spin", "nusmv") for encoding in ("steps", "slots")]


@pytest.mark.parametrize(("checker", "options"), RUNS, ids=[f"{n} {o.get(n, {}).get('encoding', '')}" for n, o in RUNS])
def test_known_answers(checker, options):
    require_checker(checker)
    rows = [row for row in ANSWERS if checker != "saturation" or row[0] != "ltl"]
    asked = [rpnx.parse_property(MODEL, kind, text) for kind, text, _ in rows]
    results = rpnx.check(MODEL, asked, checkers=checker, options=options, timeout=900).results
    assert [(result.asked.text, result.runs[0].holds) for result in results] == [row[1:] for row in rows]


def test_a_step_atom_is_false_at_a_deadlock():
    model = rpnx.loads("rpnx: 1\nplaces: [a: 1]\ntransitions: {t: a ->}")
    for checker in ("maude", "nusmv"):
        require_checker(checker)
    report = rpnx.check(
        model, ltl=["fired(t) & X G !fired(t)", "G F fired(t)"], checkers="builtin,maude,nusmv", timeout=900
    )
    assert [[run.holds for run in result.runs] for result in report.results] == [[True] * 3, [False] * 3]


def test_a_flat_net_keeps_the_priorities(tmp_path):
    (tmp_path / "flat.pnml").write_text(rpnx.translate(MODEL, "pnml"), encoding="utf-8")
    assert rpnx.states(rpnx.load(tmp_path)).states == rpnx.states(MODEL).states == 5


def test_they_can_be_ignored(tmp_path):
    from rpnx.frontends.yaml import write_model

    (tmp_path / "m.yaml").write_text(write_model(MODEL), encoding="utf-8")
    assert rpnx.check(rpnx.load(tmp_path, ignore_priorities=True), reachable="tokens(lost) == 1").exit_code == 0


def test_an_outranked_step_is_refused_with_its_rival():
    state = semantics.successor(MODEL, MODEL.initial, next(semantics.steps(MODEL, MODEL.initial)))
    slip = Firing(next(value for value in state.structure.copies if value.name == "slip"))
    assert not semantics.allows(MODEL, state, slip)
    assert refusal(MODEL, state, slip) == "grow is possible, whose priority 2 is above its 0"
