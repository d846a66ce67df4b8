"""No verdict for a net that may have lost its marking, a weight or a guard on the way in."""

import pytest

from rpnx.ir.errors import InputError
from tests.cli.shell import rpnx
from tests.frontends.pnml_samples import label, loaded, net, pair, saved

VALUED = """<pnml xmlns:x="http://example.org/x"><net id="n" netMode="algebraic-int"><page id="g">
<place id="p"><x:valueTokens><x:token><x:text>7</x:text></x:token></x:valueTokens></place>
<transition id="t"/><arc id="a" source="p" target="t"/><arc id="b" source="t" target="p"/>
</page></net></pnml>"""


def unmarked(labels):
    return net(f'<place id="p">{labels}</place>')


def private(labels):
    return f'<toolspecific tool="other">{labels}</toolspecific>'


def test_tokens_with_values_get_no_verdict(tmp_path):
    done = rpnx("check", saved(tmp_path, VALUED))
    assert (done.returncode, done.stdout) == (2, "")
    assert "net.pnml:1: net 'n' has the netmode 'algebraic-int'; coloured and other high-level nets" in done.stderr


@pytest.mark.parametrize(
    "text",
    [
        VALUED.replace(' netMode="algebraic-int"', ""),
        unmarked("<data><initial><token>7</token></initial></data>"),
        net("", 'type="RefNet"'),
        net("", 'type="http://example.org/High-Level"'),
        pair("<initialMarking><token><value>1</value></token><token><value>2</value></token></initialMarking>"),
        pair('<initialMarking><token sort="int"><value>7</value></token></initialMarking>'),
        pair("<initialMarking><token><value>red</value></token></initialMarking>"),
        pair("<initialMarking><token/></initialMarking>"),
        pair(label("initialMarking", "1`3++1`4")),
        pair(label("type", "INT")),
        pair(arc=label("inscription", "(x,y)")),
        pair(arc="<inscription><variable>x</variable></inscription>"),
        pair(arc=label("annotation", "x")),
    ],
)
def test_high_level_nets_are_refused_whatever_they_call_themselves(tmp_path, text):
    with pytest.raises(InputError, match=r"net.pnml:\d: .*high-level nets are not supported"):
        loaded(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "line", "part"),
    [
        (unmarked(label("initialTokens", 2)), 3, "marking"),
        (unmarked("<token/>"), 3, "marking"),
        (unmarked('<jetons nombre="2"/>'), 3, "marking"),
        (net('<place id="p" jetons="2"/>'), 3, "marking"),
        (unmarked(private("<tokens>2</tokens>")), 3, "marking"),
        (pair(label("tokenLimit", 2)), 3, "marking"),
        (pair(label("upperBound", 2)), 3, "capacity"),
        (pair(arc=label("arcWeight", 2)), 5, "weight"),
        (pair(arc_attributes='poids="2"'), 5, "weight"),
        (pair(arc=private(label("multiplicity", 2))), 5, "weight"),
        (pair(arc=label("style", "inhibitor")), 5, "type"),
        (pair(arc="<inhibiting/>"), 5, "type"),
        (pair(transition=label("precondition", "ready")), 4, "guard"),
        (pair(transition=label("inscription", "x")), 4, "guard"),
        (pair(transition=label("si", "x &gt; 1")), 4, "guard"),
        (net('<place id="p"/><startMarking>p</startMarking>'), 2, "marking"),
    ],
)
def test_a_label_that_may_hold_part_of_the_net_is_refused(tmp_path, text, line, part):
    with pytest.raises(InputError, match=f":{line}: .* has the unknown label '.*', which may hold its {part}"):
        loaded(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        pair("<foo>1</foo>"),
        net('<place id="p" initialMarking="1" foo="1"/><place id="q" foo="2"/>'),
        net('<place id="p" initialMarking="1"/><place id="q" x="10"/>'),
        pair(label("tokenSize", 4)),
        pair(label("extraTokens", 0)),
        pair(arc=label("arcWeight", 1)),
        pair(transition=label("precondition", "true")),
        pair(transition=label("cost", 3)),
    ],
)
def test_any_other_is_warned_of(tmp_path, text):
    (warning,) = loaded(tmp_path, text).warnings
    assert "the unknown label" in warning


def test_a_tools_own_data_beside_the_marking_is_ignored(tmp_path):
    own = private("<tokens>1</tokens><tokenCaseSensitive>true</tokenCaseSensitive><number>7</number>")
    assert loaded(tmp_path, pair(own)).warnings == ()
