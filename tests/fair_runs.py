"""A plain search for fair cycles, against which the checkers' fair verdicts are compared.

It has no symmetry, no bounds and no expansion, and it reads the definitions of docs/semantics.md literally.
"""

from functools import cache

from rpnx.automata.buchi import buchi
from rpnx.automata.components import components
from rpnx.ir import formula as f
from rpnx.ir import semantics
from rpnx.ir.state import Firing


def holds_fairly(model, asked):
    automaton = buchi(f.replace_step_atoms(f.negation(asked.formula), f.Observed))
    steps = cache(lambda state: list(semantics.steps(model, state)))
    successor = cache(lambda state, step: semantics.successor(model, state, step))

    def action(step):
        return (step.name, step.transition.arcs) if isinstance(step, Firing) else step.name

    def is_assumed(strength, step):
        return any(
            own == strength
            and (
                of is None
                or (model.selects_transition(of, step.transition) if isinstance(step, Firing) else step.name in rules)
            )
            for own, of, rules in asked.fair
        )

    def serves(step, wanted):
        if isinstance(step, Firing) or isinstance(wanted, str):
            return action(step) == wanted
        gone = {semantics.match_of(model, step)[place.id] for place in model.rule[step.name].deleted}
        return any(arc.place in gone for arc in wanted[1])

    def is_true(atom, state, step):
        if not isinstance(atom, f.Observed):
            return semantics.holds(model, state, atom)
        if isinstance(atom.atom, f.Fired):
            return isinstance(step, Firing) and model.selects_transition(atom.atom.of, step.transition)
        return step is not None and not isinstance(step, Firing) and step.name in atom.atom.rules

    def leaving(state, phase):
        for step in steps(state) or [None]:
            after = successor(state, step) if step else state
            for guard, target in automaton.edges[phase]:
                if f.truth(guard, lambda atom, step=step: is_true(atom, state, step)):
                    yield step, (after, target)

    nodes = [(model.initial, 0)]
    edges = {nodes[0]: []}
    for node in nodes:
        edges[node] = list(leaving(*node))
        for _, target in edges[node]:
            if target not in edges:
                edges[target] = []
                nodes.append(target)

    def has_fair_cycle(region):
        for component in map(set, components(region, lambda node: [to for _, to in edges[node] if to in region])):
            inner = [step for node in component for step, to in edges[node] if to in component]
            if not inner or not any(phase in automaton.accepting for _, phase in component):
                continue

            @cache
            def is_served(wanted, taken=frozenset(inner) - {None}):
                return any(serves(step, wanted) for step in taken)

            def unserved(state, strength):
                claimed = {action(step) for step in steps(state) if is_assumed(strength, step)}
                return {wanted for wanted in claimed if not is_served(wanted)}

            if set.intersection(*(unserved(state, "weak") for state, _ in component)):
                continue
            allowed = {node for node in component if not unserved(node[0], "strong")}
            if allowed == component or has_fair_cycle(allowed):
                return True
        return False

    return not has_fair_cycle(set(nodes))
