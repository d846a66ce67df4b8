"""Models that come in any size, for benchmarks."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from rpnx.files import shipped
from rpnx.ir.errors import InputError
from rpnx.ir.model import Model
from rpnx.ir.net import Arc, Net, Place, Transition
from rpnx.ir.rule import Rule


def _place(number: int, name: str, tokens: int = 0) -> Place:
    return Place(str(number), name, tokens)


def _transition(number: int, name: str, inputs: Iterable[int], outputs: Iterable[int]) -> Transition:
    arcs = [Arc(str(place), "input") for place in inputs] + [Arc(str(place), "output") for place in outputs]
    return Transition(str(number), name, tuple(arcs))


def _net(*nodes: Place | Transition) -> Net:
    places = tuple(node for node in nodes if isinstance(node, Place))
    return Net(places, tuple(node for node in nodes if isinstance(node, Transition)))


def _checked_name(family: str, size: int, least: int) -> str:
    if size < least:
        raise InputError(f"the family {family} begins at size {least}, so it has no size {size}")
    return f"{family}-{size}"


def _ring(size: int, rule: str, token_on_source: bool) -> Model:
    """The paper's ring with one token, and a rule that reverses the transition before or behind that token."""
    name = _checked_name(f"ring-{rule}", size, 2)
    numbers = range(1, size + 1)
    net = _net(
        *(_place(i, "A", int(i == 1)) for i in numbers),
        *(_transition(size + i, "T", [i], [i % size + 1]) for i in numbers),
    )
    ends = _place(17, "A", int(token_on_source)), _place(20, "A", int(not token_on_source))
    reverse = Rule(rule, _net(*ends, _transition(24, "T", [17], [20])), _net(*ends, _transition(26, "T", [20], [17])))
    return Model(net, (reverse,), name=name)


def ring_r1(size: int) -> Model:
    """The paper's evaluation. It deadlocks."""
    return _ring(size, "r1", token_on_source=True)


def ring_r2(size: int) -> Model:
    """It never deadlocks, and has size * 2**size states."""
    return _ring(size, "r2", token_on_source=False)


def workers(size: int) -> Model:
    """`size` jobs. Up to `size` workers are hired while jobs wait, and retired when idle."""
    name = _checked_name("workers", size, 1)

    def office(queue: int, budget: int) -> tuple[Place, ...]:
        return _place(1, "Queue", queue), _place(2, "Done"), _place(3, "Budget", budget)

    worker = (
        _place(5, "Idle", 1),
        _place(6, "Busy"),
        _transition(7, "start", [1, 5], [6]),
        _transition(8, "finish", [6], [2, 5]),
    )
    hire = Rule("hire", _net(*office(1, 1)), _net(*office(1, 0), *worker))
    retire = Rule("retire", _net(*office(0, 0), *worker), _net(*office(0, 1)))
    return Model(_net(*office(size, size), _transition(4, "submit", [2], [1])), (hire, retire), name=name)


def mesh(size: int) -> Model:
    """`size` radios and one packet. Links come and go, and a NAC forbids a second one."""
    name = _checked_name("mesh", size, 1)
    ends = _place(1, "Node"), _place(2, "Node")
    apart, linked = _net(*ends), _net(*ends, _transition(3, "send", [1], [2]))
    connect = Rule("connect", apart, linked, (_net(*ends, _transition(4, "send", [1], [2])),))
    net = _net(*(_place(i, "Node", int(i == 1)) for i in range(1, size + 1)))
    return Model(net, (connect, Rule("disconnect", linked, apart)), name=name)


def _philosopher(think: int, left: int, right: int) -> tuple[Place | Transition, ...]:
    eat, held = think + 1, [think, left, right]
    return (
        _place(think, "Think", 1),
        _place(eat, "Eat"),
        _transition(think + 2, "take", held, [eat]),
        _transition(think + 3, "put", [eat], held),
    )


def philosophers(size: int) -> Model:
    """Two at a table of `size` seats. A newcomer brings a fork, and one who leaves takes a fork along."""
    name = _checked_name("philosophers", size, 2)
    table = _place(1, "Fork", 1), _place(2, "Fork", 1), _place(4, "Seats", size - 2)
    net = _net(*table, *_philosopher(10, 1, 2), *_philosopher(20, 2, 1))
    forks = _place(1, "Fork"), _place(2, "Fork")
    one = _net(*forks, _place(4, "Seats", 1), *_philosopher(10, 1, 2))
    two = _net(*forks, _place(3, "Fork", 1), _place(4, "Seats"), *_philosopher(10, 1, 3), *_philosopher(20, 3, 2))
    return Model(net, (Rule("join", one, two), Rule("leave", two, one)), name=name)


def production_line(size: int) -> Model:
    """Capra's fault-tolerant production line with 2 * `size` raw pieces."""
    from rpnx.frontends.yaml import read_model

    name = _checked_name("production-line", size, 1)
    example = read_model(shipped("examples") / "production-line.yaml", {"M": size})
    return Model(example.net, example.rules, name=name)


FAMILIES: dict[str, Callable[[int], Model]] = {
    "ring-r1": ring_r1,
    "ring-r2": ring_r2,
    "workers": workers,
    "mesh": mesh,
    "philosophers": philosophers,
    "production-line": production_line,
}
