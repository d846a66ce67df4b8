"""A config's `properties`, read for one model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import get_args

from rpnx.bench.config.fields import entries, name_in, path_in
from rpnx.bench.config.models import Source
from rpnx.bench.experiment import STATES, Goal
from rpnx.bench.records import INFINITE
from rpnx.frontends.formulas.building import parse_formula
from rpnx.frontends.formulas.contest import read_properties
from rpnx.frontends.formulas.selectors import Vocabulary
from rpnx.frontends.formulas.sums import Scope
from rpnx.frontends.reading.yaml_nodes import Node
from rpnx.frontends.yaml import measures
from rpnx.frontends.yaml.families import source_of
from rpnx.frontends.yaml.properties import read_fairness
from rpnx.ir.formula import DEADLOCK_FREE, Property, PropertyKind

_PROPERTY_KINDS: tuple[PropertyKind, ...] = get_args(PropertyKind)
_FILES = ("file", "beside-model")
_KINDS = (*_PROPERTY_KINDS, STATES, *_FILES, *measures.KINDS)


def read_goals(section: Node | None, source: Source, folder: Path) -> Iterator[Goal]:
    """Without a section, the model's own properties, or else deadlock freedom."""
    if section is None:
        yield from map(Goal, source.model.properties or [DEADLOCK_FREE])
        return
    for node in entries(section, "property"):
        if node.is_text:
            if node.text() not in ("deadlock-free", STATES):
                raise node.error("a property is 'deadlock-free', 'states', or a kind and a formula, as in 'ltl: G F a'")
            yield Goal(None if node.text() == STATES else DEADLOCK_FREE)
        else:
            yield from _goals(node, source, folder)


def _goals(node: Node, source: Source, folder: Path) -> Iterator[Goal]:
    fields = node.mapping((*_KINDS, "name", "expect", "fair", "within"))
    kinds = [kind for kind in _KINDS if kind in fields]
    if len(kinds) != 1:
        raise node.error(f"each property has exactly one of {', '.join(_KINDS)}; begin each with '- '")
    kind, value = kinds[0], fields[kinds[0]]
    if "name" in fields and kind in (STATES, *_FILES):
        raise fields["name"].error(f"'name' does not go with {kind!r}")
    vocabulary = Vocabulary.of(source.model)
    fair = read_fairness(fields["fair"], kind, vocabulary, source.parameters) if "fair" in fields else ()
    if kind in measures.KINDS:
        measure = measures.read_measure(node, fields, vocabulary, source.parameters)
        number = _expected(fields["expect"], kind, source.instance.size) if "expect" in fields else None
        yield Goal(replace(measure, name=name_in(fields["name"]) if "name" in fields else ""), number)
        return
    if "within" in fields:
        raise fields["within"].error("'within' goes with 'probability' alone")
    if kind in _FILES:
        yield from _contest(value, fields.get("expect"), source, folder if kind == "file" else source.folder)
        return
    if kind in ("deadlock-free", STATES):
        value.choice(("true",))
    expected = _expected(fields["expect"], kind, source.instance.size) if "expect" in fields else None
    if kind not in _PROPERTY_KINDS:
        yield Goal(None, expected)
        return
    asked = DEADLOCK_FREE
    if kind != "deadlock-free":
        formula = parse_formula(source_of(value), kind, vocabulary, Scope(source.parameters))
        asked = Property(kind, formula, value.text().strip(), fair=fair)
    yield Goal(replace(asked, name=name_in(fields["name"]) if "name" in fields else ""), expected)


def _contest(file: Node, expect: Node | None, source: Source, folder: Path | None) -> Iterator[Goal]:
    if folder is None:
        raise file.error("a family has no folder; use 'file'")
    path = path_in(file, folder)
    properties = read_properties(path, source.model)
    if not properties:
        raise file.error(f"{path} holds no property")
    if bound := next((asked for asked in properties if asked.kind == "bound"), None):
        raise file.error(f"{bound.title} asks for a number, and a bench compares verdicts; use `rpnx check`")
    verdicts = expect.mapping([asked.title for asked in properties]) if expect else {}
    for asked in properties:
        yield Goal(asked, _answer(verdicts[asked.title], asked.kind) if asked.title in verdicts else None)


def _expected(node: Node, kind: str, size: int | None) -> str | float | None:
    if not node.is_mapping:
        return _answer(node, kind)
    if size is None:
        raise node.error("this model has no sizes, so it expects one answer")
    return {key.integer(): _answer(value, kind) for key, value in node.pairs()}.get(size)


def _answer(node: Node, kind: str) -> str | float:
    if kind in measures.KINDS:
        return INFINITE if node.text() == INFINITE else node.number()
    return node.integer(1) if kind == STATES else node.choice(("holds", "violated"))
