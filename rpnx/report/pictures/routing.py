"""Arcs and names around nodes that have their positions.

Graphviz could route the arcs, but it would have to see them all at once, also those that never exist together, and it
puts names on top of them.
"""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from rpnx.report.pictures.diagram import Diagram, Edge, Node, corners, text_size

Box = tuple[complex, complex]
"""A centre and a size."""

_ARROW = 8
_LANE = 22
_CLEARANCE = 7
_BENDS = (0, 30, -30, 60, -60, 90, -90, 130, -130, 180, -180, 240, -240, 320, -320, 420, -420)
_MOST_BENT = 800
"""Beyond this many arcs there is no free way to find, and looking for one takes long."""
_CELL = 6
_SIDES = (1j, -1j, 1, -1, 1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j)


class Curve(NamedTuple):
    """A quadratic Bézier curve."""

    start: complex
    control: complex
    end: complex

    def at(self, t: float) -> complex:
        return (1 - t) ** 2 * self.start + 2 * t * (1 - t) * self.control + t**2 * self.end

    def between(self, s: float, t: float) -> Curve:
        control = (1 - s) * (1 - t) * self.start + (s + t - 2 * s * t) * self.control + s * t * self.end
        return Curve(self.at(s), control, self.at(t))

    def points(self, spacing: float) -> list[complex]:
        steps = int(abs(self.end - self.start) / spacing) + 2
        return [self.at(step / steps) for step in range(steps + 1)]


class Route(NamedTuple):
    curve: Curve
    """Leaves room for the arrowhead, which reaches from its end to `tip`."""
    tip: complex
    label: complex

    @property
    def degrees(self) -> float:
        """Which way the arrowhead points."""
        return math.degrees(cmath.phase(self.tip - self.curve.end))

    @property
    def cubic(self) -> tuple[complex, ...]:
        start, control, end = self.curve
        return start, (start + 2 * control) / 3, (end + 2 * control) / 3, end


class Layout(NamedTuple):
    centres: Mapping[str, complex]
    captions: Mapping[str, complex]
    """The centre of the text beside each node."""
    routes: Mapping[Edge, Route]
    corners: tuple[complex, complex]


def route(diagram: Diagram, centres: Mapping[str, complex]) -> Layout:
    nodes = {node.key: node for node in diagram.nodes}
    boxes = {key: (centres[key], node.size) for key, node in nodes.items()}
    careful = len(diagram.edges) <= _MOST_BENT
    ink = _Ink()
    curves = {}
    for edge in diagram.edges:
        others = [box for key, box in boxes.items() if key not in edge.ends] if careful else []
        curves[edge] = _curve(edge, centres, others)
        if careful:
            ink.add_line(curves[edge])
    for box in boxes.values():
        ink.add(box)
    captions = {
        key: ink.write(text_size(node.beside), _around(node, centres[key]))
        for key, node in nodes.items()
        if node.beside
    }
    routes = {}
    for edge, curve in curves.items():
        tail, head = (nodes[key] for key in edge.ends)
        start, stop = _leaves(curve, tail), 1 - _leaves(Curve(*curve[::-1]), head)
        visible = curve.between(start, stop)
        arrow = 0 if edge.kind == "read" else _ARROW * (2 if edge.kind == "reset" else 1)
        line = visible.between(0, max(0.1, 1 - arrow / (2 * abs(visible.end - visible.control) or 1)))
        size = text_size(edge.label)
        label = ink.write(size, _along(visible, size)) if edge.label and careful else visible.at(0.5)
        routes[edge] = Route(line, visible.end, label)
    bulges = ((curve.at(0.5), 0j) for curve in curves.values())
    return Layout(centres, captions, routes, corners([*ink.boxes, *bulges]))


def _curve(edge: Edge, centres: Mapping[str, complex], obstacles: list[Box]) -> Curve:
    """The straightest way past the obstacles."""
    place, transition = centres[edge.place], centres[edge.transition]
    middle, length = (place + transition) / 2, abs(transition - place)
    normal = 1j * (transition - place) / length
    near = [(centre, size) for centre, size in obstacles if abs(centre - middle) < (length + abs(size)) / 2]

    def bent(bend: float) -> Curve:
        return Curve(place, middle + normal * bend, transition)

    def hits(bend: float) -> int:
        curve, found = bent(bend), 0
        for centre, size in near:
            # The curve advances evenly along the straight line, so this is where it passes the obstacle.
            t = ((centre - place) / (transition - place)).real
            if abs(curve.at(t) - centre) < abs(size) + _CLEARANCE:
                passing = (t + part * abs(size) / length for part in (-0.5, -0.25, 0, 0.25, 0.5))
                found += any(0 < s < 1 and _within(curve.at(s) - centre, size, _CLEARANCE) for s in passing)
        return found

    # Inputs pass on one side and outputs on the other, unless they have lanes of one road.
    side = -1 if edge.kind == "output" and not edge.lane else 1
    tried = {}
    for bend in (side * bend + edge.lane * _LANE for bend in _BENDS if abs(bend) < length):
        tried[bend] = hits(bend)
        if not tried[bend]:
            break
    curve = bent(min(tried, key=tried.__getitem__))
    return Curve(*curve[::-1]) if edge.kind == "output" else curve


def _within(offset: complex, size: complex, margin: float = 0) -> bool:
    return abs(offset.real) < size.real / 2 + margin and abs(offset.imag) < size.imag / 2 + margin


def _leaves(curve: Curve, node: Node) -> float:
    """Where a curve from the node's centre crosses its outline."""
    inner, outer = 0.0, 1.0
    for _ in range(11):
        middle = (inner + outer) / 2
        offset = curve.at(middle) - curve.start
        inside = abs(offset) < node.size.real / 2 + 1 if node.shape == "place" else _within(offset, node.size, 1)
        inner, outer = (middle, outer) if inside else (inner, middle)
    return outer


def _around(node: Node, centre: complex) -> Iterator[complex]:
    text = text_size(node.beside)
    for gap in (4, 12):
        for side in _SIDES:
            corner = 0.7 if node.shape == "place" and side.real and side.imag else 1
            reach = (node.size * corner + text) / 2 + complex(gap + 2, gap)
            yield centre + complex(side.real * reach.real, side.imag * reach.imag)


def _along(curve: Curve, text: complex) -> Iterator[complex]:
    normal = 1j * (curve.end - curve.start) / (abs(curve.end - curve.start) or 1)
    reach = (abs(normal.real) * text.real + abs(normal.imag) * text.imag) / 2 + 3
    return (curve.at(t) + side * reach * normal for t in (0.5, 0.35, 0.65) for side in (-1, 1))


class _Ink:
    """What is drawn so far, on a coarse grid."""

    def __init__(self) -> None:
        self._cells: Counter[tuple[int, int]] = Counter()
        self.boxes: list[Box] = []

    def add_line(self, curve: Curve) -> None:
        self._cells.update((round(point.real / _CELL), round(point.imag / _CELL)) for point in curve.points(_CELL))

    def add(self, box: Box) -> None:
        self.boxes.append(box)
        self._cells.update(dict.fromkeys(self._covered(box), 3))

    def write(self, size: complex, spots: Iterable[complex]) -> complex:
        """Put a text on the first of the emptiest spots."""
        spot = min(spots, key=lambda spot: sum(self._cells[cell] for cell in self._covered((spot, size))))
        self.add((spot, size))
        return spot

    @staticmethod
    def _covered(box: Box) -> Iterator[tuple[int, int]]:
        first, last = ((box[0] + side * (box[1] - _CELL * (0.5 + 0.5j))) / _CELL for side in (-0.5, 0.5))
        for x in range(round(first.real), round(last.real) + 1):
            for y in range(round(first.imag), round(last.imag) + 1):
                yield x, y
