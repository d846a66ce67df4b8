import random

import pytest

import rpnx
from rpnx import Trace
from rpnx.ir import semantics
from rpnx.report.page.film import Film
from tests.report.drawn import example, paper, played


def random_run(model, length):
    chance, states, steps = random.Random(1), [model.initial], []
    while len(steps) < length and (possible := list(semantics.steps(model, states[-1]))):
        steps.append(chance.choice(possible))
        states.append(semantics.successor(model, states[-1], steps[-1]))
    return Trace(tuple(states), tuple(steps))


@pytest.mark.parametrize("name", ["paper-r2", "workers", "mesh", "philosophers", "production-line", "maintenance"])
def test_the_changes_add_up_to_each_state(name):
    model = example(name)
    trace = random_run(model, 150)
    film = Film(model, trace)
    nodes, scene = {node.key: node for node in film.diagram.nodes}, {}
    for frame, state in zip(film.frames, trace.states, strict=True):
        assert set(frame.focus) <= set(scene)
        scene = {key: look for key, look in (scene | frame.changed).items() if look is not None}
        titles = {key: nodes[key].beside[0] for key in scene if key in nodes and nodes[key].shape == "place"}
        assert {title: int(scene[key]) for key, title in titles.items()} == {
            model.place_title(place): tokens for place, tokens in state.marking().items()
        }
        arcs = [edge for edge, key in film.edges.items() if key in scene]
        assert sorted(
            (nodes[box].inside[0], sorted((titles[e.place], e.kind, e.weight) for e in arcs if e.transition == box))
            for box in scene
            if box in nodes and box not in titles
        ) == sorted(
            (value.name, sorted((model.place_title(place), kind, weight) for place, kind, weight in value.arcs))
            for value in state.structure.copies
        )


def test_a_transition_that_is_turned_round_keeps_its_box():
    model = paper("r2")
    film = Film(model, random_run(model, 100))
    boxes = [node for node in film.diagram.nodes if node.shape == "transition"]
    assert sorted(box.position for box in boxes) == sorted(t.position for t in model.net.transitions)
    assert len(film.edges) == 12
    assert not any(box.key in frame.changed for frame in film.frames[1:] for box in boxes)


def test_copies_share_a_box_that_counts_them():
    model = rpnx.loads("rpnx: 1\nplaces: {a: 1}\nrules: {more: {create: {t: a -> a}}}")
    film = Film(model, played(model, ["more"] * 3))
    assert [frame.changed.get("t0") for frame in film.frames] == [None, (), ("× 2",), ("× 3",)]
