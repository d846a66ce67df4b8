import random
from dataclasses import dataclass

import pytest

from rpnx.automata import tableau
from rpnx.automata.buchi import Automaton, buchi
from rpnx.automata.components import components
from rpnx.ir import formula as f
from rpnx.ir.bounds import assuming
from rpnx.ir.errors import Unsupported
from tests.automata.lassos import satisfies


@dataclass(frozen=True)
class Letter(f.Atom):
    name: str


P, Q, R = ATOMS = [Letter(name) for name in "pqr"]


def random_formula(rng, depth):
    if not depth or rng.random() < 0.1:
        return rng.choice([*ATOMS * 6, f.TRUE, f.FALSE])
    kind = rng.choice([f.Not, f.Next, f.Globally, f.Finally, f.Until, f.Release, f.Iff, f.And, f.Or] * 2 + [f.Not])
    operands = [random_formula(rng, depth - 1) for _ in range(1 if issubclass(kind, f.Unary) else 2)]
    return kind(tuple(operands)) if issubclass(kind, f.Junction) else kind(*operands)


def accepts(automaton, word, loop):
    def successors(node):
        state, position = divmod(node, len(word))
        following = position + 1 if position + 1 < len(word) else loop
        edges = [edge for edge in automaton.edges[state] if f.truth(edge.guard, word[position].__contains__)]
        return [edge.target * len(word) + following for edge in edges]

    return any(
        node // len(word) in automaton.accepting and (len(component) > 1 or node in successors(node))
        for component in components([0], successors)
        for node in component
    )


@pytest.mark.parametrize("seed", range(4))
def test_it_accepts_exactly_the_lassos_that_satisfy_the_formula(seed):
    rng = random.Random(seed)
    for _ in range(200):
        formula = random_formula(rng, rng.randint(1, 4))
        if rng.random() < 0.3:
            formula = f.negation(assuming(formula, rng.random() < 0.5))
        automaton = buchi(formula)
        for _ in range(12):
            word = [{atom for atom in (*ATOMS, f.CutOff()) if rng.random() < 0.5} for _ in range(rng.randint(1, 5))]
            loop = rng.randrange(len(word))
            expected = satisfies(formula, len(word), loop, lambda atom, position, word=word: atom in word[position])
            assert accepts(automaton, word, loop) == expected, (formula, word, loop)


@pytest.mark.parametrize(
    ("formula", "states"),
    [
        (f.Globally(P), 1),
        (f.Finally(P), 2),
        (f.Until(P, Q), 2),
        (f.Globally(f.Finally(P)), 2),
        (f.Finally(f.Globally(f.Finally(f.Globally(P)))), 2),
        (f.Globally(f.implies(P, f.Finally(Q))), 2),
        (f.all_of(f.Globally(f.Finally(atom)) for atom in ATOMS), 4),
    ],
)
def test_common_formulas_get_their_textbook_size(formula, states):
    assert len(buchi(formula).edges) == states


def test_a_contradiction_has_no_edge():
    assert buchi(f.all_of([f.Globally(P), f.Finally(f.Not(P))])) == Automaton(((),), frozenset())


def test_it_gives_up_past_the_work_limit(monkeypatch):
    monkeypatch.setattr(tableau, "WORK_LIMIT", 100_000)
    with pytest.raises(Unsupported, match="too large"):
        buchi(f.all_of(f.Finally(Letter(str(number))) for number in range(30)))


def test_components_come_after_those_that_they_lead_to():
    graph = {0: [1, 4], 1: [2], 2: [1, 3], 3: [], 4: [0, 3], 5: [4]}
    assert [sorted(component) for component in components([0, 5], graph.get)] == [[3], [1, 2], [0, 4], [5]]
