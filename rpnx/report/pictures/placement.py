"""Where the nodes go: where the editor has them, or else where Graphviz puts them."""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, count

from rpnx.report.pictures import graphviz
from rpnx.report.pictures.diagram import Diagram, Node, corners, text_size
from rpnx.report.pictures.flow import flow_order

Centres = dict[str, complex]
Link = tuple[str, str]

_GAP = 22
_ARC_LENGTH = 56
_LEAST_ZOOM, _MOST_ZOOM = 0.8, 2.5
_WIDEST = 12_000
_MOST_COMPARED = 150
"""Up to this many links, several layouts are made and the tidiest is taken."""
_MOST_LAYERED = 600
"""Up to this many links a workflow is drawn in layers. Beyond, that takes Graphviz too long."""
_SEEDS = 6
_ROOTS = 3


def placed_by_editor(diagrams: Sequence[Diagram]) -> bool:
    nodes = _union(diagrams)
    return len(_pinned(nodes)) == len(nodes)


def place(diagrams: Sequence[Diagram]) -> Centres:
    """One centre for each key, which serves all the diagrams. No two nodes of one diagram overlap."""
    nodes = _union(diagrams)
    together = defaultdict(set)
    for number, diagram in enumerate(diagrams):
        for node in diagram.nodes:
            together[node.key].add(number)
    centres = _zoomed(_pinned(nodes), nodes, together)
    order = sorted(nodes, key=lambda key: key not in centres)
    if len(centres) < len(nodes):
        links = {frozenset(edge.ends): edge.ends for diagram in diagrams[::-1] for edge in diagram.edges[::-1]}
        centres = _laid_out(nodes, sorted(links.values()), centres, flow_order(diagrams))
    settled: Centres = {}
    for key in order:
        rivals = [(centre, nodes[other].size) for other, centre in settled.items() if together[key] & together[other]]
        settled[key] = next(
            spot
            for spot in _spiral(centres[key])
            if all(_room(spot - centre, nodes[key].size + size) > 0.8 for centre, size in rivals)
        )
    return settled


def _union(diagrams: Sequence[Diagram]) -> dict[str, Node]:
    return {node.key: node for diagram in reversed(diagrams) for node in diagram.nodes}


def _pinned(nodes: Mapping[str, Node]) -> Centres:
    """The editor's positions, unless they are mere filler: some tools write one position for all nodes."""
    given = {key: complex(*node.position) for key, node in nodes.items() if node.position}
    return given if 2 * len(set(given.values())) > len(given) else {}


def _room(offset: complex, sizes: complex) -> float:
    """The distance of two nodes, where 1 is just enough."""
    return max(abs(offset.real) / (sizes.real / 2 + _GAP), abs(offset.imag) / (sizes.imag / 2 + _GAP))


def _zoomed(centres: Centres, nodes: Mapping[str, Node], together: Mapping[str, set[int]]) -> Centres:
    """The same shape at a scale that suits our nodes, which are not of the editor's size."""
    # Halved, so that no difference overflows.
    first, last = corners((centre / 2, 0) for centre in centres.values())
    shrink = min(1, _WIDEST / 2 / max((last - first).real, (last - first).imag, 1))
    centres = {key: (centre / 2 - first) * shrink * 2 for key, centre in centres.items()}
    rooms = (
        _room(centres[one] - centres[other], nodes[one].size + nodes[other].size)
        for one, other in combinations(centres, 2)
        if together[one] & together[other]
    )
    zoom = max([_LEAST_ZOOM, *(1.2 / room for room in rooms if room > 1 / _MOST_ZOOM)])
    return {key: centre * zoom for key, centre in centres.items()}


def _spiral(centre: complex) -> Iterator[complex]:
    golden_angle = 2.39996
    return (centre + cmath.rect(_GAP * turn**0.5, golden_angle * turn) for turn in count())


def _laid_out(nodes: Mapping[str, Node], links: Sequence[Link], pinned: Centres, flow: Sequence[str]) -> Centres:
    # Each node claims some room for the text beside it.
    claims = {}
    for key, node in nodes.items():
        text = text_size(node.beside)
        claims[key] = complex(max(node.size.real, text.real * 0.8), node.size.imag + text.imag)

    length = _ARC_LENGTH * max(1, min(len(links) / len(nodes), 8))  # a dense net needs room for its arcs

    def graph(engine: str, directed: Sequence[Link], seed: int = 1) -> str:
        springs = [(tail, head, length + (claims[tail] + claims[head]).real / 2) for tail, head in directed]
        return graphviz.source(
            "placement.dot.j2", engine=engine, seed=seed, claims=claims, springs=springs, pinned=pinned
        )

    # dot knows nothing of pinned nodes.
    if flow and not pinned and len(links) <= _MOST_LAYERED:
        centres = _read(graphviz.run([graph("dot", _along(flow, links))], "plain")[0])
        linked = {key for link in links for key in link}
        return _with_rows_below({key: centres[key] for key in nodes if key in linked}, claims)
    if max(len(nodes), len(links)) > _MOST_COMPARED:
        return _read(graphviz.run([graph("neato", links)], "plain")[0])
    roots = [key for key, node in nodes.items() if node.shape == "transition"][:_ROOTS]
    layered = [] if pinned else [links, *(_away_from(root, links) for root in roots)]
    graphs = [graph("dot", directed) for directed in layered] + [graph("neato", links, n + 1) for n in range(_SEEDS)]
    layouts = [_read(output) for output in graphviz.run(graphs, "plain")]
    if not pinned:
        layouts[len(layered) :] = map(_levelled, layouts[len(layered) :])
    return min(layouts, key=lambda centres: _untidiness(centres, links))


def _with_rows_below(centres: Centres, claims: Mapping[str, complex]) -> Centres:
    """Adds the nodes without arcs, of which dot would make one tall column."""
    loose = [key for key in claims if key not in centres]
    first, last = corners((centre, 0) for centre in centres.values())
    cell = complex(max(size.real for size in claims.values()), max(size.imag for size in claims.values()))
    cell += _GAP * (2 + 1.5j)
    across = max(int((last - first).real // cell.real) + 1, math.ceil((2 * len(loose)) ** 0.5))
    spots = (complex(first.real + n % across * cell.real, last.imag + (n // across + 1) * cell.imag) for n in count())
    return centres | dict(zip(loose, spots, strict=False))


def _away_from(root: str, links: Sequence[Link]) -> list[Link]:
    """The links turned so that dot's layers are the distances from `root`. Short cycles then need no long way back."""
    reached = [root]
    for key in reached:
        reached += [end for link in links if key in link for end in link if end not in reached]
    return _along(reached, links)


def _along(keys: Sequence[str], links: Sequence[Link]) -> list[Link]:
    """The links turned so that each leads to the later of its two keys."""
    order = {key: number for number, key in enumerate(keys)}
    return [(head, tail) if order.get(head, 0) < order.get(tail, 0) else (tail, head) for tail, head in links]


def _read(plain: bytes) -> Centres:
    nodes = (line.split() for line in plain.decode().splitlines() if line.startswith("node "))
    return {key: 72 * complex(float(x), -float(y)) for _, key, x, y, *_ in nodes}


def _levelled(centres: Centres) -> Centres:
    """Turned so that it is wide rather than tall, with the first node on the left."""
    middle = sum(centres.values()) / len(centres)
    offsets = [centre - middle for centre in centres.values()]
    stretch = sum(offset**2 for offset in offsets)
    # A round layout has no long axis, and looks straight with a node on the level of its middle.
    is_round = abs(stretch) < 0.1 * sum(abs(offset) ** 2 for offset in offsets)
    turn = cmath.rect(1, -cmath.phase(max(offsets, key=abs)) if is_round else -cmath.phase(stretch) / 2)
    if (offsets[0] * turn).real > 0:
        turn = -turn
    return {key: (centre - middle) * turn for key, centre in centres.items()}


def _untidiness(centres: Centres, links: Sequence[Link]) -> float:
    """Counts crossings, nodes in the way of an arc, nodes that are close, long arcs, and the screen that it takes."""

    def seen_from(link: Link, key: str) -> complex:
        """Where the node is, if the link runs from 0 to 1."""
        return (centres[key] - centres[link[0]]) / (centres[link[1]] - centres[link[0]] or 1)

    def parts(link: Link, other: Link) -> bool:
        return seen_from(link, other[0]).imag * seen_from(link, other[1]).imag < -1e-9

    def blocks(key: str, link: Link) -> bool:
        spot = seen_from(link, key)
        return key not in link and 0 < spot.real < 1 and abs(spot.imag * (centres[link[1]] - centres[link[0]])) < 26

    crossings = sum(parts(one, other) and parts(other, one) for one, other in combinations(links, 2))
    blocked = sum(blocks(key, link) for link in links for key in centres)
    close = sum(abs(one - other) < 60 for one, other in combinations(centres.values(), 2))
    first, last = corners((centre, 0) for centre in centres.values())
    long = sum(max(0, abs(centres[tail] - centres[head]) / (2.5 * _ARC_LENGTH) - 1) for tail, head in links)
    return crossings + 2 * (blocked + close + long) + max((last - first).real, 1.6 * (last - first).imag, 450) / 150
