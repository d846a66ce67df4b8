"""A key to the notation that a picture uses."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rpnx.ir.net import ArcKind
from rpnx.report.pictures.diagram import Diagram, Edge, Node, Role, text_size
from rpnx.report.pictures.notation import SIGNS
from rpnx.report.pictures.routing import Layout, route

_ROLES: dict[Role, str] = {"kept": "kept", "deleted": "deleted", "created": "created", "forbidden": "must not be there"}
_ARCS: dict[ArcKind, str] = {"read": "read arc", "inhibitor": "inhibitor arc", "reset": "reset arc"}
_ARC_LENGTH = 44
_SPACE = 26


def legend(diagrams: Sequence[Diagram], has_rules: bool) -> tuple[Diagram, Layout]:
    """One row of samples, which is empty for a plain net."""
    nodes: list[Node] = []
    edges: list[Edge] = []
    centres, captions = {}, {}
    x = 0.0
    for sample in _samples(diagrams, has_rules):
        first, last = sample.nodes[0], sample.nodes[-1]
        centres[first.key] = complex(x + first.size.real / 2)
        centres[last.key] = centres[first.key] + _ARC_LENGTH * len(sample.edges)
        x = centres[last.key].real + last.size.real / 2 + 6
        captions[last.key] = complex(x + text_size(last.beside).real / 2)
        x += text_size(last.beside).real + _SPACE
        nodes += sample.nodes
        edges += sample.edges
    diagram = Diagram(tuple(nodes), tuple(edges))
    return diagram, route(diagram, centres)._replace(captions=captions, corners=(-15j, x - _SPACE + 15j))


def _samples(diagrams: Sequence[Diagram], has_rules: bool) -> Iterator[Diagram]:
    edges = [edge for diagram in diagrams for edge in diagram.edges]
    roles = {node.role for diagram in diagrams for node in diagram.nodes} | {edge.role for edge in edges}
    for role, meaning in _ROLES.items():
        if has_rules and role in roles:
            yield Diagram((Node(role, "transition", (SIGNS[role].strip(),), (meaning,), role),))
    for kind, meaning in _ARCS.items():
        if any(edge.kind == kind for edge in edges):
            ends = Node(f"{kind}_tail", "point"), Node(f"{kind}_head", "point", beside=(meaning,))
            yield Diagram(ends, (Edge(ends[0].key, ends[1].key, kind),))
