"""Positions and colours for the nodes that have none. ReConNet opens no file without them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from colorsys import hsv_to_rgb
from itertools import chain, count

from rpnx.ir.net import Place

Position = tuple[float, float]
Colour = tuple[int, int, int]

_SPACING = 120.0
_COLUMNS = 10
_GOLDEN_SECTION = 0.618034


def positions(given: Mapping[int, Position | None], arcs: Iterable[tuple[int, int]]) -> dict[int, Position]:
    """A position for each node, and no two the same. Those without one flow from left to right, below the others."""
    first_at: dict[Position, int] = {}
    for node, position in given.items():
        if position is not None:
            first_at.setdefault(position, node)
    placed = {node: position for position, node in first_at.items()}
    successors: dict[int, list[int]] = {node: [] for node in given if node not in placed}
    for source, target in arcs:
        if source in successors and target in successors:
            successors[source].append(target)
    top = max((y for _, y in placed.values()), default=0.0) + _SPACING
    layers = list(_layers(successors))
    for band, start in enumerate(range(0, len(layers), _COLUMNS)):
        columns = layers[start : start + _COLUMNS]
        height = max(map(len, columns))
        for index, layer in enumerate(columns):
            # Every other band runs backwards, so that a long chain winds down the page.
            x = _SPACING * (_COLUMNS - index if band % 2 else index + 1)
            for row, node in enumerate(layer):
                placed[node] = (x, top + _SPACING * (row + (height - len(layer)) / 2))
        top += _SPACING * height
    return placed


def _layers(successors: Mapping[int, list[int]]) -> Iterator[list[int]]:
    """Breadth first from the nodes that no arc leads to, then from each node that is left over."""
    targets = {target for reached in successors.values() for target in reached}
    seen: set[int] = set()
    for starts in ([node for node in successors if node not in targets], *([node] for node in successors)):
        while layer := [node for node in dict.fromkeys(starts) if node not in seen]:
            seen.update(layer)
            yield layer
            starts = [target for node in layer for target in successors[node]]


def colours(places: Iterable[Place]) -> dict[str, Colour]:
    """ReConNet shows a place's name by its colour: each name gets that of a place that bears it, or a new one."""
    places = list(places)
    by_name = {place.name: place.colour for place in reversed(places) if place.colour}
    taken = set(by_name.values())
    unused = (colour for colour in map(_colour, range(len(places))) if colour not in taken)
    fresh = chain(unused, map(_colour, count()))  # the palette is finite
    for place in places:
        if place.name not in by_name:
            by_name[place.name] = next(fresh)
    return by_name


def _colour(number: int) -> Colour:
    """Light enough for black tokens, and far in hue from the colours just before it."""
    red, green, blue = hsv_to_rgb((0.58 + number * _GOLDEN_SECTION) % 1, 0.45 + 0.1 * (number // 8 % 3), 0.95)
    return round(255 * red), round(255 * green), round(255 * blue)
