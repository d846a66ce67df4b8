import pytest

from rpnx.frontends.reading.limits import MAX_NESTING
from rpnx.ir.errors import InputError
from tests.frontends.pnml_samples import label, loaded, net, pair, saved


@pytest.mark.parametrize("before", ["", '<?xml version="1.0"?><!-- c -->', "<!DOCTYPE pnml>"])
def test_declared_entities_are_refused(tmp_path, before):
    with pytest.raises(InputError, match="declares entities"):
        loaded(tmp_path, before + '<!DOCTYPE pnml [<!ENTITY a "aa">]>' + pair(label("name", "&a;")))


@pytest.mark.parametrize("use", [label("name", "&a;"), '<name value="&a;"/>'])
def test_an_external_dtd_is_not_read(tmp_path, use):
    dtd = saved(tmp_path, '<!ENTITY a "from the DTD">', "pnml.dtd")
    doctype = f'<!DOCTYPE pnml SYSTEM "{dtd.as_uri()}">'
    assert loaded(tmp_path, doctype + pair()) == loaded(tmp_path, pair())
    with pytest.raises(InputError, match=":3: malformed XML: Entity 'a' not defined"):
        loaded(tmp_path, doctype + pair(use))


def test_nesting_has_the_stated_limit(tmp_path):
    def nested(pages):
        return net("<page>" * pages + '<place id="p"/>' + "</page>" * pages)

    assert list(loaded(tmp_path, nested(MAX_NESTING - 3)).net.place) == ["p"]
    with pytest.raises(InputError, match=f"nested deeper than the limit of {MAX_NESTING}"):
        loaded(tmp_path, nested(MAX_NESTING))


def test_attributes_and_texts_have_limits(tmp_path):
    with pytest.raises(InputError, match=r":5: .* more attributes than the limit of 1000"):
        loaded(tmp_path, pair(arc_attributes=" ".join(f'a{i}=""' for i in range(1000))))
    with pytest.raises(InputError, match=r":3: .* longer than the limit of 10 MB"):
        loaded(tmp_path, pair(label("name", "a" * 11_000_000)))


def test_lines_are_right_past_65535(tmp_path):
    decoys = '<!-- <place id="x"> --><?pi <place ?><toolspecific><![CDATA[<place >]]><place/></toolspecific>'
    body = decoys + "\n" * 70_000 + '<place\nid="p"/><place id="q">\n\n</place>\n\n<transition id="t"/>'
    read = loaded(tmp_path, "\n\n" + net(body)).net
    assert [node.location.line for node in (*read.places, *read.transitions)] == [70_005, 70_006, 70_010]
    with pytest.raises(InputError, match=r":70012: malformed XML: .*place line 70011"):
        loaded(tmp_path, "\n\n" + net(body + "\n<place>"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "it is empty"),
        ("places: 3", "does not begin with an XML element"),
        ("<html/>", "root element is <html>"),
        ("<property-set/>", "--properties"),
        (pair()[:-20], "malformed XML"),
        (pair() + pair(), "malformed XML"),
    ],
)
def test_other_files_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, text)


def test_namespaces_make_no_difference(tmp_path):
    prefixed = pair().replace("<", "<x:").replace("<x:/", "</x:").replace("<x:pnml", '<x:pnml xmlns:x="urn:x"')
    assert loaded(tmp_path, prefixed) == loaded(tmp_path, pair())
