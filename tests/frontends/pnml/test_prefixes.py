"""Namespace prefixes on a net's elements."""

import pytest

import rpnx


def test_an_undeclared_prefix_on_a_node_with_labels_is_malformed_xml(tmp_path):
    (file := tmp_path / "net.pnml").write_text(
        '<pnml><net id="n"><x:place id="p"><name><text>P</text></name></x:place></net></pnml>'
    )
    with pytest.raises(rpnx.InputError, match="malformed XML: Namespace prefix x"):
        rpnx.load(file)
