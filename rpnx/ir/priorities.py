"""Priorities as formulas whose atoms ignore them, as those of a guard do.

So a checker that can test a guard needs nothing more: a step's guard gains `unrivalled`, and a property is `spelt_out`.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from rpnx.ir import formula as f
from rpnx.ir.model import Model


class Priorities:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._names: dict[int, dict[str, None]] = defaultdict(dict)
        self._rules: dict[int, list[str]] = defaultdict(list)
        if model.has_priorities:
            for transition in (transition for net in model.source_nets for transition in net.transitions):
                self._names[transition.priority][transition.name] = None
            for rule in model.rules:
                self._rules[rule.priority].append(rule.name)

    def unrivalled(self, priority: int) -> f.Formula:
        """No step of a higher priority is ready."""
        return f.negation(f.any_of(self._ready(higher) for higher in self._model.priorities if higher > priority))

    def spelt_out(self, formula: f.Formula) -> f.Formula:
        return f.replace_atoms(formula, self._possible) if self._model.has_priorities else formula

    def _ready(self, priority: int) -> f.Formula:
        return f.any_of([self._fireable(None, priority), _applicable(self._rules[priority])])

    def _possible(self, atom: f.Atom) -> f.Formula:
        levels = self._model.priorities
        match atom:
            case f.Fireable(selection):
                ready = [self._fireable(selection, priority) for priority in levels]
            case f.Applicable(rules):
                ready = [_applicable([rule for rule in self._rules[priority] if rule in rules]) for priority in levels]
            case _:
                return atom
        return f.any_of(f.all_of([test, self.unrivalled(level)]) for test, level in zip(ready, levels, strict=True))

    def _fireable(self, selection: f.Selection | None, priority: int) -> f.Formula:
        names = self._names[priority]
        names_asked, ids, wirings, _ = selection or f.Selection(tuple(names))
        chosen = f.Selection(
            tuple(name for name in names_asked if name in names),
            tuple(id_ for id_ in ids if self._model.shape(id_).name in names),
            tuple(wiring for wiring in wirings if wiring.name in names),
            priority,
        )
        return f.Fireable(chosen) if chosen.names or chosen.ids or chosen.wirings else f.FALSE


def _applicable(rules: list[str]) -> f.Formula:
    return f.Applicable(tuple(rules)) if rules else f.FALSE


def without_priorities(model: Model) -> Model:
    level = model.with_transitions(lambda transition, _: replace(transition, priority=0))
    return replace(level, rules=tuple(replace(rule, priority=0) for rule in level.rules))
