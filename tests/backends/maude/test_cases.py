"""The shared cases on the embedded Maude. tests/test_cases.py runs them on the one that rpnx prefers."""

import json

import pytest

import rpnx
from tests.needs import SHARED, needs_shared

EXPECTED = SHARED / "cases/expected.json"
CASES = json.loads(EXPECTED.read_text()) if EXPECTED.exists() else {}


@needs_shared
@pytest.mark.parametrize("name", CASES)
def test_shared_case(name, monkeypatch):
    monkeypatch.setenv("RPNX_MAUDE", "embedded")
    case = CASES[name]
    options = {flag.removeprefix("--"): value for flag, value in zip(*[iter(case["options"])] * 2, strict=True)}
    model = rpnx.load(SHARED / "cases" / name, **options)
    asked = [{"kind": "deadlock-free", "formula": "", "holds": case["deadlock_free"]}]
    asked += [known for known in case["properties"] if known["kind"] != "ctl"]
    report = rpnx.check(model, [rpnx.parse_property(model, p["kind"], p["formula"]) for p in asked], checkers="maude")
    assert [result.runs[0].holds for result in report.results] == [known["holds"] for known in asked]
    assert rpnx.states(model, checkers="maude").states == case["states"]
