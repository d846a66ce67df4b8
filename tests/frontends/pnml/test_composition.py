import pytest

from rpnx.ir.errors import InputError
from rpnx.ir.net import Arc
from tests.frontends.pnml_samples import label, loaded, net

TWO = f'<pnml>\n<net id="a"><place id="p"/></net>\n<net id="b">{label("name", "Bee")}<place id="q"/></net></pnml>'


@pytest.mark.parametrize(("choice", "place"), [("a", "p"), ("b", "q"), ("Bee", "q"), ("2", "q")])
def test_one_of_several_nets_is_chosen(tmp_path, choice, place):
    assert list(loaded(tmp_path, TWO, net=choice).net.place) == [place]


@pytest.mark.parametrize(("choice", "message"), [(None, r":3: .* 2 nets \('a', 'b'\).* --net"), ("c", "no net 'c'")])
def test_no_net_is_chosen_by_guessing(tmp_path, choice, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, TWO, net=choice)


def test_components_are_joined_at_their_shared_nodes(tmp_path):
    def component(name, active):
        return f"""<net id="{name}" active="{active}"><place id="s" initialMarking="2"/><place id="p"/>
            <transition id="t"/><arc source="t" target="p" inscription="1" weight="3"/></net>"""

    shared = (
        '<shared-place name="s" initialMarking="2"/><shared-transition name="t"/><shared-transition name="unused"/>'
    )
    model = loaded(
        tmp_path, f"<pnml>{shared}{component('A', 'true')}{component('B', 'true')}{component('C', 'false')}</pnml>"
    )
    assert {place.id: place.tokens for place in model.net.places} == {"s": 2, "A.p": 0, "B.p": 0}
    assert [t.arcs for t in model.net.transitions] == [(Arc("A.p", "output", 3), Arc("B.p", "output", 3))]
    assert "switched off" in model.warnings[0]


def subprocess(inner):
    outer = '<place id="p" initialMarking="1"/><transition id="sub"/><arc source="p" target="sub"/>'
    return net(f'{outer}<page id="sub"><net>{inner}</net></page>')


def test_a_subprocess_replaces_its_transition(tmp_path):
    model = loaded(tmp_path, subprocess('<place id="p"/><transition id="t"/><arc source="p" target="t"/>'))
    assert [(place.id, place.tokens) for place in model.net.places] == [("p", 1)]
    assert [(t.id, t.arcs) for t in model.net.transitions] == [("t", (Arc("p", "input"),))]


def test_an_empty_subprocess_stays_a_transition(tmp_path):
    assert list(loaded(tmp_path, subprocess('<place id="p"/>')).net.transition) == ["sub"]


@pytest.mark.parametrize(
    ("places", "message"), [("", "does not repeat"), ('<place id="p" initialMarking="2"/>', "another marking")]
)
def test_a_subprocess_must_fit(tmp_path, places, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, subprocess(f'{places}<transition id="t"/>'))
