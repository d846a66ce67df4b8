"""Models that try an encoding with slots, and what the reference step function says of them."""

from dataclasses import replace

import pytest

import rpnx
from rpnx.ir import semantics
from rpnx.ir.bounds import Overflow, pool_overflow
from rpnx.verify.traces.replay import replay
from tests.needs import ROOT

PHILOSOPHERS = ROOT / "examples/philosophers.yaml"


def loads(text):
    return rpnx.loads(f"rpnx: 1\n{text}")


def philosophers(seats):
    return rpnx.load(PHILOSOPHERS, parameters={"SEATS": seats})


def philosophers_in_shared_pools():
    return replace(philosophers(3), interchangeable=frozenset({"f", "g", "t1", "e1", "t2", "e2"}))


def equal_arcs(empty, room):
    """Two places `A` have a token, and `empty` more have none."""
    others = ", ".join(f"A#{3 + n}: 0" for n in range(empty))
    return loads(f"places: {{A#1: 1, A#2: 1, {others}, Room: {room}}}{_WIRING}")


_WIRING = """
rules:
  wire:
    move: Room ->
    create: {t: {arcs: "->", read: A#x + A#y, label: "true", renew: toggle}}
  widen:
    delete: {t: {arcs: "->", read: A#x + A#y, label: "false", renew: toggle}}
    create: {u: A#z + y + x -> }
    unless: {u: x + y + z -> }
  unwire:
    delete: {u: A#x + A#y + A#z -> }
"""


def updates(swap_when):
    return loads(_UPDATES.replace("GUARD", swap_when))


_UPDATES = """
places: {a: {tokens: 2, capacity: 3}, b: 1, Spare: 1}
transitions: {shift: b -> a}
rules:
  swap: {update: {a: b, b: a}, when: GUARD}
  open: {move: Spare ->, create: {Box: 0}, update: {Box: a, a: 0}}
  renew: {delete: {Box#old: 0}, create: {Box#new: 0}, update: {new: old - 1, b: b + 1}, when: "tokens(a, b) < 3"}
"""

COUNTING_COPIES = loads("""
places: {A#1: 1, A#2: 0}
transitions:
  t#a: {arcs: "->", read: "1", label: "0", renew: count}
  t#b: {arcs: "->", read: "1", label: "0", renew: count}
  t#c: {arcs: "->", read: "1", label: "none", renew: count}
rules:
  pair:
    delete:
      t#a: {arcs: "->", read: A#x, label: "2", renew: count}
      t#b: {arcs: "->", read: x, label: "2", renew: count}
""")

HELD_PLACE = loads("""
places: {A#1: 0, A#2: 0, A#3: 0}
transitions: {hold: {arcs: "->", inhibitor: "2"}}
rules: {drop: {delete: {A: 0}}}
""")

DWINDLING = loads("""
places: {A#1: 1, A#2: 1, A#3: 1}
rules:
  take: {move: A ->}
  never: {keep: {A#x: 0, A#y: 0}, unless: {A#z: 0}}
""")

IDLING = loads("places: {a: 1}\ntransitions: {once: a ->}\nrules: {idle: {when: tokens(a) == 0}}")


def growing(rule):
    return loads(f"places: {{a: 0, b: 0}}\nrules: {{grow: {rule}}}")


# A model, the bound of Bounds(2, 3, 255) that it passes, and the steps until then.
CUT_OFFS = pytest.mark.parametrize(
    ("model", "overflow", "steps"),
    [
        (growing("{create: {New: 0}}"), pool_overflow("New", "grow"), 2),
        (growing("{create: {t: a ->}}"), Overflow("copies", "'t' at one place"), 3),
        (growing("{update: {b: 2 * b + 1}}"), Overflow("tokens", "'b'"), 8),
    ],
    ids=["pool", "copies", "tokens"],
)


def reachable_states(model):
    states, seen = [model.initial], {model.initial}
    for state in states:
        for after in (semantics.successor(model, state, step) for step in semantics.steps(model, state)):
            if after not in seen:
                seen.add(after)
                states.append(after)
    return states


def assert_as_the_reference(model, count, invariants, answers):
    """The count is right, and so is each verdict; a counterexample replays and ends where the invariant fails."""
    states = reachable_states(model)
    assert count.states == len(states), count
    for asked, answer in zip(invariants, answers, strict=True):
        assert answer.holds == all(semantics.holds(model, state, asked.formula) for state in states), asked
        assert answer.holds or not semantics.holds(model, replay(model, answer.path).states[-1], asked.formula), asked
    assert {answer.holds for answer in answers} in (set(), {True, False})
