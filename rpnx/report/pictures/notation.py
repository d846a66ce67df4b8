"""Nets and rules in the notation of the field."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count

from rpnx.frontends.formulas.formatting import format_formula, format_sum
from rpnx.ir.formula import TRUE
from rpnx.ir.model import Model
from rpnx.ir.net import Arc, Net, Place, Transition
from rpnx.ir.rule import Rule
from rpnx.ir.state import Structure, TransitionValue
from rpnx.ir.timing import roles_in
from rpnx.report.pictures.diagram import Diagram, Edge, Lines, Node, Role, wrapped
from rpnx.report.words import timing_text

SIGNS: dict[Role, str] = {"kept": "", "deleted": "− ", "created": "+ ", "forbidden": "¬ "}
_DOTS: tuple[Lines, ...] = ((), ("●",), ("●●",), ("●", "●●"), ("●●", "●●"))


def place_node(key: str, title: str, place: Place, role: Role = "kept") -> Node:
    tokens = _DOTS[place.tokens] if place.tokens < len(_DOTS) else wrapped(str(place.tokens), 8, 3)
    if place.drops_surplus:
        tokens = wrapped(f"≥{place.tokens}", 8, 3) if place.tokens else ("any",)
    capacity = () if place.capacity is None else wrapped(f"K = {place.capacity}")
    return Node(key, "place", tokens, wrapped(SIGNS[role] + title) + capacity, role, place.position)


def decorations(transition: Transition | TransitionValue) -> Lines:
    _, label, renew, priority, timing = transition.inscription
    rank = wrapped(f"priority {priority}") if priority else ()
    rank += wrapped(timing_text(timing)) if timing.kind else ()
    return (wrapped(f"“{label}”") if label else ()) + ((f"renew: {renew}",) if renew != "id" else ()) + rank


def edges(transition: str, arcs: Iterable[Arc]) -> Iterator[Edge]:
    """A transition's arcs. Those that share a place get a lane each."""
    by_place = defaultdict(list)
    for arc in arcs:
        by_place[arc.place].append(arc)
    for bundle in by_place.values():
        for lane, (place, kind, weight) in enumerate(bundle):
            yield Edge(place, transition, kind, weight, lane - (len(bundle) - 1) / 2)


def predecessor(places: Collection[str], vacant: Mapping[str, Collection[str]]) -> str | None:
    """Of these vacant boxes, each with its places, the one that shares most with a transition on `places`."""
    shared = {box: len(set(places).intersection(others)) for box, others in vacant.items()}
    return max((box for box in shared if shared[box]), key=shared.__getitem__, default=None)


def net_diagram(model: Model) -> Diagram:
    titles = {id_: model.place_title(place) for id_, place in model.naming.initial.items()}
    return _diagram(model.net, titles, model.net, "kept", _numbering())


def structure_diagram(model: Model, structure: Structure) -> Diagram:
    net = model.net_of(structure)
    return _diagram(net, {place.id: place.name for place in net.places}, net, "kept", _numbering())


def pattern_diagrams(pattern: Rule) -> dict[str, Diagram]:
    return {"match" if title == "L" else title: part for title, part in rule_diagrams(pattern).items() if title != "R"}


def rule_diagrams(rule: Rule) -> dict[str, Diagram]:
    """L, R and the NACs by their titles. Nodes that belong on the same spot have the same key."""
    places = {place.id: place for part in rule.parts for place in part.places}
    bearers = Counter(place.name for place in places.values())
    # A guard or an update calls a place by its id.
    by_id = rule.when != TRUE or bool(rule.updates or rule.written_guard or roles_in(rule.timing.amount))
    titles = {
        id_: f"{place.name}#{id_}" if id_ != place.name and (by_id or bearers[place.name] > 1) else place.name
        for id_, place in places.items()
    }
    titles |= {id_: f"{id_}: {' or '.join(p.names) or 'any name'}" for id_, p in places.items() if p.names is not None}
    key = _numbering()
    parts = {
        "L": _diagram(rule.left, titles, rule.right, "deleted", key),
        "R": _diagram(rule.right, titles, rule.left, "created", _renaming(key, _replacements(rule))),
    }
    for number, nac in enumerate(rule.nacs, 1):
        title = f"NAC {number}" if len(rule.nacs) > 1 else "NAC"
        # A NAC's own ids mean nothing in R or in another NAC.
        own = {id_: f"{title}\0{id_}" for id_ in (*nac.place, *nac.transition) if not _has(rule.left, id_)}
        named = {p.id: titles[p.id] if places[p.id].name == p.name else p.name for p in nac.places}
        parts[title] = _diagram(nac, named, rule.left, "forbidden", _renaming(key, own))
    return parts


def rule_captions(rule: Rule) -> Lines:
    guard = rule.written_guard or (format_formula(rule.when) if rule.when != TRUE else "")
    captions = [f"when {guard}"] if guard else []
    captions += [f"priority {rule.priority}"] * bool(rule.priority)
    captions += [timing_text(rule.timing, lambda role: role.name)] * bool(rule.timing.kind)
    if rule.updates:
        captions.append("update " + ",  ".join(f"{place} := {format_sum(tokens)}" for place, tokens in rule.updates))
    return tuple(line for caption in captions for line in wrapped(caption, 90, 12))


def _has(net: Net, id_: str) -> bool:
    return id_ in net.place or id_ in net.transition


def _numbering() -> Callable[[str], str]:
    """Keys that hold nothing of a user's ids."""
    numbers = count()
    keys: defaultdict[str, str] = defaultdict(lambda: f"n{next(numbers)}")
    return keys.__getitem__


def _renaming(key: Callable[[str], str], renamed: Mapping[str, str]) -> Callable[[str], str]:
    return lambda id_: key(renamed.get(id_, id_))


def _replacements(rule: Rule) -> dict[str, str]:
    """The deleted transition whose spot a created one takes, unless the editor has given it one."""
    deleted = {t.id: t for t in rule.left.transitions if t.id not in rule.right.transition}
    replaced = {}
    for new in rule.right.transitions:
        if new.id not in rule.left.transition and new.position is None:
            namesakes = {old.id: _places(old) for old in deleted.values() if old.name == new.name}
            if (found := predecessor(_places(new), namesakes)) is not None:
                replaced[new.id] = deleted.pop(found).id
    return replaced


def _places(transition: Transition) -> list[str]:
    return [arc.place for arc in transition.arcs]


def _diagram(net: Net, titles: Mapping[str, str], other: Net, role: Role, key: Callable[[str], str]) -> Diagram:
    """What `other` lacks is drawn in `role`."""
    nodes: list[Node] = []
    arcs: list[Edge] = []
    for place in net.places:
        twin = other.place.get(place.id)
        kept = twin is not None and not (role == "forbidden" and place.tokens > twin.tokens)
        nodes.append(place_node(key(place.id), titles[place.id], place, "kept" if kept else role))
    for transition in net.transitions:
        tied = other.transition.get(transition.id)
        own: Role = "kept" if tied and replace(tied, arcs=transition.arcs) == transition else role
        name, beside = wrapped(SIGNS[own] + transition.name), decorations(transition)
        nodes.append(Node(key(transition.id), "transition", name, beside, own, transition.position))
        stay = {arc._replace(place=key(arc.place)) for arc in tied.arcs} if tied and own == "kept" else set()
        for edge in edges(key(transition.id), (arc._replace(place=key(arc.place)) for arc in transition.arcs)):
            arcs.append(edge if (edge.place, edge.kind, edge.weight) in stay else edge._replace(role=role))
    return Diagram(tuple(nodes), tuple(arcs))
