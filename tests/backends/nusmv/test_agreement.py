import json

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from rpnx import api
from tests.needs import SHARED, needs_shared
from tests.strategies import models, properties

CASES = json.loads((SHARED / "cases/expected.json").read_text()) if SHARED.is_dir() else {}
OPTIONS = [{}, {"numbers": "words"}, {"relation": "input", "order": "guards"}, {"search": "forward-backward"}]


@settings(max_examples=40)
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


@needs_shared
@pytest.mark.parametrize("name", CASES)
def test_the_shared_cases(name):
    case = CASES[name]
    flags, values = case["options"][::2], case["options"][1::2]
    model = api.load(SHARED / "cases" / name, **{flag[2:]: value for flag, value in zip(flags, values, strict=True)})
    expected = [{"kind": "deadlock-free", "formula": "", "holds": case["deadlock_free"]}, *case["properties"]]
    asked = [api.parse_property(model, entry["kind"], entry["formula"]) for entry in expected]
    results = api.check(model, asked, checkers="nusmv", timeout=300).results
    assert [result.verdict for result in results] == ["holds" if entry["holds"] else "violated" for entry in expected]
    if name != "philosophers-4":  # without shared pools, its relation is beyond NuSMV
        assert api.states(model, checkers="nusmv", timeout=300).states == case["states"]
