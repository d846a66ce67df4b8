"""Rates, weights, decimal parameters and measures in model files."""

from fractions import Fraction

import pytest
from hypothesis import given, settings

import rpnx
from rpnx.frontends.yaml import write_model
from rpnx.ir import rates, semantics
from tests.exact_measures import timed_cases

PLACES = "parameters: {M: 3, lam: 0.5, mu: lam / 4, half: floor(M / 2)}\nplaces: {a: 6, b: 2, c: 0, X#1: 1, X#2: 4}\n"


def read(text, **parameters):
    return rpnx.loads("rpnx: 1\n" + PLACES + text, parameters=parameters)


def initial_rates(model):
    return rates.rates_in(model, model.initial, list(semantics.steps(model, model.initial)))


@pytest.mark.parametrize(
    ("arcs", "rate", "value"),
    [
        ("a -> c", "1e-3", "0.001"),
        ("a -> c", "1 / M", "1/3"),
        ("a -> c", "mu + half", "1.125"),
        ("a -> c", "lam * min(a, M) + max(c, .5)", "2"),
        ("a + b -> c", "2 tokens(a, b) / (a - b)", "4"),
        ("4 a -> c", "floor(a / 4) - -1", "2"),
        ("1 + 2 -> c", "tokens(X) * min(X#1, X#2)", "5"),
        ("1 -> 2", "X#2 - X#1", "3"),
        ("a -> c", "sum($i * a for i in 1..M)", "36"),
    ],
)
def test_expressions(arcs, rate, value):
    model = read(f"transitions:\n  t:\n    arcs: {arcs}\n    rate: {rate}")
    assert initial_rates(model) == [Fraction(value)]
    assert rpnx.loads(write_model(model)) == model


def test_a_decimal_parameter_stays_one_when_it_is_set_to_a_whole_number():
    assert read("", lam=2).parameters["mu"] == Fraction(1, 2) and read("", lam=0.1).parameters["mu"] == Fraction(1, 40)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("transitions: {t#x: {arcs: a -> c, rate: 2}, t#y: {arcs: a -> c, rate: 2}}", [4]),
        ("transitions: {t#x: {arcs: a -> c, rate: 2}, t#y: {arcs: a -> c, rate: 3}}", [2, 3]),
        ("rules: {r: {keep: [X#p, X#q], rate: 1}}", [1, 1]),
        ("rules: {r: {keep: [X#p, X#q], rate: p}}", [1, 4]),
        (
            "transitions:\n  for i in 1..3: {t#t$i: c ->}\nrules: {r: {delete: {t#x: c ->, t#y: c ->}, rate: 1}}",
            [6],
        ),
        ("transitions: {t: {arcs: a ->, rate: 2}, u: {arcs: b ->, immediate: 5}}", [5]),
    ],
    ids=["copies", "namesakes", "symmetric", "told apart", "copies in a match", "immediate first"],
)
def test_each_copy_and_each_match_counts(text, expected):
    assert initial_rates(read(text)) == expected


def test_a_transition_of_a_rule_has_the_rate_of_its_namesakes():
    model = read(
        "transitions: {t: {arcs: a -> c, immediate: 2 * a}}\n"
        "rules: {r: {delete: {t: a -> c}, create: {t: b -> c}, when: enabled(t), immediate: 1}}"
    )
    after = semantics.successor(model, model.initial, list(semantics.steps(model, model.initial))[-1])
    assert rates.rates_in(model, after, list(semantics.steps(model, after))) == [4]


def test_a_timed_transition_takes_no_priority_from_an_immediate_namesake():
    model = read(
        "transitions: {t: {arcs: a ->, immediate: 1, priority: 3}}\n"
        "rules: {r: {create: {t#x: {arcs: b ->, rate: 2}, t#y: {arcs: c ->, immediate: 2}}}}"
    )
    assert [transition.priority for transition in model.rules[0].right.transitions] == [0, 3]


def test_a_parameter_that_is_rounded_gets_a_warning_in_a_model_with_rates():
    text = "rpnx: 1\nparameters: {R: 3 / 2, whole: 4 / 2}\ntransitions: {t: {arcs: ->, rate: R}}\nplaces: {a: 1}"
    (warning,) = rpnx.loads(text).warnings
    assert "'R' is rounded to 1" in warning and rpnx.loads(text.replace(", rate: R", "")).warnings == ()


def test_a_match_needs_the_same_rate():
    model = read("transitions: {t: {arcs: a -> c, rate: 1}}\nrules: {r: {delete: {t: {arcs: a -> c, rate: 2}}}}")
    assert "with this rate, but finds it only with another" in model.warnings[0]
    for checker in ("builtin", "auto"):
        assert rpnx.check(model, reachable="applicable(r)", checkers=checker).results[0].verdict == "violated"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("transitions: {t: {arcs: a -> c, rate: b}}", "'b' is no parameter, and none of its own places"),
        ("transitions: {t: {arcs: a -> c, rate: 1, immediate: 1}}", "not both"),
        ("transitions: {t: {arcs: a -> c, immediate: true}}", "takes the step's weight"),
        ("transitions: {t: {arcs: a -> c, rate: 1e400}}", "more than 100 digits"),
        ("transitions: {t: {arcs: a -> c, rate: min(a)}}", "min and max take several"),
        ("transitions: {t: {arcs: a -> c, rate: a % 2}}", "for whole numbers"),
        ("transitions: {t: {arcs: a -> c, rate: places(a)}}", "cannot stand here"),
        ("transitions: {t: {arcs: 1 + 2 -> c, rate: X#1}}", "nothing tells them apart"),
        ("transitions: {t: {arcs: 1 + 2 -> c, rate: X}}", "2 places named 'X'"),
        ("transitions: {t: lam a -> c}", "'lam' is 0.5, but here a whole number is needed"),
        ("transitions: {t: {arcs: a ->, rate: a}}\nrules: {r: {create: {t: 2 a ->}}}", "state this one's"),
        ("transitions: {t: {arcs: 1 + a ->, rate: X#1}}\nrules: {r: {create: {t: X#u + X#v ->}}}", "does not fit"),
        ("rules: {r: {create: {n: 1}, rate: n}}", "none of its own places"),
        ("properties: [invariant: tokens(a) < 0.5]", "only rates and times take decimal"),
        ("measures: [steady: F deadlock]", "a measure takes a formula about one state"),
        ("measures: [{steady: deadlock, within: 1}]", "'probability' alone"),
        ("measures: [{probability: deadlock, within: -lam}]", "cannot be negative"),
        ("measures: [throughput: nothing]", "no transition or rule is named"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(rpnx.InputError, match=rf":\d+:\d+: .*{message}"):
        read(text)


@settings(max_examples=6)
@given(timed_cases())
def test_rates_and_measures_are_written_back(case):
    model = rpnx.Model(**{**{key: getattr(case[0], key) for key in ("net", "rules", "patterns")}, "measures": case[1]})
    again = rpnx.loads(write_model(model))
    assert again.initial == model.initial and [each.within for each in again.measures] == [m.within for m in case[1]]
    assert [rule.timing for rule in again.rules] == [rule.timing for rule in model.rules]
