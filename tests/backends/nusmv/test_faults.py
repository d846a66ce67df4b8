"""NuSMV runs, and something is broken before or after it."""

import pytest

from rpnx.backends.nusmv.counting import models_of
from rpnx.backends.nusmv.output import run
from rpnx.frontends.families import FAMILIES
from tests.backends.nusmv.asking import CHAIN, COUNT, Faulty, ask, query

HOLDS, FAILS = query(CHAIN, "ctl", "EF tokens(c) == 1"), query(CHAIN, "invariant", "tokens(c) == 0")


@pytest.mark.parametrize(
    "fault",
    [
        ("model.smv", "\nVAR", "\nVAR ("),
        ("model.smv", "\nTRANS", "\nINIT FALSE\nTRANS"),
        ("model.smv", "\nTRANS", "\nVAR x : 0..1; ASSIGN next(x) := x + 1;\nTRANS"),
        ("output", ".*", ""),
        ("output", ".*", "\x00\x01 is true"),
    ],
)
def test_a_broken_model_or_output_gives_no_answer(fault):
    for answer in ask(CHAIN, HOLDS, FAILS, query(CHAIN, "ltl", "G enabled"), COUNT, folder=Faulty(*fault)):
        assert (answer.stop, answer.holds, answer.states) == ("error", None, None)


def test_a_missing_self_loop_does_not_make_everything_true():
    (answer,) = ask(CHAIN, query(CHAIN, "ctl", "AG false"), folder=Faulty("model.smv", r"\| \(!enabled & [^\n]*", ""))
    assert (answer.stop, answer.holds) == ("error", None)


@pytest.mark.parametrize(
    "fault",
    [
        (".*", ""),
        ("property_1", "property_2"),
        ("is false", "is false\n-- invariant 'property_1' is true"),
        ("-- as demonstrated.*", ""),
        (r"State: 1\.2", "State: 1.3"),
        (r"(State: 1\.2 <-).*?( *-> State)", r"\1\n\2"),
    ],
)
def test_a_garbled_result_spoils_only_its_own_query(fault):
    spoilt, sound = ask(CHAIN, FAILS, HOLDS, folder=Faulty("property_1.txt", *fault))
    assert (spoilt.stop, spoilt.holds, sound.holds) == ("error", None, True)


@pytest.mark.parametrize(("ending", "stop"), [("timeout", "timeout"), ("memory", "memory"), ("signal", "error")])
def test_the_rest_is_asked_again_after_a_stop(ending, stop):
    folder = Faulty("output", "(rpnx-answered).*", r"\1", stop=ending)
    first, second, third = ask(CHAIN, FAILS, FAILS, HOLDS, folder=folder)
    assert (first.holds, second.stop, second.holds, third.holds, folder.runs) == (False, stop, None, True, 2)


def test_shared_work_that_ran_out_of_time_is_repeated_only_with_more_time():
    folder = Faulty("output", "rpnx-explored.*", "", stop="timeout")
    answers = ask(CHAIN, *(HOLDS._replace(seconds=seconds) for seconds in (50, 50, 60)), folder=folder)
    assert [answer.stop for answer in answers] == ["timeout", "timeout", None]


def test_without_a_diagram_a_large_count_is_rounded():
    (answer,) = ask(FAMILIES["ring-r2"](17), COUNT, folder=Faulty("reachable.dot", ".*", ""))
    assert (answer.states, answer.exact) == (2_228_220, False)


def test_two_counts_that_differ_give_none():
    (answer,) = ask(CHAIN, COUNT, folder=Faulty("reachable.txt", "states: 3", "states: 4"))
    assert (answer.stop, answer.states) == ("error", None)


def test_a_diagram_is_counted_beyond_floating_point_and_only_if_it_is_whole():
    edges = '"  Reachables  " -> "a" [style = solid];\n"a" -> "b";\n"a" -> "c" [style = dashed];\n'
    assert models_of(edges + '"b" [label = "TRUE"];\n"c" [label = "FALSE"];\n', 2000) == 2**1999
    assert models_of(edges, 2000) is None


@pytest.mark.parametrize("indent", ["", "  "])
def test_traces_are_read_at_any_indentation(indent):
    lines = ["-> State: 1.1 <-", "  a = TRUE", "  n = 0ud4_9", "-> Input: 1.2 <-", "  step = 0ud1_0"]
    lines += ["-- Loop starts here", "-> State: 1.2 <-", "  a = FALSE", "-> State: 1.3 <-"]
    assert run("\n".join(indent + line for line in lines), ["n", "a"]) == ([(9, 1), (9, 0), (9, 0)], [1])
