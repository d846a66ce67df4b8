"""Writes a model in the YAML format. Parameters are gone by then: a model holds only their values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from rpnx.frontends.formulas.building import parse_formula
from rpnx.frontends.formulas.formatting import format_actions, format_fairness, format_formula, format_sum
from rpnx.frontends.formulas.lexer import Source
from rpnx.frontends.formulas.selectors import Vocabulary
from rpnx.frontends.formulas.sums import Scope
from rpnx.frontends.timings import amount_text, places_of
from rpnx.frontends.yaml.arcs import spell
from rpnx.frontends.yaml.declarations import SIDE_ARCS
from rpnx.frontends.yaml.reader import VERSION
from rpnx.ir.errors import InputError, Location, Unsupported
from rpnx.ir.formula import TRUE, Property
from rpnx.ir.measures import Measure
from rpnx.ir.model import Marking, Model
from rpnx.ir.net import Net, Place, Transition
from rpnx.ir.rule import Rule
from rpnx.ir.timing import Role, Timing, number_text


class _Inline(dict[str, Any]):
    """A mapping that is written on one line. So are tuples."""


def write_model(model: Model) -> str:
    import yaml

    writer, vocabulary = _Writer(model), Vocabulary.of(model)
    document = _filled(
        rpnx=VERSION,
        name=model.name if model.name != "net" else None,
        capacity=model.capacity if model.capacity != "before" else None,
        surplus=model.surplus if model.surplus != "block" else None,
        places=dict(writer.place(place, in_rule=False) for place in model.net.places),
        transitions=dict(writer.transition(transition, model.net.place) for transition in model.net.transitions),
        rules={rule.name: writer.rule(rule) for rule in model.rules},
        patterns={pattern.name: writer.pattern(pattern) for pattern in model.patterns},
        final=[writer.marking(marking, model.net) for marking in model.final],
        properties=[_property(asked, vocabulary) for asked in model.properties],
        measures=list(map(_measure, model.measures)),
    )
    start, end = [yaml.StreamStartEvent(), yaml.DocumentStartEvent()], [yaml.DocumentEndEvent(), yaml.StreamEndEvent()]
    dumper = getattr(yaml, "CDumper", yaml.Dumper)
    return str(yaml.emit([*start, *_events(document), *end], Dumper=dumper, allow_unicode=True, width=2**30))


def _events(value: object) -> Iterator[Any]:
    import yaml

    if isinstance(value, dict):
        yield yaml.MappingStartEvent(None, None, True, flow_style=isinstance(value, _Inline))
        for key, item in value.items():
            yield from _events(key)
            yield from _events(item)
        yield yaml.MappingEndEvent()
    elif isinstance(value, list | tuple):
        yield yaml.SequenceStartEvent(None, None, True, flow_style=isinstance(value, tuple))
        for item in value:
            yield from _events(item)
        yield yaml.SequenceEndEvent()
    else:
        text = str(value)
        # The emitter quotes whatever else YAML would misread.
        style = '"' if text in ("", "<<") or not text.isprintable() else None
        yield yaml.ScalarEvent(None, None, (True, True), text, style=style)


def _filled(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value not in (None, "", {}, [])}


def _stated(node: Place | Transition, fields: dict[str, Any]) -> dict[str, Any]:
    position = node.position and tuple(str(coordinate).removesuffix(".0") for coordinate in node.position)
    return _filled(**fields, position=position)


class _Writer:
    def __init__(self, model: Model) -> None:
        parts = model.drawn_nets
        self.ids = {node for part in parts for node in (*part.place, *part.transition)}
        self.bounded = {place.name for part in parts for place in part.places if place.capacity is not None}
        self.ranked = {transition.name for part in parts for transition in part.transitions if transition.priority}
        self.timed = {transition.name for part in parts for transition in part.transitions if transition.timing.kind}

    def _key(self, node: Place | Transition) -> str | None:
        """`Name` or `Name#id`, if one of them says it and is no other node's id."""
        if not node.id or "#" in node.id or f"{node.name}#{node.id}" in self.ids:
            return None
        if isinstance(node, Place) and node.names is not None:
            return node.id
        return node.id if node.name == node.id else f"{node.name}#{node.id}"

    def _entry(self, node: Place | Transition, fields: dict[str, Any], spell_name: bool) -> tuple[str, Any]:
        key = self._key(node)
        if "names" in fields:
            return node.id, _Inline(**fields) if key == node.id else _Inline(name=node.id, **fields)
        if key is None or (spell_name and key == node.name):
            return node.id, _Inline(name=node.name, **fields)
        return key, _Inline(fields) if len(fields) > 1 else next(iter(fields.values()))

    def place(
        self, place: Place, *, in_rule: bool = True, spell_name: bool = False, is_tied: bool = False
    ) -> tuple[str, Any]:
        # In a rule, a place that states no capacity has that of its namesakes.
        capacity = "none" if place.capacity is None and in_rule and place.name in self.bounded else place.capacity
        fields: dict[str, Any] = {"tokens": place.tokens, "capacity": capacity, "colour": place.colour}
        if not is_tied:
            fields["names"] = None if place.names is None else place.names or "any"
            fields["surplus"] = "drop" if place.drops_surplus else None
        return self._entry(place, _stated(place, fields), spell_name)

    def marking(self, marking: Marking, net: Net) -> str:
        return self._terms(marking, net.place) or f"{self._terms([(net.places[0].id, 1)], net.place)} = 0"

    def _terms(self, weights: Iterable[tuple[str, int]], places: Mapping[str, Place]) -> str:
        return " + ".join(f"{n} " * (n > 1) + spell(self._key(places[place]) or place) for place, n in weights)

    def transition(self, node: Transition, places: Mapping[str, Place], *, spell_name: bool = False) -> tuple[str, Any]:
        def side(kind: str) -> str:
            return self._terms(((arc.place, arc.weight) for arc in node.arcs if arc.kind == kind), places)

        fields: dict[str, str | None] = {
            "arcs": f"{side('input')} -> {side('output')}".strip(),
            **{str(kind): side(kind) for kind in SIDE_ARCS},
            "label": node.label,
            "renew": node.renew if node.renew != "id" else None,
            # In a rule, a transition that states no priority has that of its namesakes.
            "priority": str(node.priority) if node.name in self.ranked or node.timing.kind == "immediate" else None,
        }
        if node.name in self.timed:
            fields |= _timing(node.timing, {role: place.id for role, place in places_of(node, places).items()})
        return self._entry(node, _stated(node, fields), spell_name)

    def rule(self, rule: Rule) -> dict[str, Any]:
        left, right = rule.left, rule.right
        places = right.place | left.place
        updated = dict(rule.updates)
        change = {p.id: 0 if p.id in updated else right.place[p.id].tokens - p.tokens for p in rule.kept}
        taken = self._terms(((place, -amount) for place, amount in change.items() if amount < 0), places)
        given = self._terms(((place, amount) for place, amount in change.items() if amount > 0), places)
        kept = [replace(place, tokens=place.tokens + min(0, change[place.id])) for place in rule.kept]
        same = {(t, t.position) for t in left.transitions} & {(t, t.position) for t in right.transitions}

        def section(own: Iterable[Place], side: Net, *, in_both: bool) -> dict[str, Any]:
            transitions = (t for t in side.transitions if ((t, t.position) in same) == in_both)
            return dict([*map(self.place, own), *(self.transition(t, places) for t in transitions)])

        return _filled(
            priority=str(rule.priority) if rule.priority or rule.timing.kind == "immediate" else None,
            **(_timing(rule.timing) if rule.timing.kind else {}),
            when=format_formula(rule.when) if rule.when != TRUE else None,
            keep=section(kept, left, in_both=True),
            delete=section(rule.deleted, left, in_both=False),
            create=section(rule.created, right, in_both=False),
            move=f"{taken} -> {given}".strip() if taken or given else None,
            update={place: format_sum(tokens) for place, tokens in rule.updates},
            unless=[self._nac(nac, left) for nac in rule.nacs],
        )

    def pattern(self, pattern: Rule) -> dict[str, Any]:
        return {"match" if key == "keep" else key: value for key, value in self.rule(pattern).items()}

    def _nac(self, nac: Net, left: Net) -> dict[str, Any]:
        """What it adds to L or alters. Where a bare word could mean L's node or another, the reader wants more."""
        names = {place.name for place in left.places}
        places = [place for place in nac.places if left.place.get(place.id) != place]
        transitions = [t for t in nac.transitions if left.transition.get(t.id) != t]
        return dict(
            [
                self.place(p, spell_name=p.name in names and p.id not in left.place, is_tied=p.id in left.place)
                for p in places
            ]
            + [self.transition(t, nac.place, spell_name=t.id in left.transition) for t in transitions]
        )


def _timing(timing: Timing, ids: Mapping[Role, str] | None = None) -> dict[str, str]:
    return {"immediate" if timing.kind == "immediate" else "rate": amount_text(timing, ids)}


def _measure(measure: Measure) -> dict[str, Any]:
    text = format_sum(measure.total) if measure.kind == "mean" else format_formula(measure.formula)
    within = None if measure.within is None else number_text(measure.within)
    text = format_actions(measure.formula) if measure.kind == "throughput" else text
    return _filled(name=measure.name) | {measure.kind: text} | _filled(within=within)


def _property(asked: Property, vocabulary: Vocabulary) -> str | dict[str, Any]:
    if asked.kind == "deadlock-free":
        return {"name": asked.name, asked.kind: "true"} if asked.name else asked.kind
    if asked.kind == "bound":
        raise Unsupported(f"a model file cannot hold {asked.title}, which asks for a number")
    try:
        source = Source.starting_at(asked.text, Location(asked.kind))
        faithful = parse_formula(source, asked.kind, vocabulary, Scope({})) == asked.formula
    except InputError:  # it has parameters, or never was in this language
        faithful = False
    formula = {asked.kind: asked.text if faithful else format_formula(asked.formula)}
    return _filled(name=asked.name) | formula | _filled(fair=list(map(format_fairness, asked.fair)))
