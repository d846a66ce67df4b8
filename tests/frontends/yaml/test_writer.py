from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rpnx.files import shipped
from rpnx.frontends.loading import load
from rpnx.frontends.pnml import write_reconnet
from rpnx.frontends.yaml import parse_model, read_model, write_model
from rpnx.ir.model import Model
from rpnx.ir.net import Net
from tests import strategies
from tests.needs import SHARED, needs_shared

NASTY = [
    *("no", "1.10", "null", "~", "007", "3", "<<", "a-b", "a_b", "a -> b", "->", "a + b", "2 b", "*/", 'a"b\\', "***("),
    *(
        "c_code { }",
        "Größe 水",
        "#",
        "#3",
        "A#3",
        "A",
        "a: b",
        "a, b",
        "- x",
        "!x",
        "&x",
        " x ",
        "x\ny",
        "\x85",
        "'",
        "x-",
    ),
    *("name", "none", "read x", "(", "long " * 300),
]
words = st.sampled_from(NASTY) | st.text(min_size=1, max_size=4)
positions = st.none() | st.tuples(*[st.floats(-1e6, 1e6)] * 2)
colours = st.none() | st.tuples(*[st.integers(0, 255)] * 3)


@st.composite
def disguised_models(draw):
    """Models without guards, under nasty names and ids, with positions and colours."""
    model = draw(strategies.models(guards=False))
    taken = set()

    @cache
    def identifier(old):
        new = draw(words)
        while new in taken:
            new += "'"
        taken.add(new)
        return new

    word = cache(lambda old: draw(words))
    look = cache(lambda old: (draw(positions), draw(colours)))

    def common(node):
        return {"id": identifier(node.id), "name": word(node.name), "position": look(node.id)[0]}

    def disguised(net):
        places = [replace(place, **common(place), colour=look(place.id)[1]) for place in net.places]
        transitions = [
            replace(t, **common(t), label=word(t.label), arcs=[a._replace(place=identifier(a.place)) for a in t.arcs])
            for t in net.transitions
        ]
        return Net(places, transitions)

    rules = [
        replace(
            r, name=identifier(r.name), left=disguised(r.left), right=disguised(r.right), nacs=[*map(disguised, r.nacs)]
        )
        for r in model.rules
    ]
    return Model(disguised(model.net), rules, name=word("model"))


def content(model):
    """All of a model but the order of the nodes within a rule, and R's tokens where an update replaces them."""

    def nodes(net, updated=()):
        places = {(replace(p, tokens=0) if p.id in updated else p, p.position, p.colour) for p in net.places}
        return places | {(t, t.position) for t in net.transitions}

    rules = [
        (
            r.name,
            nodes(r.left),
            nodes(r.right, set(dict(r.updates)) & set(r.left.place)),
            [*map(nodes, r.nacs)],
            r.when,
            r.updates,
        )
        for r in model.rules
    ]
    return model.name, model.net, nodes(model.net), rules, model.properties, model.capacity, model.surplus


def through_pnml(model):
    with TemporaryDirectory() as folder:
        for name, text in write_reconnet(model).items():
            Path(folder, name).write_text(text, encoding="utf-8")
        return load([folder])


@settings(max_examples=50)
@given(st.data(), strategies.models())
def test_guards_updates_options_and_properties_survive(data, model):
    asked = [data.draw(strategies.properties(model, kind)) for kind in ("reachable", "ctl")]
    model = replace(model, properties=asked)
    assert content(parse_model(write_model(model))) == content(model)


@settings(max_examples=50)
@given(disguised_models())
def test_pnml_to_yaml_to_pnml_keeps_the_model(model):
    assert content(parse_model(write_model(model))) == content(model)
    from_pnml = through_pnml(model)
    assert content(through_pnml(parse_model(write_model(from_pnml)))) == content(from_pnml)


@pytest.mark.parametrize("path", sorted(shipped("examples").glob("*.yaml")), ids=lambda path: path.stem)
def test_examples_survive(path):
    model = read_model(path)
    assert content(parse_model(write_model(model))) == content(model)


@needs_shared
def test_shared_cases_survive():
    models = [load([folder]) for folder in sorted((SHARED / "cases").iterdir()) if folder.is_dir()]
    assert models
    assert [content(parse_model(write_model(model))) for model in models] == [content(model) for model in models]


def test_the_text_reads_as_if_typed():
    source = """\
rpnx: 1
places:
  A#1: 1
  no: {tokens: 0, capacity: 2}
transitions:
  t: A#1 -> 2 no
rules:
  r:
    when: '!t-enabled'
    keep:
      A#x: 0
    move: -> A#x
properties:
- ltl: '[]<> enabled'
"""
    assert write_model(parse_model(source)) == source
