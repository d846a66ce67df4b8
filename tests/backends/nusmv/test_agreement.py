from hypothesis import assume, given, settings
from hypothesis import strategies as st

from rpnx import api
from tests.strategies import models, properties

OPTIONS = [{}, {"numbers": "words"}, {"relation": "input", "order": "guards"}, {"search": "forward-backward"}]


@settings(max_examples=8)
@given(models(), st.data(), st.sampled_from(OPTIONS))
def test_generated_models_get_the_answers_of_the_builtin_search(model, data, options):
    asked = [data.draw(properties(model, kind)) for kind in ("invariant", "ltl", "ltl", "ctl", "ctl")]
    limits = {"pool": 2, "max_tokens": 4, "timeout": 10, "options": {"nusmv": options}}
    counted = api.states(model, checkers=["builtin", "nusmv"], **limits)
    assume(counted.runs[1].stop not in ("unsupported", "timeout"))
    report = api.check(model, asked, checkers=["builtin", "nusmv"], **limits)
    assert not counted.conflict
    assert counted.runs[1].stop != "error"
    for result in report.results:
        assert result.verdict != "conflict"
        assert result.runs[1].verdict != "error"
        assert result.runs[1].stop in ("done", "timeout") or counted.runs[1].states is None
