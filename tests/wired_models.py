"""Seeded models of thousands of states, whose rules create places and wire them to each other.

Every rule pays from a place `Budget` for the nodes and tokens that it adds, and is refunded for what it takes away. No
transition adds a token. So each model is finite, and its budget sets its size.
"""

from dataclasses import replace
from functools import cache
from random import Random

import rpnx
from rpnx.ir import formula as f
from rpnx.ir.model import Model
from rpnx.ir.net import Arc, Net, Place, Transition
from rpnx.ir.rule import Rule, Update

FEWEST_STATES, MOST_STATES = 1_001, 6_000
DECORATIONS = [("", "id")] * 12 + [("x", "id"), ("true", "toggle"), ("0", "count")]


def transition(random, id_, places, first=None):
    """It moves a token, or two at once, and may also test a place."""
    ids = [p.id for p in places]
    others = [other for other in ids if other != first]
    ends = [first, random.choice(others or ids)] if first else random.sample(ids, 2) if len(ids) > 1 else ids * 2
    random.shuffle(ends)
    arcs = [Arc(ends[0], "input"), Arc(ends[1], "output")]
    if random.random() < 0.15:
        arcs += [Arc(random.choice(ids), "input"), Arc(random.choice(ids), "output")]
    if random.random() < 0.15:
        arcs.append(Arc(random.choice(ids), random.choice(["read", "inhibitor", "inhibitor", "reset"])))
    return Transition(id_, random.choice("TTTU"), tuple(arcs), *random.choice(DECORATIONS))


def left_side(random, source):
    transitions = random.sample(source.transitions, min(len(source.transitions), random.choice([0, 1, 1, 1, 2])))
    wired = {arc.place for t in transitions for arc in t.arcs}
    if not wired or random.random() < 0.2:
        wired |= {p.id for p in random.sample(source.places, min(len(source.places), random.choice([1, 2])))}
    places = [replace(p, tokens=int(random.random() < 0.15)) for p in source.places if p.id in wired]
    return Net(tuple(places), tuple(transitions))


def rewrite(random, tag, source, kinds, creates):
    left = left_side(random, source)
    created = [
        replace(random.choice(kinds), id=f"{tag}p{n}", tokens=int(random.random() < 0.3))
        for n in range(random.choice([1, 1, 2]) if creates else 0)
    ]
    places = [*left.places, *created]
    fresh = [transition(random, f"{tag}t{p.id}", places, p.id) for p in created]
    fresh += [transition(random, f"{tag}t{n}", places) for n in range(random.choice([0, 1, 1] if creates else [1]))]
    right = Net(tuple(places), (*(t for t in left.transitions if random.random() < 0.4), *fresh))
    nacs = []
    if random.random() < (0.2 if creates else 0.7):
        forbidden = [replace(p, tokens=int(random.random() < 0.2)) for p in created]
        nacs.append(Net((*left.places, *forbidden), (*left.transitions, *fresh)))
    return Rule(tag, left, right, tuple(nacs))


def with_guard_or_update(random, rule):
    if rule.deleted and rule.kept and random.random() < 0.6:
        gone, heir = random.choice(rule.deleted), random.choice(rule.kept)
        both = f.Sum(((1, f.Matched(gone.id)), (1, f.Matched(heir.id))), -gone.tokens)
        return replace(rule, updates=(Update(heir.id, both),))
    watched = f.Sum(((1, f.Matched(random.choice(rule.left.places).id)),))
    return replace(rule, when=f.Compare(watched, random.choice(["<=", "!="]), f.Sum((), 1)))


def weight(net):
    return len(net.places) + len(net.transitions) + sum(p.tokens for p in net.places)


def paying(rule):
    cost = weight(rule.right) - weight(rule.left)

    def beside_budget(net, tokens):
        return Net((*net.places, Place("budget", "Budget", max(tokens, 0))), net.transitions)

    if not cost:
        return rule
    nacs = tuple(beside_budget(nac, cost) for nac in rule.nacs)
    return replace(rule, left=beside_budget(rule.left, cost), right=beside_budget(rule.right, -cost), nacs=nacs)


def wired_model(random):
    """Without its budget."""
    kinds = [Place("a", "A", 0, random.choice([None, None, 1, 2]))] * 2 + [Place("b", "B")]
    places = [replace(random.choice(kinds), id=f"p{n}", tokens=int(n < 2)) for n in range(random.choice([2, 2, 3]))]
    start = Net(tuple(places), tuple(transition(random, f"t{n}", places) for n in range(random.choice([1, 2, 3]))))
    rules = []
    for number in range(random.choice([1, 2, 2])):
        source = random.choice([start, *(rule.right for rule in rules)])
        rules.append(rewrite(random, f"r{number}", source, kinds, creates=number == 0 or random.random() < 0.5))
        if random.random() < 0.7:
            rules.append(Rule(f"undo{number}", rules[-1].right, rules[-1].left))
    rules = [with_guard_or_update(random, rule) if random.random() < 0.2 else rule for rule in rules]
    options = {"capacity": random.choice(["before", "after"]), "surplus": random.choice(["block", "block", "drop"])}
    return Model(start, tuple(map(paying, rules)), **options)


def with_budget(model, tokens):
    return replace(model, net=Net((*model.net.places, Place("budget", "Budget", tokens)), model.net.transitions))


@cache
def large_model(seed):
    """A model and its states. `native` finds a budget that fits, and the caller compares its count with the others'."""
    random = Random(seed)
    while True:
        model, states = wired_model(random), 0
        step = max(2, model.rules[0].left.places[-1].tokens)  # what the first rule costs
        for budget in range(2 * step, 7 * step, step):
            before, sized = states, with_budget(model, budget)
            states = rpnx.states(sized, checkers="native", memory="96M", timeout=900).states
            if states is None or states > MOST_STATES or states == before:
                break
            if states >= FEWEST_STATES:
                return sized, states
