"""Reads a model file: the version, the parameters, the net, the rules and the properties."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import get_args

from rpnx.frontends.formulas.building import parse_formula
from rpnx.frontends.formulas.selectors import Vocabulary
from rpnx.frontends.formulas.sums import Scope, parse_integer
from rpnx.frontends.reading.decoding import read_text, stem_of
from rpnx.frontends.reading.yaml_file import parse_yaml
from rpnx.frontends.reading.yaml_nodes import Node, check_version
from rpnx.frontends.warnings.notices import Notices
from rpnx.frontends.warnings.pitfalls import with_warnings
from rpnx.frontends.yaml.catalogue import Catalogue, WrittenRule
from rpnx.frontends.yaml.declarations import Places, declarations, read_place, read_transition, source_of
from rpnx.frontends.yaml.rules import read_rule
from rpnx.ir.errors import InputError, Location, suggestion
from rpnx.ir.formula import DEADLOCK_FREE, Property, PropertyKind
from rpnx.ir.model import CapacityRule, Model, SurplusRule
from rpnx.ir.net import Net

VERSION = 1
_KEYS = ("rpnx", "name", "parameters", "capacity", "surplus", "places", "transitions", "rules", "properties")
_KINDS: tuple[PropertyKind, ...] = get_args(PropertyKind)


def read_model(path: Path, parameters: Mapping[str, int] | None = None, notices: Notices | None = None) -> Model:
    """The model has no warnings yet, since other files may add rules to it."""
    return _parse(read_text(path, notices), parameters, str(path))


def parse_model(source: str, parameters: Mapping[str, int] | None = None, *, name: str = "<text>") -> Model:
    """`parameters` replace the file's own values. `name` is the file's name, for messages and for the model."""
    return with_warnings(_parse(source, parameters, name), Location(name), Notices())


def _parse(source: str, parameters: Mapping[str, int] | None, name: str) -> Model:
    root = parse_yaml(source, name)
    check_version(root, "rpnx", VERSION, "an rpnx model")
    fields = root.mapping(_KEYS)
    values = _parameters(fields.get("parameters"), parameters or {}, name)
    net = _net(fields, values)
    written = [WrittenRule.of(*pair) for pair in fields["rules"].pairs()] if "rules" in fields else []
    catalogue = Catalogue(net, written, values)
    model = Model(
        net,
        tuple(read_rule(rule, catalogue) for rule in written),
        capacity=fields["capacity"].choice(get_args(CapacityRule)) if "capacity" in fields else "before",
        surplus=fields["surplus"].choice(get_args(SurplusRule)) if "surplus" in fields else "block",
        name=fields["name"].text() if "name" in fields else "net" if name == "<text>" else stem_of(Path(name)),
        parameters=values,
    )
    vocabulary, scope = Vocabulary.of(model), Scope(values)
    asked = fields["properties"].items() if "properties" in fields else []
    return replace(model, properties=tuple(_property(node, vocabulary, scope) for node in asked))


def _parameters(section: Node | None, given: Mapping[str, int], file: str) -> dict[str, int]:
    values: dict[str, int] = {}
    for key, value in section.pairs() if section else ():
        word = key.text()
        if not word.isidentifier() or word == "none":
            raise key.error(f"{word!r} cannot name a parameter; use a word such as M or max_jobs")
        values[word] = given[word] if word in given else parse_integer(source_of(value), values)
    for word, number in given.items():
        if word not in values:
            hint = suggestion(word, values) if values else "; it has none"
            raise InputError(f"the model has no parameter {word!r}{hint}", Location(file))
        if type(number) is not int:
            raise InputError(f"the parameter {word!r} must be an integer, not {number!r}", Location(file))
    return values


def _net(fields: dict[str, Node], parameters: Mapping[str, int]) -> Net:
    places = Places()
    for declared in declarations(fields.get("places")):
        places.add(read_place(declared, parameters))
    transitions = [read_transition(d, parameters, places.resolve) for d in declarations(fields.get("transitions"))]
    return Net(tuple(places.by_id.values()), tuple(transitions))


def _property(node: Node, vocabulary: Vocabulary, scope: Scope) -> Property:
    if node.is_text:
        if node.text() != "deadlock-free":
            raise node.error(
                "a property is 'deadlock-free', or a kind and a formula, as in 'invariant: tokens(a) <= 1'"
            )
        return DEADLOCK_FREE
    fields = node.mapping((*_KINDS, "name"))
    kinds = [kind for kind in _KINDS if kind in fields]
    if len(kinds) != 1:
        raise node.error(f"each property has exactly one of {', '.join(_KINDS)}; begin each with '- '")
    kind, name = kinds[0], fields["name"].text() if "name" in fields else ""
    if kind == "deadlock-free":
        fields[kind].choice(("true",))
        return replace(DEADLOCK_FREE, name=name)
    source = source_of(fields[kind])
    return Property(kind, parse_formula(source, kind, vocabulary, scope), source.text.strip(), name)
