import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rpnx.files import shipped
from rpnx.frontends.yaml import parse_model, read_model
from rpnx.ir import formula as f
from rpnx.ir.errors import InputError
from rpnx.ir.model import Model
from rpnx.ir.net import Arc, Place, Transition
from rpnx.ir.rule import Update
from tests.needs import ROOT

NET = "places: {a: 1, b: {capacity: 2}, N#1: 0, N#2: 0}\ntransitions: {t: a -> b}\n"


def parse(body, **parameters):
    return parse_model("rpnx: 1\n" + body, parameters, name="m.yaml")


def rule(body, head=""):
    return parse(f"{NET}{head}rules:\n  r: {body}").rules[0]


def marking(net):
    return {place.id: place.tokens for place in net.places}


def test_places_in_every_form():
    model = parse(
        "places: [no, 1.10: 2, A#3: 1, {'x#y': {name: B, capacity: 4, position: [1, -2.5], colour: [1, 2, 3]}}]"
    )
    assert model.net.places == (Place("no"), Place("1.10", tokens=2), Place("3", "A", 1), Place("x#y", "B", 0, 4))
    assert (model.net.places[3].position, model.net.places[3].colour, model.name) == ((1, -2.5), (1, 2, 3), "m")


@pytest.mark.parametrize(
    ("arrow", "arcs"),
    [
        ("a + 2 a-b -> 3", [("a", "input", 1), ("a-b", "input", 2), ("3", "output", 1)]),
        ("a-b->a+a", [("a-b", "input", 1), ("a", "output", 2)]),
        ("-> 2 3", [("3", "output", 2)]),
        ("2*A#3 + A ->", [("3", "input", 3)]),
        ('M a -> (M + 1) * 2 "odd + name"', [("a", "input", 5), ("odd + name", "output", 12)]),
        ("2 M a -> M-1 a", [("a", "input", 10), ("a", "output", 4)]),
        ("->", []),
        ("{read: 2 a, inhibitor: [a, M A], reset: a + A}", [
            ("a", "read", 2), ("a", "inhibitor", 1), ("3", "inhibitor", 5), ("a", "reset", 1), ("3", "reset", 1)
        ]),
    ],
)  # fmt: skip
def test_arcs(arrow, arcs):
    model = parse(f"parameters: {{M: 5}}\nplaces: [a, a-b, A#3, odd + name]\ntransitions:\n  t: {arrow}")
    assert model.net.transitions == (Transition("t", arcs=[Arc(*arc) for arc in arcs]),)


def test_parameters_build_on_each_other_and_can_be_set():
    body = "parameters: {M: 2, N: M * M + 1}\nplaces: {a: N - M}\nproperties: [invariant: tokens(a) < N]"
    assert marking(parse(body).net) == {"a": 3}
    assert marking(parse(body, M=3).net) == {"a": 7}
    assert parse(body, M=3).properties[0].formula.right == f.Sum((), 10)
    with pytest.raises(InputError, match=r"m.yaml: the model has no parameter 'm'; did you mean 'M'"):
        parse(body, m=3)


def test_options_and_properties():
    model = parse("capacity: after\nsurplus: drop\nname: x\nproperties: [deadlock-free, {name: n, ltl: F deadlock}]")
    assert (model.capacity, model.surplus, model.name) == ("after", "drop", "x")
    assert model.properties == (f.DEADLOCK_FREE, f.Property("ltl", f.Finally(f.Not(f.Enabled())), name="n"))


def test_a_move_comes_on_top_of_what_is_kept():
    moving = rule("{keep: {a: 1}, move: 2 a -> b}")
    assert (marking(moving.left), marking(moving.right)) == ({"a": 3, "b": 0}, {"a": 1, "b": 1})


def test_mentioned_places_are_kept_with_the_capacity_of_their_namesakes():
    rewiring = rule("{delete: [t], create: {c: 2, u: b -> c + N#x + N#y}}")
    assert rewiring.kept == (Place("a"), Place("b", capacity=2), Place("x", "N"), Place("y", "N"))
    assert rewiring.created == (Place("c", tokens=2),)
    assert rewiring.left.transitions == (Transition("t", arcs=[Arc("a", "input"), Arc("b", "output")]),)
    assert rule("{keep: {b: {capacity: none}}}").kept == (Place("b"),)


def test_nacs_raise_tokens_and_add_nodes():
    raised, added = rule("{keep: {N#x: 1}, unless: [{x: 3}, {u: x -> N#y}]}").nacs
    assert raised.places == (Place("x", "N", 3),)
    assert added.places == (Place("x", "N", 1), Place("y", "N"))
    assert added.transitions == (Transition("u", arcs=[Arc("x", "input"), Arc("y", "output")]),)


def test_guards_and_updates_read_matched_places():
    guarded = rule("\n    when: !t-enabled\n    update: {a: a + 2 b - M, b: 0}", "parameters: {M: 4}\n")
    assert guarded.when == f.Not(f.Fireable())
    assert guarded.updates == (Update("a", f.Sum(((1, f.Matched("a")), (2, f.Matched("b"))), -4)), Update("b", f.Sum()))
    assert rule("{when: a > tokens(a)}").when == f.Compare(
        f.Sum(((1, f.Matched("a")),)), ">", f.Sum(((1, f.Quantity("tokens", f.Selection(("a",)))),))
    )


@pytest.mark.parametrize("name", [*"AEGFXURWO", "true", "enabled", "tokens", "x-1", "水"])
def test_a_guard_can_read_a_place_of_any_name(name):
    when = parse(f"places: [{name}]\nrules: {{r: {{when: true & {name}-1 >= {name}}}}}").rules[0].when
    term = ((1, f.Matched(name)),)
    assert when == f.Compare(f.Sum(term, -1), ">=", f.Sum(term))


def test_accents_may_be_composed_or_not():
    body = "places: [caf\xe9]\ntransitions: {t: E ->}\nrules: {r: {move: -> E}}\nproperties: [ltl: tokens(E) > 0]"
    assert parse(body.replace("E", "cafe\u0301")) == parse(body.replace("E", "caf\xe9"))


def test_a_name_that_never_exists_is_warned_of():
    (warning,) = parse(NET + "rules: {r: {keep: {aa: 1}}}").warnings
    assert warning == "m.yaml:4:20: rule 'r' can never match: no place is named 'aa'; did you mean 'a'?"


# Each @ marks where the error is to point.
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("@palces: {}", "did you mean 'places'"),
        ("places: {a: @1 - 2}", "cannot be negative"),
        ("places: {a: 2 * @M}", "neither a number nor a parameter"),
        ("places: {a: {@token: 1}}", "did you mean 'tokens'"),
        ("places: [A#1, @B#1]", "two places have the id '1'"),
        ("places: @a, b", "does not look like a name"),
        ("places: [a]\ntransitions: {@a: ->}", "two nodes have the id 'a'"),
        ("places: [Queue]\ntransitions:\n  t: Queue -> 2 @Qeue", "did you mean 'Queue'"),
        ("places: [A#1, A#2]\ntransitions:\n  t: '@A -> A#2'", "2 places are named 'A'"),
        ("places: [a, A#2]\ntransitions:\n  t: a -> @#2", "for a comment"),
        ("places: [a]\ntransitions:\n  t: @a", "an arrow is missing"),
        ("places: [a]\ntransitions:\n  t: a -> a @-> a", "unexpected arrow"),
        ("places: [a]\ntransitions:\n  t: a @+ -> a", "a place on each side"),
        ("places: [a]\ntransitions:\n  t: @a a -> a", "join places with '+'"),
        ("places: [a]\ntransitions:\n  t: @0 a -> a", "the least is 1"),
        ("places: [a]\ntransitions:\n  t: a -> a@, read a", "other kinds of arc have keys"),
        ("places: [a]\ntransitions: {t: a -> a, @read a}", "does not look like a name"),
        ("places: [a]\ntransitions: {t: {reset: 2 @a}}", "no weight"),
        ("transitions: {t: {renew: @double}}", "expected 'id' or 'toggle' or 'count'"),
        (NET + "rules: {r: {create: [@tt]}}", "did you mean 't'"),
        (NET + "rules: {r: {delete: {a: 0}, create: {u: @a -> b}}}", "that place is deleted"),
        (NET + "rules: {r: {create: {c: 0}, delete: {u: a -> @c}}}", "only just created"),
        (NET + "rules: {r: {delete: {a: 0}, create: {@a: 0}}}", "two places have the id"),
        (NET + "rules: {r: {create: {u: N#x -> @N}}}", "write N#x for the rule's place"),
        (NET + "rules: {r: {keep: {N#x: 0}, unless: {@N: 1}}}", "write N#x for the rule's place"),
        (NET + "rules: {r: {keep: [t], unless: {@t: b -> a}}}", "for another, write t#2"),
        (NET + "rules: {r: {delete: {a: 0}, move: @a -> b}}", "is not kept"),
        (NET + "rules: {r: {move: a -> b, update: {@b: 0}}}", "in 'move' too"),
        (NET + "rules: {r: {update: {b: @tokens(a)}}}", "only numbers, parameters and matched places"),
        (NET + "rules: {r: {create: {c: 0}, when: @c > 0}}", "created by this rule"),
        (NET + "rules: {r: {when: a > 0 & @enabled}}", "a guard cannot use enabled"),
        (NET + "rules: {r: {when: @F t-enabled}}", "present state"),
        (NET + "parameters: {a: 1}\nrules: {r: {when: @a > 0}}", "both a parameter and a place"),
        (NET + "rules: {s: {create: {b: {capacity: 1}}}, r: {move: -> @b}}", "differ in capacity"),
        (NET + 'properties:\n- ltl: "[] tokens(@aa) > 0"', "did you mean 'a'"),
        (NET + "properties:\n- invariant: tokens(a, @#1) > 0", "for a comment"),
        (NET + "properties:\n- @G enabled", "a kind and a formula"),
        (NET + "properties:\n- @ltl: G enabled\n  ctl: AG enabled", "exactly one of"),
    ],
    ids=lambda text: text[-25:],
)
def test_errors_point_at_the_slip(body, cause):
    before = body[: body.index("@")].split("\n")
    with pytest.raises(InputError) as caught:
        parse(body.replace("@", ""))
    assert cause in caught.value.cause
    assert caught.value.location == ("m.yaml", len(before) + 1, len(before[-1]) + 1)


@pytest.mark.parametrize(("source", "cause"), [("places: {}", "begins with 'rpnx: 1'"), ("rpnx: 2\nnew: 1", "not 2")])
def test_the_version_is_checked_first(source, cause):
    with pytest.raises(InputError, match=cause):
        parse_model(source)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends_make_no_difference(tmp_path, encoding):
    source = "rpnx: 1\nplaces:\n  Größe: 007 \n"
    (tmp_path / "a model.YAML").write_bytes(source.replace("\n", "\r\n").encode(encoding))
    assert read_model(tmp_path / "a model.YAML").net.places == (Place("Größe", tokens=7),)


EXAMPLES = [path.read_text(encoding="utf-8") for path in sorted(shipped("examples").glob("*.yaml"))]
SPLINTERS = st.sampled_from([*"{}[]():,#\"'!&*-+>|? \n0M²", "", "->", ": ", "name: ", "unless: ", "*one", "\n    "])


@settings(max_examples=300)
@given(st.sampled_from(EXAMPLES), st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 9), SPLINTERS), max_size=3))
def test_a_damaged_file_is_refused_or_is_a_model(source, edits):
    for position, length, splinter in edits:
        start = position % len(source)
        source = source[:start] + splinter + source[start + length :]
    with suppress(InputError):
        assert isinstance(parse_model(source), Model)


def test_every_model_in_the_manual_is_read_without_a_warning():
    models = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/yaml.md").read_text(encoding="utf-8"), re.DOTALL)
    assert models
    warnings = [warning for source in models for warning in parse_model(source).warnings]
    assert [warning for warning in warnings if "no tokens" not in warning] == []  # an excerpt may have none
