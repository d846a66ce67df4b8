import pytest

import rpnx
from rpnx.verify.settings import parse_size

MODEL = "rpnx: 1\nplaces: {a: 1, b: 0}\ntransitions: {go: a -> b}\nproperties: [{ctl: AF deadlock}]"


def test_without_properties_the_models_own_are_checked():
    (result,) = rpnx.check(rpnx.loads(MODEL)).results
    assert (result.asked.kind, result.verdict) == ("ctl", "holds")


def test_properties_and_formulas_may_be_one_or_several():
    report = rpnx.check(rpnx.loads(MODEL), rpnx.DEADLOCK_FREE, invariant=["true", "tokens(b) == 0"], ltl="F deadlock")
    assert [result.verdict for result in report.results] == ["violated", "holds", "violated", "holds"]
    assert report.exit_code == 1


def test_translate_leaves_out_those_of_the_models_properties_that_the_target_lacks():
    assert "AF deadlock" in rpnx.translate(rpnx.loads(MODEL), "nusmv")
    assert "AF deadlock" not in rpnx.translate(rpnx.loads(MODEL), "spin")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spin": {"search": "random"}}, "'search' is one of auto, dfs, bfs, not 'random'"),
        ({"nusmv": {"reorder": "sift\nquit"}}, "'reorder' is one of off, sift"),
        ({"builtin": {"cont": "states"}}, "did you mean 'count'"),
        ({"lola": {}}, "no checker 'lola'"),
    ],
)
def test_a_wrong_option_is_refused_before_anything_runs(options, message):
    with pytest.raises(rpnx.InputError, match=message):
        rpnx.check(rpnx.loads(MODEL), options=options)


@pytest.mark.parametrize(
    ("text", "size"), [("512M", 2**29), ("4 GB", 2**32), ("1.5gib", 3 * 2**29), ("2097152", 2**21)]
)
def test_sizes(text, size):
    assert parse_size(text) == size


def test_a_model_built_in_code_is_validated():
    with pytest.raises(rpnx.InputError, match="missing place 'b'"):
        rpnx.Net((rpnx.Place("a"),), (rpnx.Transition("t", arcs=(rpnx.Arc("b", "input"),)),))
