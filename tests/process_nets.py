"""Random nets without rules that invite reductions: processes with long private stretches, which now and then meet."""

from dataclasses import replace
from random import Random

from rpnx import DEADLOCK_FREE, Arc, Model, Net, Place, Property, Transition
from rpnx.ir import formula as f
from rpnx.ir import semantics


def process_net(random):
    places, moves = [], []
    for process in range(random.randint(1, 3)):
        own = [f"p{process}_{n}" for n in range(random.randint(2, 6))]
        places += [Place(id_, tokens=random.choice([1, 1, 1, 2]) * (id_ == own[0])) for id_ in own]
        ends = [*zip(own, [*own[1:], own[0]][: len(own) - (random.random() < 0.3)], strict=False)]
        ends += [(random.choice(own), random.choice(own)) for _ in range(random.randint(0, 2))]
        moves += [[Arc(source, "input"), Arc(target, "output")] for source, target in ends]
    for n in range(random.randint(0, 3)):
        places.append(Place(f"s{n}", tokens=random.choice([0, 0, 1, 2]), capacity=random.choice([None] * 5 + [2])))
        weight = random.choice([1, 1, 1, 2])
        for kind in ("input", "output", *random.sample(["input", "output", "read", "inhibitor"], random.randint(0, 1))):
            random.choice(moves).append(Arc(f"s{n}", kind, weight))
    if random.random() < 0.4:
        moves[-1] = moves[-1] + moves.pop(random.randrange(len(moves) - 1)) if len(moves) > 2 else moves[-1]
    for _ in range(random.choice([0, 0, 1, 2])):
        kind = random.choice(["read", "read", "inhibitor", "inhibitor", "reset"])
        random.choice(moves).append(Arc(random.choice(places).id, kind))
    transitions = [Transition(f"t{n}", arcs=tuple(arcs)) for n, arcs in enumerate(moves)]
    if random.random() < 0.1:
        transitions[0] = replace(transitions[0], priority=1)
    return Model(Net(tuple(places), tuple(transitions)), capacity=random.choice(["before", "after"]))


def states_of(model, most):
    """None if there are more."""
    seen, waiting = {model.initial}, [model.initial]
    for state in waiting:
        new = {semantics.successor(model, state, step) for step in semantics.steps(model, state)} - seen
        seen |= new
        waiting += new
        if len(seen) > most:
            return None
    return len(seen)


def atom(random, model):
    if random.random() < 0.3:
        return random.choice([f.Enabled(), *(f.Fireable(f.Selection((t.id,))) for t in model.net.transitions)])
    places = random.sample(model.net.places, random.choice([1, 1, 2]))
    terms = tuple((random.choice([1, 1, -1]), f.Quantity("tokens", f.Selection((place.id,)))) for place in places)
    return f.Compare(f.Sum(terms), random.choice(list(f.RELATIONS)), f.Sum((), random.choice([0, 0, 1, 1, 2])))


def formula(random, atoms, kind, depth, with_next):
    if not depth:
        return random.choice([lambda part: part, f.Not])(random.choice(atoms))
    left, right = (formula(random, atoms, kind, below, with_next) for below in (depth - 1, random.randrange(depth)))
    if kind == "invariant" or random.random() < 0.3:
        return random.choice(
            [f.all_of([left, right]), f.any_of([left, right]), f.implies(left, right), f.Iff(left, right)]
        )
    paths = [
        f.Finally(left),
        f.Globally(left),
        f.Until(right, left),
        f.Release(left, right),
        *[f.Next(left)] * with_next,
    ]
    path = random.choice(paths)
    return random.choice([f.ForAll, f.Exists])(path) if kind == "ctl" else path


def process_case(seed, formulas=4, most_states=300):
    """A model, its number of states, and so many formulas of each logic. Each looks at little of the net."""
    random = Random(seed)
    while (states := states_of(model := process_net(random), most_states)) is None or states < 4:
        pass
    asked = [DEADLOCK_FREE]
    for kind in ("invariant", "ltl", "ctl") * formulas:
        atoms = [atom(random, model) for _ in range(random.randint(1, 3))]
        depth = random.randint(0, 2) if kind == "invariant" else random.randint(1, 3)
        asked.append(Property(kind, formula(random, atoms, kind, depth, random.random() < 0.3), f"{kind} {len(asked)}"))
    return model, states, asked
