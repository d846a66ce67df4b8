"""A run as its first state and what each step changes, in a form that is quick to pickle."""

from __future__ import annotations

import pickle
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from rpnx.ir.allocation import collector_paused
from rpnx.ir.state import Firing, LiveArc, PlaceId, State, Step, Structure, TransitionValue


class _Rewired(NamedTuple):
    gone: set[PlaceId]
    born: set[PlaceId]
    copies: dict[TransitionValue, int]
    """Only the counts that have changed."""
    tokens: tuple[int, ...]


class Run(NamedTuple):
    structure: bytes
    tokens: tuple[int, ...]
    hops: list[tuple[int | Step, dict[int, int] | _Rewired]]
    """The firing of a transition of the first structure is its number there. A firing that leaves the structure as it
    is comes with the new tokens by position."""


@collector_paused()
def pack(states: Sequence[State], steps: Sequence[Step]) -> Run:
    first = states[0].structure
    packed, numbers = _packed(first)
    run = Run(packed, states[0].tokens, [])
    for step, before, after in zip(steps, states, states[1:], strict=False):
        if isinstance(step, Firing) and before.structure is after.structure:
            positions = [after.structure.position[arc.place] for arc in step.transition.arcs]
            tokens = {position: after.tokens[position] for position in positions}
            run.hops.append((numbers.get(step.transition, step), tokens))
        else:
            run.hops.append((step, _rewired(before.structure, after)))
    return run


@collector_paused()
def unpack(run: Run) -> tuple[tuple[State, ...], tuple[Step, ...]]:
    structure = _unpacked(run.structure)
    values, tokens = list(structure.copies), list(run.tokens)
    states, steps = [State(structure, run.tokens)], []
    for step, after in run.hops:
        steps.append(Firing(values[step]) if isinstance(step, int) else step)
        if isinstance(after, _Rewired):
            places = [place for place in structure.places if place not in after.gone]
            structure, tokens = Structure([*places, *after.born], structure.copies | after.copies), list(after.tokens)
        else:
            for position, count in after.items():
                tokens[position] = count
        states.append(State(structure, tuple(tokens)))
    return tuple(states), tuple(steps)


def _rewired(before: Structure, after: State) -> _Rewired:
    old, new, copies = set(before.places), set(after.structure.places), after.structure.copies
    changed = {value: copies.get(value, 0) for value, _ in before.copies.items() ^ copies.items()}
    return _Rewired(old - new, new - old, changed, after.tokens)


# All the traces of a check begin in one structure, so each side does this work once.
@lru_cache(maxsize=1)
def _packed(structure: Structure) -> tuple[bytes, dict[TransitionValue, int]]:
    """As plain tuples, since pickle makes a call in Python for each named one."""
    arcs: dict[LiveArc, int] = {}
    rows = [
        (name, label, renew, [arcs.setdefault(arc, len(arcs)) for arc in own], priority, timing, count)
        for (name, label, renew, own, priority, timing), count in structure.copies.items()
    ]
    ends = [(structure.position[place], kind, weight) for place, kind, weight in arcs]
    numbers = {value: number for number, value in enumerate(structure.copies)}
    return pickle.dumps((list(map(tuple, structure.places)), ends, rows)), numbers


@lru_cache(maxsize=1)
def _unpacked(packed: bytes) -> Structure:
    ids, ends, rows = pickle.loads(packed)
    places = [PlaceId(*place) for place in ids]
    arcs = [LiveArc(places[position], kind, weight) for position, kind, weight in ends]
    copies = {
        TransitionValue(name, label, renew, tuple([arcs[number] for number in own]), priority, timing): count
        for name, label, renew, own, priority, timing, count in rows
    }
    return Structure(places, copies)
