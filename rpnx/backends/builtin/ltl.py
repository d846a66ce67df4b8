"""LTL on the fly: an accepting cycle in the product of the graph with the automaton of the negated formula."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import islice

from rpnx.automata.buchi import buchi
from rpnx.automata.components import components
from rpnx.backends.builtin.graph import Graph
from rpnx.backends.builtin.predicates import Test, compiled, predicate
from rpnx.ir import formula as f
from rpnx.ir.budget import Budget
from rpnx.ir.trace import Path

_Successors = Callable[[int], Iterable[int]]

_FIRST_ROUND = 16
_GROWTH = 4
_LOOPS_COMPARED = 8


class _Product:
    """A node is a state of the graph times `width`, plus a state of the automaton."""

    def __init__(self, graph: Graph, formula: f.Formula, budget: Budget) -> None:
        self._graph, self._budget = graph, budget
        automaton = buchi(formula, budget.spend)
        self.width, self._accepting = len(automaton.edges), automaton.accepting
        positions: dict[f.Atom, int] = {}

        def in_letter(atom: f.Atom) -> Test:
            budget.spend(10)
            bit = 1 << positions.setdefault(atom, len(positions))
            return lambda letter: letter & bit != 0

        edges = [[(compiled(guard, in_letter), target) for guard, target in leaving] for leaving in automaton.edges]
        atoms = [predicate(graph, atom, budget) for atom in positions]

        @cache
        def letter(state: int) -> int:
            """The atoms that hold in a state of the graph."""
            return sum([1 << position for position, holds in enumerate(atoms) if holds(state)])

        @cache
        def moves(source: int, letter: int) -> list[int]:
            budget.spend(len(edges[source]) * len(atoms))
            return [target for guard, target in edges[source] if guard(letter)]

        self._letter, self._moves = letter, moves

    def successors(self, node: int) -> list[int]:
        width = self.width
        state, source = divmod(node, width)
        moves = self._moves(source, self._letter(state))
        following = (self._graph.successors(state) or [state]) if moves else ()
        self._budget.spend(3 + len(following) * len(moves) // 2)
        return [after * width + target for target in moves for after in following]

    def accepts(self, node: int) -> bool:
        return node % self.width in self._accepting


def counterexample(graph: Graph, formula: f.Formula, budget: Budget) -> Path | None:
    """The product grows in rounds, and each round looks for a cycle in the part that is known.

    Most of it grows breadth-first, which gives short lassos and cannot lose itself in one corner of a huge graph.
    The rest grows depth-first, which finds the cycles that are far away.
    """
    product = _Product(graph, f.negation(formula), budget)
    wide, deep = _breadth_first(0, product.successors, {}), _depth_first(product.successors)
    known: set[int] = set()
    size = _FIRST_ROUND
    while True:
        found = list(islice(wide, size))
        known.update(found)
        complete = len(found) < size
        if not complete:
            known.update(islice(deep, size // _GROWTH))
        if lasso := _lasso(product, lambda node: filter(known.__contains__, product.successors(node))):
            return _path(graph, *([node // product.width for node in part] for part in lasso))
        if complete:
            return None
        size *= _GROWTH


def _breadth_first(start: int, successors: _Successors, parents: dict[int, int]) -> Iterator[int]:
    """Fills `parents` as it goes."""
    parents[start] = start
    queue = [start]
    for node in queue:
        yield node
        for target in successors(node):
            if target not in parents:
                parents[target] = node
                queue.append(target)


def _depth_first(successors: _Successors) -> Iterator[int]:
    seen, stack = set(), [0]
    while stack:
        if (node := stack.pop()) not in seen:
            seen.add(node)
            yield node
            stack += [target for target in successors(node) if target not in seen]


def _route(parents: dict[int, int], node: int) -> list[int]:
    route = [node]
    while parents[route[-1]] != route[-1]:
        route.append(parents[route[-1]])
    return route[::-1]


def _lasso(product: _Product, successors: _Successors) -> tuple[list[int], list[int]] | None:
    """The nodes before a loop and those of the loop: the shortest, among the nearest accepting nodes on a cycle."""
    homes: dict[int, frozenset[int]] = {}
    for component in components([0], successors):
        accepting = list(filter(product.accepts, component))
        if accepting and (len(component) > 1 or component[0] in successors(component[0])):
            homes.update(dict.fromkeys(accepting, frozenset(component)))
    if not homes:
        return None
    parents: dict[int, int] = {}
    nearest = filter(homes.__contains__, _breadth_first(0, successors, parents))
    lassos = [
        (_route(parents, node)[:-1], _shortest_cycle(node, homes[node], successors))
        for node in islice(nearest, min(_LOOPS_COMPARED, len(homes)))
    ]
    return min(lassos, key=lambda lasso: len(lasso[0]) + len(lasso[1]))


def _shortest_cycle(start: int, component: frozenset[int], successors: _Successors) -> list[int]:
    parents: dict[int, int] = {}
    inside = _breadth_first(start, lambda node: filter(component.__contains__, successors(node)), parents)
    return _route(parents, next(node for node in inside if start in successors(node)))


def _path(graph: Graph, stem: list[int], loop: list[int]) -> Path:
    """The same endless run, without the repetitions that only the automaton needed."""
    period = next(n for n in range(1, len(loop) + 1) if len(loop) % n == 0 and loop[n:] == loop[:-n])
    route, start = stem + loop[:period], len(stem)
    while start and route[start - 1] == route[-1]:
        route.pop()
        start -= 1
    return graph.path([*route, route[start]], start) if graph.successors(route[-1]) else graph.path(route)
