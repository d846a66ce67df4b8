"""A seeded sample of generated models on every checker. `make sweep-generated` runs a thousand."""

from hypothesis import given, settings
from hypothesis import strategies as st

import rpnx
from rpnx.ir.techniques import TECHNIQUES
from tests.agreement import cases, faults, large_cases, process_cases
from tests.needs import require_checker

CHECKERS = ["builtin", "maude", "spin", "nusmv", "smt", "equation", "saturation", "native"]


def ready():
    for name in CHECKERS:
        require_checker(name)


@settings(max_examples=2)
@given(cases())
def test_all_checkers_agree_on_finite_models(case):
    ready()
    assert list(faults(*case, CHECKERS, "address")) == []


@settings(max_examples=2)
@given(process_cases())
def test_all_checkers_agree_on_nets_that_can_be_reduced(case):
    ready()
    assert list(faults(*case, CHECKERS, "address")) == []


@settings(max_examples=2)
@given(large_cases())
def test_the_explicit_checkers_agree_on_thousands_of_states(case):
    ready()
    assert list(faults(*case, ["builtin", "native"], "address")) == []


@settings(max_examples=2)
@given(cases(finite=False))
def test_no_checker_contradicts_another_on_growing_models(case):
    ready()
    assert list(faults(*case, CHECKERS)) == []


@settings(max_examples=2)
@given(cases(), st.sets(st.sampled_from(sorted(TECHNIQUES)), min_size=3))
def test_switching_techniques_off_changes_no_answer(case, without):
    ready()
    model, _, asked = case
    assert list(faults(*case, CHECKERS, without=without)) == []
    plain = rpnx.check(model, asked, checkers="builtin", without=TECHNIQUES)
    assert [r.verdict for r in rpnx.check(model, asked).results] == [r.verdict for r in plain.results]
