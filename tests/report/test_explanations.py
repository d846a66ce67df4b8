import pytest
from hypothesis import given, settings

from rpnx import loads
from rpnx.ir import semantics
from rpnx.ir.model import Model
from rpnx.ir.net import Arc, Net, Place, Transition
from rpnx.ir.rule import Rule
from rpnx.ir.trace import Trace
from rpnx.report.documents import trace_document
from rpnx.report.explanations import deadlock_reasons, refusal
from rpnx.report.terminal import trace_lines
from tests import strategies

NET = """rpnx: 1
places: {A#1: 0, A#2: 2, Full: {tokens: 1, capacity: 1}, B: 0, C: 0, Loose: 3}
transitions: {T: 5 A#1 -> B, U: 5 A#2 -> C}
"""


def reasons(model):
    return deadlock_reasons(model, model.initial)


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        ("keep: {D: 0}", "no match: no place is named 'D'"),
        ("keep: {V: B ->}", "no match: no transition is named 'V'"),
        (
            "keep: {T: 5 A#x -> B, U: 5 A#x -> C}",
            "no match: no transition 'U' is joined to 'T' as the rule draws it",
        ),
        ("keep: {A#x: 3}", "too few tokens: A#2 has 2, needs 3"),
        ("move: B + 2 C ->", "too few tokens: B has 0, needs 1; C has 0, needs 2"),
        ("delete: {B: 0}", "dangling arc: it would delete B but not T: 5 A#1 -> B"),
        ("delete: {Loose: 1}", "surplus tokens: Loose has 3, and is deleted only with exactly 1"),
        ("keep: {B: 0}, unless: {T: 5 A#x -> B}", "its NAC forbids it at B: it finds T: 5 A#1 -> B"),
        ("unless: [{B: 1}, {C: 0}]", "NAC 2 forbids it: it finds the place C"),
        ("keep: {Loose: 1}, unless: {Loose: 2}", "its NAC forbids it at Loose: Loose has 3, needs fewer than 2"),
        ("when: B == 0 & Loose < 2", "its guard fails at B, Loose: it needs Loose < 2, but Loose is 3"),
        ("when: t-enabled", "its guard fails: it needs t-enabled"),
        ("update: {B: B - 1}", "too few tokens: its update would leave B with -1"),
        ("move: -> Full", "capacity: Full would have 2, and holds at most 1"),
        (
            "keep: {A#x: 0}, unless: {T: 5 x -> B}, when: x > 2",
            "its guard fails at A#2: it needs x > 2, but x is 2; its other matches fail too",
        ),
    ],
)
def test_the_nearest_miss_is_told(rule, reason):
    assert reasons(loads(f"{NET}rules: {{r: {{{rule}}}}}")) == [f"r: {reason}"]


def test_a_name_that_the_model_has_is_not_told_as_a_slip():
    model = loads(
        "rpnx: 1\nplaces: {o: 0, Budget: 0}\ntransitions: {t: Budget ->}\n"
        "rules: {drop: {delete: [o, t]}, again: {keep: [t]}, use: {keep: {Idle: 0}},\n"
        "  hire: {move: Budget ->, create: {Idle: 0}}}"
    )
    (step,) = (step for step in semantics.steps(model, model.initial) if step.name == "drop")
    assert deadlock_reasons(model, semantics.successor(model, model.initial, step))[:3] == [
        "drop: no match: every place named 'o' has been deleted",
        "again: no match: every transition named 't' has been deleted",
        "use: no match: there is no place named 'Idle' at this point; rule 'hire' creates one",
    ]


def test_a_guard_keeps_the_names_of_its_parameters():
    model = loads("rpnx: 1\nparameters: {SAFE: 1, N: 2}\nplaces: {a: 1}\nrules: {r: {when: SAFE == 0}}")
    assert reasons(model) == ["r: its guard fails: it needs SAFE == 0 (with SAFE = 1)"]


def test_labels_are_taken_as_they_are_now():
    counter = "{arcs: a ->, renew: count, label: %d}"
    model = loads(
        f"rpnx: 1\nplaces: [a]\ntransitions: {{t: {counter % 0}}}\nrules: {{r: {{keep: {{t: {counter % 2}}}}}}}"
    )
    assert reasons(model) == ["r: no match: it needs a transition 't' with the label '2', but finds it only with '0'"]


def places(number, tokens=0):
    return [Place(f"p{index}", "A", tokens) for index in range(number)]


def test_billions_of_matches_are_not_all_tried():
    model = Model(Net(places(2000, 1)), [Rule("r", Net(places(6)), Net())])
    assert reasons(model)[0].startswith("r: surplus tokens: A#p0 has 1")


def test_the_permutations_of_one_transition_are_not_all_tried():
    def star(tokens, last):
        ends = [*places(14, tokens), Place("z", last)]
        return Net(ends, [Transition("t", "T", [Arc(place.id, "input") for place in ends])])

    model = Model(star(0, "B"), [Rule("r", star(1, "C"), star(1, "C"))])
    assert reasons(model) == ["r: no match: no place is named 'C'"]


def test_a_deadlock_is_explained_in_text_and_json():
    model = loads(NET + "rules:\n" + "".join(f'  "r\\e{number}": {{move: B ->}}\n' for number in range(25)))
    trace = Trace((model.initial,), deadlock=True)
    lines = list(trace_lines(model, trace))
    assert lines[2] == "  rule r\\x1b0: too few tokens: B has 0, needs 1"
    assert lines[22:] == ["  and 5 more rules; --json has them all"]
    assert len(trace_document(model, trace)["deadlock_reasons"]) == 25


@settings(max_examples=120)
@given(strategies.models())
def test_just_the_rules_that_do_not_apply_have_a_reason(model):
    state, seen = model.initial, set()
    for turn in range(5):
        steps = list(semantics.steps(model, state))
        given = dict(line.split(": ", 1) for line in deadlock_reasons(model, state))
        assert given.keys() == model.rule.keys() - {step.name for step in steps}
        assert not any("too many" in reason for reason in given.values())
        assert all(refusal(model, state, step) for step in seen.difference(steps))
        seen.update(steps)
        if steps:
            state = semantics.successor(model, state, steps[-turn % len(steps)])
