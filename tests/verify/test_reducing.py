"""Named checkers on a reduced net."""

import pytest

import rpnx
from tests.needs import require_checker

STAGES = 12
PIPELINE = "rpnx: 1\nplaces: {{s0: 1, {}, never: 0}}\ntransitions: {{{}, ghost: never -> s0}}".format(
    ", ".join(f"s{n + 1}: 0" for n in range(STAGES)), ", ".join(f"t{n}: s{n} -> s{n + 1}" for n in range(STAGES))
)


@pytest.mark.parametrize("checker", ["maude", "spin", "nusmv"])
def test_the_checker_gets_the_reduced_net_and_the_user_a_trace_of_their_own(checker, tmp_path):
    require_checker(checker)
    asked = {"ltl": f"G F tokens(s{STAGES}) == 0", "checkers": checker, "timeout": 900}
    (result,) = rpnx.check(rpnx.loads(PIPELINE), keep=tmp_path, **asked).results
    assert [step.name for step in result.trace.steps] == [f"t{n}" for n in range(STAGES)]
    written = "".join(path.read_text() for path in tmp_path.glob("*/*") if path.suffix in (".maude", ".pml", ".smv"))
    assert "t0 then ... then t11" in written
    assert "s5" not in written


def test_cross_validation_says_when_a_shared_simplification_left_nothing_to_decide():
    require_checker("maude")
    model = rpnx.loads(PIPELINE)
    asked = {"invariant": "tokens(never) == 0", "checkers": "maude,builtin", "timeout": 900}
    (warning,) = set(rpnx.check(model, **asked).warnings) - set(model.warnings)
    assert warning.startswith("a shared simplification left maude nothing to decide of tokens(never) == 0")
    assert rpnx.check(model, without="reduction", **asked).warnings == model.warnings
