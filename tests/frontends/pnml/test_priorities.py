"""Priorities and final markings in PNML."""

import pytest

import rpnx
from rpnx.frontends.pnml import losses, write_reconnet
from tests.frontends.pnml_samples import label, loaded, net, saved

PIPE = 'id="n" type="P/T net"'


def transitions(*labels):
    place = f'<place id="p">{label("initialMarking", 1)}</place>'
    return place + "".join(f'<transition id="t{n}">{own}</transition>' for n, own in enumerate(labels))


def timed(value, priority):
    return label("timed", value) + label("priority", priority)


@pytest.mark.parametrize(
    ("text", "priorities"),
    [
        (net(transitions(label("priority", 2), label("priority", 1), ""), PIPE), [2, 1, 1]),
        (net(transitions(timed("true", 9), timed("false", 1), timed("false", 3))), [0, 1, 3]),
        (net(transitions(timed("true", 1), timed("false", 0))), [-1, 0]),
        (net(transitions(timed("true", 1), timed("true", 5)), PIPE), [0, 0]),
        (net(transitions(timed("false", 3), timed("false", 3)), PIPE), [0, 0]),
    ],
    ids=["by number", "immediate first", "even at priority 0", "timed ones have none", "all alike"],
)
def test_immediate_transitions_come_first_and_then_the_higher_number(tmp_path, text, priorities):
    model = loaded(tmp_path, text)
    assert [transition.priority for transition in model.net.transitions] == priorities
    assert not any("priority" in warning for warning in model.warnings)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (net(transitions(label("priority", 2), "")), {}),
        (net(transitions(label("priority", 2), ""), PIPE), {"ignore_priorities": True}),
        (net(transitions("") + '<transition id="u" positionX="1" positionY="1" priority="2"/>', PIPE), {}),
    ],
    ids=["unknown tool", "ignored on request", "TAPAAL"],
)
def test_other_priorities_are_ignored_with_a_warning(tmp_path, text, options):
    model = loaded(tmp_path, text, **options)
    assert not model.has_priorities and "priority is ignored" in model.warnings[0]


def test_a_priority_that_is_no_number_is_refused(tmp_path):
    with pytest.raises(rpnx.InputError, match=r":3: the priority of transition 't0'"):
        loaded(tmp_path, net(transitions(label("priority", "high"), ""), PIPE))


def test_priorities_and_the_final_marking_survive_a_conversion(tmp_path):
    model = rpnx.loads(
        "rpnx: 1\nplaces: {a: 1, b: 0}\ntransitions: {t: {arcs: a -> b, priority: 2}}\nfinal: 2 b\n"
        "rules: {r: {delete: [t], priority: -1}}"
    )
    back = rpnx.load(saved(tmp_path, text, name) for name, text in write_reconnet(model).items())
    assert (back.net, back.final, back.rules[0].priority) == (model.net, model.final, -1)
    assert back.rules[0].left.transitions[0].priority == 2
    assert any("no priorities" in loss for loss in losses(model))


@pytest.mark.parametrize(
    ("body", "final", "warns"),
    [
        (transitions() + f'<place id="q">{label("finalMarking", 2)}</place>', ((("q", 2),),), False),
        (
            transitions() + '<finalmarkings><marking><place idref="p"><text>0</text></place></marking></finalmarkings>',
            (),
            False,
        ),
        (
            transitions() + '<finalmarkings><marking><place idref="x"><text>1</text></place></marking></finalmarkings>',
            (),
            True,
        ),
    ],
    ids=["on a place", "empty", "unknown place"],
)
def test_final_markings(tmp_path, body, final, warns):
    model = loaded(tmp_path, net(body))
    assert (model.final, bool(model.warnings)) == (final, warns)
