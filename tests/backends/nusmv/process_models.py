"""Seeded models of processes: places of several names that rules create, wire to a neighbour and delete together.

Slot tables give such places one slot and leave out what follows from that. A stray rule or an incomplete process
often spoils it, in which case they must not.
"""

from dataclasses import replace

from rpnx.ir.model import Model
from rpnx.ir.net import Arc, Net, Place, Transition
from rpnx.ir.rule import Rule
from tests.wired_models import DECORATIONS


def process_model(random, room):
    names = "ABC"[: random.choice([2, 2, 3])]
    marked = random.choice(names)
    inner = [(random.sample(names, 2), random.choice(DECORATIONS)) for _ in range(random.choice([1, 2, 2]))]
    outer = [(random.choice(names), random.choice(names), random.choice(["output", "input", "read"])) for _ in "12"]
    outer = outer[: random.choice([1, 2])]

    def places(*tags):
        return [Place(name + tag, name, int(name == marked)) for tag in tags for name in names]

    def body(tag):
        return [
            Transition(f"i{n}{tag}", f"in{n}", (Arc(first + tag, "input"), Arc(second + tag, "output")), *decoration)
            for n, ((first, second), decoration) in enumerate(inner)
        ]

    def links(tag, other):
        return [
            Transition(f"o{n}{tag}{other}", f"out{n}", (Arc(own + tag, "input"), Arc(its + other, kind)))
            for n, (own, its, kind) in enumerate(outer)
        ]

    def spoiled(transitions):
        """Now and then one is left out, or is there twice."""
        if not transitions or random.random() < 0.85:
            return transitions
        first, *others = random.sample(transitions, len(transitions))
        return others + random.choice([[], [first, replace(first, id="again")]])

    def side(transitions, whole=(), room=0):
        wired = {arc.place for transition in transitions for arc in transition.arcs}
        ends = [replace(place, tokens=0) for place in places("x", "y", "z") if place.id in wired]
        return Net((*ends, *whole, Place("room", "Room", room)), tuple(transitions))

    def kept_alike(left, right):
        """Both get the places of x, y and z that either has."""
        shared = {place.id: place for place in (*left.places, *right.places) if place.id[-1] in "xyz"}
        return [Net(tuple((shared | net.place).values()), net.transitions) for net in (left, right)]

    ring = random.random() < 0.5
    before = links("x", "y") if ring else []
    after = [*body("n"), *links("n", "y"), *(links("x", "n") if ring else [])]
    rules = [Rule("join", *kept_alike(side(before, room=1), side(spoiled(after), places("n"))))]
    if random.random() < 0.8:
        rules.append(Rule("leave", *kept_alike(side(spoiled(after), places("n")), side(before, room=1))))
    if random.random() < 0.5:
        old, new = random.choice(
            [
                (links("x", "y"), links("x", "z")),
                (links("x", "y")[:1], links("x", "z")[:1]),
                (links("x", "y"), links("y", "x")),
                (body("x")[:1], []),
                (body("x")[:1], [replace(body("x")[0], arcs=(body("x")[0].arcs[0], body("y")[0].arcs[1]))]),
            ]
        )
        rules.append(Rule("stray", *kept_alike(side(old), side(new))))
    left = rules[0].left
    if random.random() < 0.3 and all(f"{its}y" in left.place for _, its, _ in outer):
        forbidden = Net((*left.places, *places("m")), (*left.transitions, *links("m", "y")))
        rules[0] = replace(rules[0], nacs=(forbidden,))
    start = spoiled([*body("1"), *body("2"), *links("1", "2"), *links("2", "1")])
    net = Net((*places("1", "2"), Place("room", "Room", room)), tuple(start))
    return Model(net, tuple(rules), surplus=random.choice(["block", "drop"]))
