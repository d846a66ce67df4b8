"""Whatever is done to a file, it is read, or refused with a located error of our own."""

import copy
import random

import pytest
from lxml import etree

from rpnx.frontends.formulas.contest import read_properties
from rpnx.frontends.loading import load
from rpnx.ir.errors import InputError
from tests.frontends.pnml_samples import PAPER, saved

ROUNDS = 200
DIALECTS = b"""<pnml><shared-place name="s"/><net id="a" active="true"><place id="s"/><transition id="t"/>
<place id="p"><initialMarking><value>Default,1</value></initialMarking><capacity>2</capacity></place>
<referencePlace id="r" ref="s"/><arc source="r" target="t" inscription="[0,inf)"><type value="test"/></arc>
<transition id="sub"><toolspecific tool="rpnx" version="1" id="%41"/></transition><arc source="p" target="sub"/>
<page id="sub"><net><place id="p"/><transition id="u"/></net></page></net></pnml>"""
PROPERTIES = b"""<property-set><property><id>CTL</id><formula><all-paths><until><before><negation><deadlock/></negation>
</before><reach><conjunction><is-fireable><transition>5</transition></is-fireable><integer-le><integer-product>
<integer-constant>2</integer-constant><tokens-count><place>2</place></tokens-count></integer-product>
<integer-constant>1</integer-constant></integer-le></conjunction></reach></until></all-paths></formula></property>
</property-set>"""
VALUES = ["", "0", "-1", "2", "17", "p", "t", "sub", "9" * 5000, "nan", "1e999", "a,b,c", "Red,1", "%ff", "NAC", "²"]
TAGS = ["pnml", "net", "page", "place", "transition", "arc", "referencePlace", "shared-place", "text", "type", "next"]
BYTES = [b"<", b">", b"&", b"&#0;", b"\0", b"\xff", b'"', b"<!--", b"<![CDATA[", b"<?", b"x:", b"<!DOCTYPE a>", b"\r"]


def mutated(data, chance):
    root = etree.fromstring(data)
    for _ in range(chance.randint(1, 3)):
        element, other = chance.choices(list(root.iter(etree.Element)), k=2)
        match chance.randrange(6):
            case 0 if element is not root:
                element.getparent().remove(element)
            case 1:
                element.append(copy.deepcopy(other))
            case 2:
                element.tag = chance.choice([*TAGS, other.tag])
            case 3:
                element.text = chance.choice(VALUES)
            case 4:
                element.set(chance.choice([*element.keys(), "id", "type"]), chance.choice(VALUES))
            case 5 if element.keys():
                del element.attrib[chance.choice(element.keys())]
    data = etree.tostring(root, xml_declaration=True)
    if chance.random() < 0.3:
        cut = chance.randrange(len(data))
        data = data[:cut] + chance.choice(BYTES) + data[cut + chance.randrange(9) :]
    return data


@pytest.mark.parametrize(
    ("sample", "read"),
    [
        ((PAPER / "N1.pnml").read_bytes(), lambda path: load([path])),
        ((PAPER / "r1.pnml").read_bytes(), lambda path: load([PAPER / "N1.pnml", path])),
        (DIALECTS, lambda path: load([path])),
        (PROPERTIES, lambda path: read_properties(path, load([PAPER / "N1.pnml"]))),
    ],
    ids=["net", "rule", "dialects", "properties"],
)
def test_only_input_errors_come_out(tmp_path, sample, read):
    chance, refused = random.Random(1), 0
    for _ in range(ROUNDS):
        path = saved(tmp_path, mutated(sample, chance))
        try:
            read(path)
        except InputError as error:
            assert error.location.source == str(path)
            assert error.location.line
            assert "\n" not in str(error)
            refused += 1
    assert 0 < refused < ROUNDS
