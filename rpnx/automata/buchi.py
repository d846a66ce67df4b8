"""Büchi automata for LTL formulas."""

from __future__ import annotations

from collections import defaultdict
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

from rpnx.automata.components import components
from rpnx.automata.tableau import Move, Tableau, bits
from rpnx.ir import formula as f
from rpnx.ir.budget import Spend


class Edge(NamedTuple):
    guard: f.Formula
    """A state formula, read in the present state of the path."""
    target: int


class Automaton(NamedTuple):
    """It starts in state 0, and accepts a path on which it can visit `accepting` for ever."""

    edges: tuple[tuple[Edge, ...], ...]
    accepting: frozenset[int]


_Moves = list[list[Move]]


def buchi(formula: f.Formula, spend: Spend | None = None) -> Automaton:
    """The automaton for exactly the paths that satisfy an LTL formula. Raises `Unsupported` if it is too large.

    Every state can reach an accepting cycle, but for the start of an automaton that has no edge.
    """
    tableau = Tableau(formula, spend)
    moves, _ = _merged(tableau, _useful(tableau.moves), set())
    moves, accepting = _merged(tableau, *_degeneralised(tableau, moves))
    edges = []
    for leaving in moves:
        guards = defaultdict(list)
        for move in leaving:
            guards[move.target].append(tableau.guard(move.literals))
        edges.append(tuple(Edge(f.any_of(guards[target]), target) for target in sorted(guards)))
    return Automaton(tuple(edges), frozenset(accepting))


def _accepting_components(moves: _Moves) -> dict[int, tuple[int, list[int]]]:
    """For each state on an accepting cycle: its component, and the untils that can be put off in there."""
    found = {}
    for component in components([0], lambda state: [move.target for move in moves[state]]):
        members = set(component)
        postponed = [move.postponed for state in component for move in moves[state] if move.target in members]
        if postponed and not reduce(and_, postponed):
            found.update(dict.fromkeys(component, (component[0], list(bits(reduce(or_, postponed))))))
    return found


def _useful(moves: _Moves) -> _Moves:
    """Without the moves after which nothing can be accepted."""
    useful = set(_accepting_components(moves))
    for component in components([0], lambda state: [move.target for move in moves[state]]):
        if any(move.target in useful for state in component for move in moves[state]):
            useful.update(component)
    return [[move for move in leaving if move.target in useful] for leaving in moves]


def _degeneralised(tableau: Tableau, moves: _Moves) -> tuple[_Moves, set[int]]:
    """Move acceptance to the states. Each one counts the untils of its own component that have been met in turn."""
    home = _accepting_components(moves)

    def entered(state: int) -> tuple[int, int]:
        return state, len(home[state][1]) if state in home else -1

    def followed(state: int, met: int, move: Move) -> tuple[int, int]:
        if state not in home or move.target not in home or home[state][0] != home[move.target][0]:
            return entered(move.target)
        untils = home[state][1]
        met = 0 if met == len(untils) else met
        while met < len(untils) and not move.postponed & untils[met]:
            met += 1
        return move.target, met

    states = [entered(0)]
    numbers = {states[0]: 0}
    result: _Moves = []
    for state, met in states:
        tableau.spend(30 * len(moves[state]))
        result.append([])
        for move in moves[state]:
            target = followed(state, met, move)
            if numbers.setdefault(target, len(states)) == len(states):
                states.append(target)
            result[-1].append(Move(move.literals, numbers[target], 0))
    return result, {number for pair, number in numbers.items() if pair[0] in home and pair == entered(pair[0])}


def _merged(tableau: Tableau, moves: _Moves, accepting: set[int]) -> tuple[_Moves, set[int]]:
    """One state for each class of bisimilar ones that can be reached."""

    def leaving(state: int) -> tuple[Move, ...]:
        ways = defaultdict(list)
        for literals, target, postponed in moves[state]:
            ways[classes[target], postponed].append(literals)
        tableau.spend(20 * len(moves[state]) + 20)
        return tuple(Move(literals, *way) for way in sorted(ways) for literals in tableau.weakest(ways[way]))

    classes, count = [int(state in accepting) for state in range(len(moves))], 0
    while count < (count := len(set(classes))):
        signatures: dict[tuple[int, tuple[Move, ...]], int] = {}
        classes = [signatures.setdefault((old, leaving(state)), len(signatures)) for state, old in enumerate(classes)]
    members = {number: state for state, number in enumerate(classes)}
    states, numbers = [0], {classes[0]: 0}
    result: _Moves = []
    for state in states:
        result.append([])
        for move in leaving(state):
            if numbers.setdefault(move.target, len(states)) == len(states):
                states.append(members[move.target])
            result[-1].append(move._replace(target=numbers[move.target]))
    return result, {number for number, state in enumerate(states) if state in accepting}
