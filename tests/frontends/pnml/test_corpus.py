"""Files that other tools saved."""

import csv
import json

import pytest

from rpnx.frontends.formulas.contest import read_properties
from rpnx.frontends.loading import load
from rpnx.ir.errors import InputError
from rpnx.ir.semantics import steps, successor
from tests.frontends.pnml_samples import PAPER
from tests.needs import SHARED, needs_shared

pytestmark = needs_shared

DIALECTS, RECONNET, CASES = SHARED / "corpus/dialects", SHARED / "corpus/reconnet", SHARED / "cases"
SOURCES = (
    list(csv.DictReader((DIALECTS / "SOURCES.tsv").read_text("utf-8").splitlines(), delimiter="\t"))
    if SHARED.is_dir()
    else []
)
REFUSED = {
    "pipe-coloured.xml": "coloured",
    "tapaal-coloured-as-ptnet.pnml": "coloured",
    "pnmlfw-symmetric-net.pnml": "coloured",
    "pneditor-native.pflow": "<document>",
    "epnk-two-nets-ref-chain.pnml": "2 nets",
    "reconnet-rule.pnml": "is a rule",
    "reconnet-rule-nac.pnml": "is a rule",
}
MERGED = {"tapaal-native-components.xml": (8, 7, 18, 5), "woped-subprocesses.pnml": (9, 8, 18, 1)}
WARNED = {
    "tina-timed.pnml": "time",
    **dict.fromkeys(["greatspn-weights.pnml", "pnmlfw-nested-pages.xml", "yasper-bom.pnml"], "no tokens"),
    "tapaal-native-components.xml": "time",
    "pipe4-empty.pnml": "no places",
    "prom-data-net.pnml": "guard",
    "woped-operators.pnml": "trigger",
    "woped-subprocesses.pnml": "subprocess",
}
SPECIAL_ARCS = {
    "pipe4-inhibitor.xml": ["inhibitor"] * 2,
    "greatspn-inhibitor.pnml": ["inhibitor"] * 2,
    "tapaal-export-inhibitor.pnml": ["inhibitor"],
    "tina-inhibitor.pnml": ["inhibitor"],
    "tina-read-arc.pnml": ["read"],
    "tina-reset-arc.pnml": ["reset"],
}


def counts(net):
    arcs = sum(len(transition.arcs) for transition in net.transitions)
    return len(net.places), len(net.transitions), arcs, sum(place.tokens for place in net.places)


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source["file"])
def test_dialects(source):
    name = source["file"]
    if name in REFUSED:
        with pytest.raises(InputError, match=REFUSED[name]) as refusal:
            load([DIALECTS / name])
        assert refusal.value.location.line
        return
    model = load([DIALECTS / name])
    listed = tuple(int(source[column]) for column in ("places", "transitions", "arcs", "initial_tokens"))
    assert counts(model.net) == MERGED.get(name, listed)
    assert WARNED[name] in model.warnings[0] if name in WARNED else model.warnings == ()
    kinds = [arc.kind for transition in model.net.transitions for arc in transition.arcs]
    assert [kind for kind in kinds if kind not in ("input", "output")] == SPECIAL_ARCS.get(name, [])


def test_each_of_two_nets():
    path = DIALECTS / "epnk-two-nets-ref-chain.pnml"
    assert [counts(load([path], net=number).net) for number in "12"] == [(1, 2, 2, 1), (1, 1, 1, 0)]


def test_the_editors_rules():
    rules = load([file for file in RECONNET.glob("*.PNML") if file.stem != "fehler1Netz2"]).rule
    windows, clean = rules["testRule-windows"], rules["testRule"]
    assert {place.name for place in windows.right.places} == {place.name for place in clean.right.places}
    assert [place.tokens for place in clean.deleted] == [3]
    assert [len(nac.places) for nac in rules["R5"].nacs] == [4, 2]
    assert max(arc.weight for t in rules["R5"].nacs[1].transitions for arc in t.arcs) == 13


@pytest.mark.parametrize(
    ("case", "names"), [("paper-n1-r1", "N1 r1"), ("paper-n1-r2", "N1 r2"), ("paper-n2-r3-dangling", "N2 r3")]
)
def test_the_examples_are_the_papers(case, names):
    assert load([PAPER / f"{name}.pnml" for name in names.split()]) == load([CASES / case])


def test_the_small_cases_have_their_state_counts():
    for case, expected in json.loads((CASES / "expected.json").read_text()).items():
        options = expected["options"]
        model = load([CASES / case], **{key[2:]: value for key, value in zip(options[::2], options[1::2], strict=True)})
        if expected["states"] > 500:
            continue
        seen, waiting = {model.initial}, [model.initial]
        while waiting:
            state = waiting.pop()
            new = {successor(model, state, step) for step in steps(model, state)} - seen
            seen |= new
            waiting += new
        assert len(seen) == expected["states"], case


def test_the_contests_formulas():
    folder = SHARED / "corpus/mcc/FMS-PT-00002"
    model = load([folder])
    names = {read.name for file in folder.glob("[CLR]*.xml") for read in read_properties(file, model)}
    assert names == set(json.loads((folder.parent / "expected.json").read_text())[folder.name]["formulas"])
