import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rpnx import load
from rpnx.ir import semantics
from rpnx.ir.errors import InputError
from rpnx.ir.trace import Trace
from rpnx.report.documents import dumps, trace_document
from rpnx.report.saved_traces import read_trace
from tests import strategies
from tests.needs import ROOT

SHOP = load(ROOT / "tests/cli/traces/shop.yaml")
SAVED = (ROOT / "tests/cli/traces/simulate-v1.json").read_text()


def read(folder, text, model=SHOP):
    (folder / "t.json").write_text(text)
    return read_trace(folder / "t.json", model)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", r":1:1: this is not a saved trace"),
        (SAVED[:60], r":\d+:\d+: this is not a saved trace"),
        ("[1]", "not a saved trace"),
        ("[" * 100_000, "not a saved trace"),
        ('{"version": 1, "states": 21}', "not a saved trace"),
        ('{"version": 2, "steps": []}', "reads version 1 of the trace format, not 2"),
        ('{"version": 1, "results": [{"property": "p", "trace": null}]}', "no result in this file has a trace"),
        ('{"version": 1, "steps": [1]}', "'steps' should be a list of objects"),
        ('{"version": 1, "steps": [], "loop": 0}', "not the index of a step"),
        (
            '{"version": 1, "x": "{\\"}",\n"steps": [\n{"kind": "fire"\n}]}',
            ":3: the trace is damaged: 'name' is missing",
        ),
        (SAVED.replace('"weight": 1', '"weight": true'), "'weight' should be a whole number"),
        (SAVED.replace('"number": 1', '"number": 0'), "'number' should be at least 1"),
        (SAVED.replace('"toggle"', '"flip"'), "'renew' should be one of id, toggle, count"),
        (SAVED.replace('"name": "hire"', '"name": "hires"'), "no rule 'hires'; did you mean 'hire'"),
        (SAVED.replace('"place": "Done"', '"place": "Gone"'), "no place with the id 'Gone'"),
        (SAVED.replace('"id": "Idle"', '"id": "Busy"'), "no rule 'hire' creates a place 'Busy'"),
        (SAVED.replace('"Budget": "Budget"', '"Money": "Budget"'), "here rule 'hire' matches"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_damaged_or_foreign_file_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_any_value_in_any_place_is_read_or_refused(tmp_path):
    def slots(node):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            yield node, key, value
            if isinstance(value, dict | list):
                yield from slots(value)

    document = json.loads(SAVED)
    del document["steps"][3:]
    for owner, key, value in list(slots(document)):
        for owner[key] in (None, -1, 1.5, 10**200, "x", [], [[]], {}):
            with suppress(InputError):
                assert read(tmp_path, json.dumps(document)).loop is None
        owner[key] = value


@settings(max_examples=50)
@given(strategies.models(), st.randoms(use_true_random=True))
def test_what_is_written_is_read_back(tmp_path, model, random):
    states, steps = [model.initial], []
    while len(steps) < 6 and (possible := list(semantics.steps(model, states[-1]))):
        steps.append(random.choice(possible))
        states.append(semantics.successor(model, states[-1], steps[-1]))
    text = dumps(trace_document(model, Trace(tuple(states), tuple(steps))))
    assert read(tmp_path, text, model).steps == tuple(steps)
