"""Rules and NACs that can never match, because neither the net nor a rule that can match has a node that they need."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from rpnx.frontends.warnings.available_nodes import AvailableNodes, Kind, Need
from rpnx.frontends.warnings.notices import Notices
from rpnx.ir.errors import suggestion
from rpnx.ir.model import Model
from rpnx.ir.rule import Rule

_MOST_EXPLAINED = 10
"""Finding the nearest name takes a pass over the net."""


def note_dead_rules(model: Model, notices: Notices) -> None:
    if not model.rules_and_patterns:
        return
    available = AvailableNodes(model.net, fires=True)
    dead = never_matching(model, available)
    makers = {need.kind: name for name in reversed(dead) for need in _made(model.rule[name], available)}
    findings = _findings(model, available, dead)
    for rule, claim, need in islice(findings, _MOST_EXPLAINED):
        if need.kind in makers:
            hint = f"; rule {makers[need.kind]!r} would create one, but can never match"
        else:
            hint = "" if available.has_name(need) else suggestion(need.node.name, available.names(need.node_type))
        notices.add(f"{claim}: {available.cause(need)}{hint}", location=need.node.location or rule.location)
    for rule, _, _ in findings:
        notices.add("further rules or NACs can never match", f"rule {rule.name!r}", rule.location)


def never_matching(model: Model, available: AvailableNodes) -> dict[str, Need]:
    """The names of those rules, each with a need that stays unmet. `available` gains what the other rules make."""
    unmet = {rule.name: available.needs(rule.left)[::-1] for rule in model.rules}
    waiting: dict[Kind, list[Rule]] = defaultdict(list)
    ready = list(model.rules)
    while ready:
        rule = ready.pop()
        needs = unmet[rule.name]
        while needs and available.meets(needs[-1]):
            needs.pop()
        if needs:
            waiting[needs[-1].kind].append(rule)
        else:
            for kind in available.admit(rule):
                ready += waiting.pop(kind, ())
    return {name: needs[-1] for name, needs in unmet.items() if needs}


def _made(rule: Rule, available: AvailableNodes) -> list[Need]:
    matched = {need.kind for need in available.needs(rule.left)}
    return [need for need in available.needs(rule.right) if need.kind not in matched]


def _findings(model: Model, available: AvailableNodes, dead: dict[str, Need]) -> Iterator[tuple[Rule, str, Need]]:
    lacks = dead | {pattern.name: need for pattern in model.patterns if (need := available.lack(pattern.left))}
    spared = {rule.origin for rule in model.rules_and_patterns if rule.name not in lacks}
    for rule in {rule.origin: rule for rule in model.rules_and_patterns}.values():
        if rule.origin not in spared:
            yield (
                rule,
                f"{'rule' if rule.name in dead else 'pattern'} {rule.origin!r} can never match",
                lacks[rule.name],
            )
        if rule.name in lacks or rule.variant_of is not None:
            continue
        possible = set(map(id, rule.possible_nacs))
        for number, nac in enumerate(rule.nacs, 1):
            if id(nac) in possible and (need := available.lack(nac)):
                which = f"NAC {number}" if len(rule.nacs) > 1 else "the NAC"
                yield rule, f"{which} of rule {rule.name!r} never matches, so it forbids nothing", need
