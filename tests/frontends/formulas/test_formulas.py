import json
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rpnx.frontends.formulas import parse_property
from rpnx.frontends.formulas.formatting import format_formula
from rpnx.frontends.reading.limits import MAX_FORMULA_DEPTH
from rpnx.ir import formula as f
from rpnx.ir.errors import InputError, Location
from rpnx.ir.model import Model
from rpnx.ir.net import Net, Place, Transition
from rpnx.ir.rule import Rule
from rpnx.ir.semantics import holds
from tests import strategies

ODD = [*"EGFXURWTO", "true", "AG", "tokens", "a-b", "x-1", "1.10", "no", "Größe", "水", "स्थान", "p"]
QUOTED = ["odd name", 'a"b\\', "***(", "#3", "a,b", "line\nbreak", "a | b", "\U0001f600\U000e0001"]
MODEL = Model(
    Net(
        [Place("3", "A", 1), Place("4", "A", 1), Place("p-1", "Queue", 0, 5), Place("Queue", "Other")]
        + [Place(f"id{i}", name) for i, name in enumerate(ODD + QUOTED)],
        [Transition("7", "fire")],
    ),
    (Rule("hire", Net([Place("g", "Ghost")]), Net([Place("55", "Idle")], [Transition("56", "start")])),),
)
ATOMS = {"p": "enabled", "q": "t-enabled", "r": "fireable(fire)"}
P, Q, R = f.Enabled(), f.Fireable(), f.Fireable(f.Selection(("fire",)))


def parse(text, kind="ltl", parameters=None, **options):
    return parse_property(kind, text, replace(MODEL, parameters=parameters or {}), **options).formula


def abstract(text, kind="ltl"):
    return parse("".join(f" {ATOMS[c]} " if c in ATOMS else c for c in text), kind)


def tokens(*names, ids=()):
    return f.Quantity("tokens", f.Selection(names, ids))


def at_least(quantity, number):
    return f.Compare(f.Sum(((1, quantity),)), ">=", f.Sum((), number))


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("[]<> p", f.Globally(f.Finally(P))),
        ("GF p", f.Globally(f.Finally(P))),
        ("O X p", f.Next(f.Next(P))),
        ("~p /\\ q \\/ r", f.Or((f.And((f.Not(P), Q)), R))),
        ("p || q && r", f.Or((P, f.And((Q, R))))),
        ("!p U X q & r", f.And((f.Until(f.Not(P), f.Next(Q)), R))),
        ("p U q R r", f.Until(P, f.Release(Q, R))),
        ("p W q", f.Release(Q, f.Or((P, Q)))),
        ("p -> q -> r", f.Or((f.Not(P), f.Not(Q), R))),
        ("G p -> q | r", f.Or((f.Not(f.Globally(P)), Q, R))),
        ("p <-> q -> r", f.Iff(P, f.Or((f.Not(Q), R)))),
        ("□(p → ◇¬q)", f.Globally(f.Or((f.Not(P), f.Finally(f.Not(Q)))))),
    ],
)
def test_ltl_operators_and_precedence(text, formula):
    assert abstract(text) == formula


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("AG(EF p)", f.ForAll(f.Globally(f.Exists(f.Finally(P))))),
        ("AGEF p", f.ForAll(f.Globally(f.Exists(f.Finally(P))))),
        ("A[] E<> p", f.ForAll(f.Globally(f.Exists(f.Finally(P))))),
        ("A[p U q]", f.ForAll(f.Until(P, Q))),
        ("E(p & q U r | p)", f.Exists(f.Until(f.And((P, Q)), f.Or((R, P))))),
        ("E[p -> q U AX r]", f.Exists(f.Until(f.implies(P, Q), f.ForAll(f.Next(R))))),
        ("A[p W q]", f.ForAll(f.weak_until(P, Q))),
        ("EX p & q", f.And((f.Exists(f.Next(P)), Q))),
    ],
)
def test_ctl_operators(text, formula):
    assert abstract(text, "ctl") == formula


@pytest.mark.parametrize("name", ODD)
def test_no_name_is_reserved(name):
    assert parse(f"F tokens({name})>=1") == f.Finally(at_least(tokens(name), 1))


@pytest.mark.parametrize("name", ODD + QUOTED)
def test_any_name_can_be_quoted_and_formatted(name):
    formula = at_least(tokens(name), 1)
    assert parse(f"tokens({json.dumps(name)}) >= 1") == formula == parse(format_formula(formula))


@pytest.mark.parametrize(
    ("selectors", "quantity"),
    [
        ("Queue", tokens("Queue")),
        ("#Queue", tokens(ids=("Queue",))),
        ("3", tokens(ids=("3",))),
        ("A#3", tokens(ids=("3",))),
        ('#"p-1", #p-1, p-1', tokens(ids=("p-1",))),
        ("A, #3, A", tokens("A", ids=("3",))),
        ("Idle, Ghost", tokens("Idle", "Ghost")),
    ],
)
def test_names_come_before_ids(selectors, quantity):
    assert parse(f"tokens({selectors}) >= 1") == at_least(quantity, 1)


def test_sums_are_linear():
    left = f.Sum(((2, tokens("A")), (-6, tokens("Idle")), (3, tokens("p"))), -2)
    text = "2 * (tokens(A)-1 - tokens(Idle) * 3) + 3 tokens(p) = -(7 / 2 + 7 % 2)"
    assert parse(text) == f.Compare(left, "==", f.Sum((), -4))


def test_parameters_may_be_named_like_operators():
    formula = parse("F F-1 <= W W tokens(A) == F", parameters={"F": 3, "W": 4})
    eventually = f.Finally(f.Compare(f.Sum((), 2), "<=", f.Sum((), 4)))
    assert formula == f.weak_until(eventually, f.Compare(f.Sum(((1, tokens("A")),)), "==", f.Sum((), 3)))


@pytest.mark.parametrize(
    ("multiset", "covered"),
    [
        ("#3 ; #4", True),
        ("#3 ; #3", False),
        ("A ; A", True),
        ("A ; #3", True),
        ("A ; A ; #3", False),
        ("A ; #3 ; #4", False),
        ('p("A" | 3 | 2147483647) ; p("A" | 4 | 2147483647)', True),
        ('p("A" | 3 | 2147483647) ; #3', False),
        ('p("Queue" | p-1 | 5)', False),
    ],
)
def test_reachable_uses_each_token_once(multiset, covered):
    assert holds(MODEL, MODEL.initial, parse(f"reachable({multiset})", "invariant")) == covered


@pytest.mark.parametrize(
    ("kind", "text", "column", "cause"),
    [
        ("ltl", "G tokens(Queu) > 1", 10, "no place is named 'Queu'; did you mean 'Queue'"),
        ("ltl", "tokens(#55) > 1", 8, "only a rule has a place with the id '55'; select it by its name, \"Idle\""),
        ("ltl", "tokens(#99) > 1", 8, "no place of the net has the id '99'"),
        ("ltl", "fireable(Queue)", 10, "'Queue' is a place, but a transition is needed"),
        ("ltl", "places(start) > 0", 8, "'start' is a transition, but a place is needed"),
        ("ltl", "fireable(hire)", 10, "applicable(...)"),
        ("ltl", "applicable(hier)", 12, "did you mean 'hire'"),
        ("ltl", 'reachable(p("B" | 3 | 2147483647))', 13, "is named 'A'"),
        ("ltl", 'reachable(p("A" | 3 | 7))', 23, "has the capacity 2147483647"),
        ("ltl", "tokens(odd name) > 0", 12, "quotes"),
        ("ltl", 'tokens("A) > 0', 8, "never closed"),
        ("ltl", r'tokens("\q") > 0', 8, "unknown escape"),
        ("ltl", "Queue > 0", 1, "write tokens(Queue)"),
        ("ltl", "A > 0", 1, "tokens(...)"),
        ("ltl", "G tokens(A)", 12, "expected a comparison"),
        ("ltl", "G (enabled", 11, "')'"),
        ("ltl", "G enabld", 3, "did you mean 'enabled'"),
        ("ltl", "enabled AND deadlock", 9, "write '&' for 'AND'"),
        ("ltl", "tokens(Queue) > 1 Or deadlock", 19, "for 'Or'"),
        ("ltl", "NOT(deadlock)", 1, "write '!' for 'NOT'"),
        ("ltl", "G eventually deadlock", 3, "write 'F' for 'eventually'"),
        ("ctl", "ag enabled", 1, "write 'AG' for 'ag'"),
        ("ltl", "enabled XOR deadlock", 9, "for 'f XOR g'"),
        ("ltl", "F next", 3, "unknown word 'next'; to ask about a place, compare its tokens"),
        ("ltl", "enabled and deadlock", 9, "write '&'"),
        ("ltl", "tokens(A) * tokens(A) > 0", 11, "linear"),
        ("ltl", "1 / 0 > 0", 3, "division by zero"),
        ("ltl", "9" * 5000 + " > 0", 1, "digits"),
        ("ltl", " ", 1, "empty"),
        ("ltl", "G EF enabled", 3, "ask this as ctl"),
        ("invariant", "true | G enabled", 8, "an invariant is about each state"),
        ("reachable", "enabled U deadlock", 9, "about one state"),
        ("ctl", "AG F enabled", 4, "write AF or EF"),
        ("ctl", "enabled U deadlock", 9, "A[f U g]"),
        ("ctl", "A(G enabled & F enabled)", 1, "after A comes"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors_give_the_column_and_the_cause(kind, text, column, cause):
    with pytest.raises(InputError) as caught:
        parse(text, kind, location=Location("--option"))
    assert caught.value.location == ("--option", 1, column)
    assert cause in caught.value.cause


def test_locations_count_from_where_the_text_begins():
    for text, place in (("F ?", (4, 12)), ("F\n  ?", (5, 3))):
        with pytest.raises(InputError) as caught:
            parse(text, location=Location("file", 4, 10))
        assert caught.value.location == ("file", *place)


@pytest.mark.parametrize(
    "text",
    [
        "X " * 5000 + "enabled",
        "enabled -> " * 5000 + "enabled",
        "1 < " + "-" * 5000 + "1",
        "1 < " + "(1 + " * 5000 + "1" + ")" * 5000,
        "enabled W " * 40 + "enabled",
        "X enabled <-> " * 40 + "enabled",
    ],
    ids=lambda text: text[:15],
)
def test_formulas_past_the_limits_are_refused(text):
    with pytest.raises(InputError, match="more than"):
        parse(text)


def test_long_chains_and_mere_parentheses_are_not_deep():
    assert len(parse(" & ".join(["enabled"] * 2000)).parts) == 2000
    assert parse("(" * 2000 + "enabled" + ")" * 2000) == P
    deepest = parse("X " * (MAX_FORMULA_DEPTH - 1) + "tokens(A) > 0")
    assert parse(format_formula(deepest)) == deepest


def test_a_property_keeps_its_text_and_name():
    asked = parse_property("invariant", "! deadlock", MODEL, name="alive")
    assert (asked.kind, asked.formula, asked.text, asked.name) == ("invariant", P, "! deadlock", "alive")
    assert parse_property("deadlock-free", "", MODEL) == f.DEADLOCK_FREE


@given(st.data(), strategies.models(guards=False), st.sampled_from(["invariant", "ltl", "ctl"]))
def test_formatting_parses_back(data, model, kind):
    formula = data.draw(strategies.properties(model, kind)).formula
    assert parse_property(kind, format_formula(formula), model).formula == formula


PIECES = [
    *'()[]!&|,;#"\\-+*/<>=AEGFXUW 012\n²',
    *("tokens(", "tokens(A)", "reachable(", 'p("A"|3|', "applicable(hire)", "enabled", "->", "<->", "Queue", "> 1"),
]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=12), st.sampled_from(["ltl", "ctl"]))
def test_any_text_is_refused_or_is_a_formula(pieces, kind):
    with suppress(InputError):
        assert isinstance(parse("".join(pieces), kind), f.Formula)
