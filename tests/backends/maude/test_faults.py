"""Whatever goes wrong with Maude, no verdict comes of it."""

from dataclasses import replace

import pytest

from rpnx.frontends.families import FAMILIES
from rpnx.ir.model import Model
from rpnx.ir.net import Arc, Net, Place, Transition
from tests.backends.maude.asking import COUNT, ask, query

RING = FAMILIES["ring-r2"](3)
QUERIES = [
    query(RING, "invariant", "enabled"),
    query(RING, "invariant", "tokens(#2) == 0"),
    query(RING, "ltl", "G F t-enabled"),
    query(RING, "ltl", "F G tokens(#1) == 1"),
    COUNT,
]


class Tampering:
    """The real workspace, with the files and the outcomes altered."""

    def __init__(self, workspace, outcome=lambda outcome: outcome, file=lambda text: text):
        self._workspace, self._outcome, self._file = workspace, outcome, file

    def write(self, name, content):
        self._workspace.write(name, self._file(content))

    def run(self, *arguments, **options):
        return self._outcome(self._workspace.run(*arguments, **options))


def tampered(**changes):
    return ask(RING, *QUERIES, through=lambda workspace: Tampering(workspace, **changes))


def printing(change):
    return lambda outcome: replace(outcome, output=change(outcome.output))


def decided(answers):
    return [answer.stop is None for answer in answers]


def test_untouched_all_are_answered_and_the_invariants_share_a_search():
    runs = []
    answers = tampered(outcome=lambda outcome: runs.append(outcome) or outcome)
    assert [answer.holds for answer in answers] == [True, False, True, False, None]
    assert (answers[-1].states, len(answers[1].path.hops)) == (24, 1)
    assert len(runs) == 4  # both invariants, the path, the invariant that is left, and all the rest


@pytest.mark.parametrize(
    "change",
    [
        lambda output: "",
        lambda output: "\x00\ufffd garbage",
        lambda output: "Warning: no parse for term.\n" + output,
        lambda output: output.replace('"loaded"\n', '"loaded"\nFatal error: stack overflow.\n').split('"lap"')[0],
        lambda output: output.replace(
            'rewrites: 0\nresult String: "lap', 'Warning: x\nrewrites: 0\nresult String: "lap'
        ),
        lambda output: output.replace("states:", "states").replace("result Bool", "result").replace("{", "{?"),
    ],
)
def test_bad_output_is_an_error(change):
    answers = tampered(outcome=printing(change))
    assert {(answer.stop, answer.holds, answer.states) for answer in answers} == {("error", None, None)}


def test_a_parse_error_that_maude_only_warns_of_is_an_error(either_maude):
    answers = tampered(file=lambda text: text.replace("crl [fire-T] :", "crl [fire-T] : oops"))
    assert all(answer.stop == "error" and "Warning" in answer.reason for answer in answers)


def test_a_garbled_state_spoils_only_the_paths():
    answers = tampered(outcome=printing(lambda output: output.replace("p-A-3[", "p-A-9[")))
    assert decided(answers) == [True, False, True, False, True]


@pytest.mark.parametrize(("stop", "reported"), [("signal", "error"), ("memory", "memory"), ("timeout", "timeout")])
def test_a_process_that_ends_early_is_started_again_for_the_rest(stop, reported):
    def end_at_the_lasso(outcome):
        before, found, _ = outcome.output.partition("counterexample(")
        return replace(outcome, stop=stop, code=9, output=before) if found else outcome

    answers = tampered(outcome=end_at_the_lasso)
    assert [answer.stop for answer in answers] == [None, None, None, reported, None]


def test_an_endless_search_costs_only_its_own_query(either_maude):
    model = Model(Net((Place("a"),), (Transition("t", arcs=(Arc("a", "output"),)),)))
    texts = [("G tokens(a) >= 0 U tokens(a) == 0", 60), ("X tokens(a) == 1", 60)]
    endless = COUNT._replace(seconds=0.5)
    answers = ask(model, endless, *(query(model, "ltl", *asked) for asked in texts))
    assert [(answer.stop, answer.holds) for answer in answers] == [("timeout", None), (None, True), (None, True)]


def test_invariants_go_on_singly_when_their_shared_search_takes_too_long():
    def time_out_if_shared(outcome):
        return replace(outcome, stop="timeout", output=outcome.output[:-30]) if "?:Bool" in outcome.output else outcome

    assert [answer.holds for answer in tampered(outcome=time_out_if_shared)[:2]] == [True, False]
