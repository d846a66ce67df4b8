import pytest

from rpnx.ir.errors import InputError
from rpnx.ir.net import Arc
from tests.frontends.pnml_samples import label, loaded, net, pair


@pytest.mark.parametrize(
    ("marking", "tokens"),
    [
        (label("initialMarking", "\n  007 "), 7),
        (label("initialMarking", "+2"), 2),
        (label("initialMarking", "2.0"), 2),
        (label("initialMarking", 2**70), 2**70),
        (label("initialMarking", ""), 0),
        ("<initialMarking><value>Default,3</value></initialMarking>", 3),
        ("<initialMarking><value>Default,0,Red,3</value></initialMarking>", 3),
        ("<initialMarking><graphics/>4</initialMarking>", 4),
        ('<marking value="5"/>', 5),
        ("<initialMarking><token><value>1</value></token></initialMarking>", 1),
        ("<initialMarking><token><value>0</value></token><graphics/></initialMarking>", 0),
    ],
)
def test_markings(tmp_path, marking, tokens):
    assert loaded(tmp_path, pair(marking)).net.place["p"].tokens == tokens


@pytest.mark.parametrize("text", ["-1", "1,000", "1.000", "1.5", "1e3", "0x10", "1_0", "²", "٣", "N", "9" * 5000])
def test_odd_numbers_are_refused(tmp_path, text):
    with pytest.raises(InputError, match=":3: the marking of place 'p'"):
        loaded(tmp_path, pair(label("initialMarking", text)))


@pytest.mark.parametrize(
    ("spelling", "capacity"),
    [
        ("<capacity>4</capacity>", 4),
        ("<capacity><value>4</value></capacity>", 4),
        ("<toolspecific><capacity>4</capacity></toolspecific>", 4),
        ("<capacity><value>0</value></capacity>", None),
        ("<capacity>-1</capacity>", None),
        (label("initialCapacity", 0), 0),
        (label("initialCapacity", " 2147483647"), None),
        (label("capacity", 2147483647), 2147483647),
    ],
)
def test_capacities(tmp_path, spelling, capacity):
    assert loaded(tmp_path, pair(spelling)).net.place["p"].capacity == capacity


@pytest.mark.parametrize(
    ("spelling", "kind"),
    [
        ({"arc_attributes": 'type="normal"'}, "input"),
        ({"arc_attributes": 'type="inhibitor"'}, "inhibitor"),
        ({"arc_attributes": 'type="tapnInhibitor"'}, "inhibitor"),
        ({"arc": '<type value="inhibitor"/>'}, "inhibitor"),
        ({"arc": label("arctype", "Inhibitor")}, "inhibitor"),
        ({"arc": "<toolspecific><inhibitor/></toolspecific>"}, "inhibitor"),
        ({"arc": "<inhibitor>false</inhibitor>"}, "input"),
        ({"arc": '<type value="test"/>'}, "read"),
        ({"arc": label("type", "read")}, "read"),
        ({"arc": label("arctype", "reset")}, "reset"),
    ],
)
def test_arc_kinds(tmp_path, spelling, kind):
    model = loaded(tmp_path, pair(**spelling))
    assert model.net.transition["t"].arcs == (Arc("p", kind, 1),)
    assert model.warnings == ()


def test_an_inscription_is_a_weight_except_in_reconnet(tmp_path):
    def weight(**labels):
        return loaded(tmp_path, pair(**labels)).net.transition["t"].arcs[0].weight

    three = label("inscription", 3)
    assert weight(arc=three) == 3
    assert weight(arc=three, place=label("placeName", "A")) == 1
    assert weight(arc=f'{three}<toolspecific tool="ReConNet">{label("weight", 2)}</toolspecific>') == 2


def test_references_and_pages_are_resolved_and_a_final_marking_is_no_part_of_the_net(tmp_path):
    body = """<page><arc source="r2" target="rt"/><referencePlace id="r2" ref="r1"/>
        <page><referencePlace id="r1" ref="p"/><place id="p"><initialMarking>1</initialMarking></place></page></page>
        <page><referenceTransition id="rt" ref="t"/><transition id="t"/></page>
        <finalmarkings><marking><place idref="p"><text>9</text></place></marking></finalmarkings>"""
    model = loaded(tmp_path, net(body))
    assert (model.net, model.final, model.warnings) == (loaded(tmp_path, pair()).net, ((("p", 9),),), ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (pair().replace('target="t"', 'target="u"'), ":5: arc 'a' has the target 'u', but there is no node"),
        (pair().replace('target="t"', 'target="p"'), ":5: arc 'a' joins two places"),
        (pair().replace('source="p"', ""), ":5: arc 'a' has no source"),
        (pair().replace('id="t"', 'id="p"'), ":4: transition 'p' has the same id as the place on line 3"),
        (pair().replace('id="t"', ""), ":4: <transition> has no id"),
        (pair(arc='<type value="stopwatch"/>'), ":5: .* unknown type 'stopwatch'"),
        (pair(arc=label("arctype", "reset"), arc_attributes='type="read"'), ":5: .* type twice"),
        (pair(arc=label("inscription", 0)), ":5: .* weight 0"),
        (pair(arc=label("inscription", "Default,#(p)")), ":5: the weight of arc 'a' is"),
        (pair(label("initialMarking", 1) + label("initialMarking", 2)), ":3: .* two values"),
        (pair("<initialMarking><multiset/></initialMarking>"), ":3: .* not a whole number"),
        (pair(label("capacity", -4)), ":3: .* negative"),
        (pair(transition=label("transitionRenew", "halve")), ":4: .* 'halve'"),
        (pair(transition=label("type", "xor")), ":4: .* type 'xor'"),
        (pair('<place id="q"/>'), ":3: .* inside it"),
        (pair("<hlinitialMarking/>"), ":3: .* coloured"),
        (pair(label("initialMarking", "Red,1"), arc=label("inscription", "Blue,1")), ":5: .* coloured"),
        (net("", 'type="http://www.pnml.org/version-2009/grammar/symmetricnet"'), ":2: .* coloured"),
        (net('<referencePlace id="a" ref="b"/><referencePlace id="b" ref="a"/>'), "circle"),
        (net('<referencePlace id="a" ref="t"/><transition id="t"/>'), "refers to the transition 't'"),
        (net('<module><place id="p"/></module>'), "in <module>"),
        (net('<transportArc source="p" target="q"/>'), "in <transportArc>"),
        (net("<net/>"), "within another net"),
        ('<pnml><place id="p"/></pnml>', "belong in a <net>"),
        ("<pnml/>", "no <net>"),
        ("<pnml><module/></pnml>", "no <net>"),
        ("<pnml><module><net/></module>\n<net/></pnml>", ":2: .* modules are not composed"),
        ('<pnml><module><place id="p"/></module></pnml>', "belong in a <net>"),
        (net('<instance id="i" ref="M"/>'), "<instance> of a module"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (pair(transition="<timed><value>true</value></timed>"), ":4: time is ignored"),
        (pair(transition="<delay><interval/></delay>"), ":4: time is ignored"),
        (pair(arc_attributes='inscription="[2,5]"'), ":5: time is ignored"),
        (pair(transition=label("condition", "x > 1")), ":4: a guard is ignored"),
        (pair().replace('id="t">', 'id="u" priority="2"/><transition id="t">'), ":4: priority is ignored"),
        (pair(transition=label("owner", "x")), ":4: the unknown label 'owner'"),
        (pair(label("capacity", 0)), ":3: a capacity of 0"),
        (pair(label("placeName", "A"), arc=label("inscription", 2)), ":5: in ReConNet's files an inscription"),
    ],
)
def test_what_is_ignored_is_warned_of(tmp_path, text, warning):
    (given,) = loaded(tmp_path, text).warnings
    assert warning in given


def test_a_single_net_may_stand_in_a_module(tmp_path):
    def in_module(beside):
        text = pair().replace("<net ", f'<module name="m">{beside}<net ').replace("</net>", "</net></module>")
        return loaded(tmp_path, text)

    plain = in_module("<interface/><finalmarkings/>")
    assert (plain, plain.warnings) == (loaded(tmp_path, pair()), ())
    assert "a module's interface is ignored" in in_module('<ports><port id="x"/></ports>').warnings[0]


def test_labels_without_effect_get_no_warning(tmp_path):
    text = pair(transition='<timed value="false"/><priority>3</priority><rate>2</rate><guard>true</guard>')
    assert loaded(tmp_path, text.replace("</net>", '<definition expression="2"/></net>')).warnings == ()


def test_a_large_net_is_read_whole_with_one_warning_for_all(tmp_path):
    size = 3000
    body = "\n".join(
        f'<place id="p{i}" initialMarking="1"/><transition id="t{i}" timed="true"/><arc source="p{i}" target="t{i}"/>'
        for i in range(size)
    )
    model = loaded(tmp_path, net(body))
    assert [(t.arcs, t.location.line) for t in model.net.transitions] == [
        ((Arc(f"p{i}", "input"),), i + 3) for i in range(size)
    ]
    (warning,) = model.warnings
    assert warning.endswith("(transition 't0' and 2999 more)")
