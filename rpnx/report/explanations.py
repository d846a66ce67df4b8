"""Why a rule does not apply or a step is not possible, in the user's names."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice

from rpnx.frontends.warnings.available_nodes import AvailableNodes, Need
from rpnx.ir import formula as f
from rpnx.ir import semantics
from rpnx.ir.budget import Budget, Exhausted
from rpnx.ir.expansion import has_choices
from rpnx.ir.matching import Match, matches
from rpnx.ir.model import Model
from rpnx.ir.net import Net
from rpnx.ir.rule import Rule
from rpnx.ir.semantics import Obstacle
from rpnx.ir.state import Firing, PlaceId, State, Step, TransitionValue, value_of

_MOST_MATCHES = 200
_SPARE_WORK = 20_000
"""How many nodes one search may try, beyond a few passes over the state."""
_MOST_LISTED = 4
_TESTS = ("dangling", "surplus", "nac", "guard", "negative", "capacity")
"""In the order of `semantics.obstacle`, so a match that fails a later one came nearer."""


def deadlock_reasons(model: Model, state: State) -> list[str]:
    """A line `rule: reason` for each rule that does not apply, by its nearest miss. The text is not yet escaped."""
    available = cache(lambda: AvailableNodes(model.net_of(state.structure), fires=False))
    reasons = ((rule.name, _Misses(model, state, rule).nearest(available)) for rule in model.rules)
    return [f"{name}: {reason}" for name, reason in reasons if reason]


def refusal(model: Model, state: State, step: Step) -> str:
    """Why `semantics.allows` turns down this step, whose rule and pools are the model's."""
    places = [arc.place for arc in step.transition.arcs] if isinstance(step, Firing) else step.places
    if absent := [place for place in places if place not in state.structure.position]:
        return f"there is no place {model.place_title(absent[0])}"
    if semantics.is_ready(model, state, step):
        own = semantics.priority_of(model, step)
        rival = semantics.outranking(model, state, own)
        assert rival is not None, "only its priority can rule out a step that is ready"
        return f"{rival.name} is possible, whose priority {semantics.priority_of(model, rival)} is above its {own}"
    if isinstance(step, Firing):
        return _disabled(model, state, step.transition)
    return _Misses(model, state, model.rule[step.rule]).at(semantics.match_of(model, step))


def _disabled(model: Model, state: State, transition: TransitionValue) -> str:
    if transition not in state.structure.copies:
        return "there is no such transition"
    for place, kind, weight in transition.arcs:
        title, tokens = model.place_title(place), state.tokens_on(place)
        if kind in ("input", "read") and tokens < weight:
            return f"too few tokens: {title} has {tokens}, needs {weight}"
        if kind == "inhibitor" and tokens >= weight:
            return f"inhibitor arc: {title} has {tokens}, needs fewer than {weight}"
    return "it would pass the capacity of an output place"


class _Misses:
    """The ways in which one rule fails in one state."""

    def __init__(self, model: Model, state: State, rule: Rule) -> None:
        self.model, self.state, self.rule = model, state, rule
        self.title = model.place_title
        self.outline = Net(tuple(replace(place, tokens=0) for place in rule.left.places), rule.left.transitions)
        self.size = len(state.structure.places) + len(state.structure.copies)
        self.budget = Budget()

    def nearest(self, available: Callable[[], AvailableNodes]) -> str | None:
        """None if the rule applies."""
        blocked: list[tuple[Match, Obstacle]] = []
        with suppress(Exhausted):
            for match in self._matches(self.rule.left):
                obstacle = semantics.obstacle(self.model, self.state, self.rule, match, self._spend)
                if obstacle is None:
                    return None
                blocked.append((match, obstacle))
                self._spend(self.size * (self.rule.when != f.TRUE))
        if blocked:
            reason = self._blocked(*max(blocked, key=lambda miss: _TESTS.index(miss[1].kind)))
            return reason + "; its other matches fail too" * (len(blocked) > 1)
        outlines: list[Match] = []
        with suppress(Exhausted):
            outlines.extend(self._matches(self.outline))
        if short := [match for match in outlines if self._shortfall(match)]:
            return self._too_few(min(short, key=lambda match: sum(self._shortfall(match).values())))
        if not has_choices(self.rule) and (need := available().lack(self.outline)):
            return f"no match: {self._absence(need, available()) or available().cause(need)}"
        with suppress(Exhausted):
            if not outlines and (unjoined := self._unjoined()):
                return unjoined
        if not outlines and self.budget.left >= 0:
            return "no match: too few places have the names that it asks for"
        return "no applicable match; there are too many candidates to find the nearest"

    def at(self, match: Match) -> str:
        if len(set(match.values())) < len(match):
            return "it matches one place twice"
        if next(matches(self.model, self.outline, self.state, match), None) is None:
            return "the rule's left side does not match there"
        if self._shortfall(match):
            return self._too_few(match)
        obstacle = semantics.obstacle(self.model, self.state, self.rule, match)
        assert obstacle is not None
        return self._blocked(match, obstacle)

    def _absence(self, need: Need, available: AvailableNodes) -> str | None:
        """Why no node has this name now, if the model has such nodes. The name is then no slip."""

        def bears_name(net: Net) -> bool:
            nodes = net.places if need.node_type == "place" else net.transitions
            return any(node.name == need.node.name for node in nodes)

        if available.has_name(need):
            return None
        nodes = f"{need.node_type} named {need.node.name!r}"
        if bears_name(self.model.net):
            return f"every {nodes} has been deleted"
        maker = next((r.name for r in self.model.rules if bears_name(r.right) and not bears_name(r.left)), None)
        return maker and f"there is no {nodes} at this point; rule {maker!r} creates one"

    def _spend(self, work: int) -> None:
        self.budget.spend(work + 1)

    def _matches(self, pattern: Net) -> Iterator[Match]:
        """Each search has its own allowance."""
        self.budget.left = _SPARE_WORK + 4 * self.size
        return islice(matches(self.model, pattern, self.state, spend=self._spend), _MOST_MATCHES)

    def _unjoined(self) -> str | None:
        """Every node is there, so some transition does not meet those before it."""
        transitions = self.outline.transitions

        def fails(last: int) -> bool:
            return next(self._matches(replace(self.outline, transitions=transitions[: last + 1])), None) is None

        first = bisect_left(range(len(transitions)), True, key=fails)
        if first == len(transitions):
            return None
        others = _listed([repr(transition.name) for transition in transitions[:first]])
        return f"no match: no transition {transitions[first].name!r} is joined to {others} as the rule draws it"

    def _shortfall(self, match: Match) -> dict[str, int]:
        missing = {place.id: place.tokens - self.state.tokens_on(match[place.id]) for place in self.rule.left.places}
        return {place: tokens for place, tokens in missing.items() if tokens > 0}

    def _too_few(self, match: Match) -> str:
        needs = self.rule.left.place
        short = [f"{self._has(match[place])}, needs {needs[place].tokens}" for place in self._shortfall(match)]
        return "too few tokens: " + _listed(short, "; ")

    def _has(self, place: PlaceId) -> str:
        return f"{self.title(place)} has {self.state.tokens_on(place)}"

    def _blocked(self, match: Match, obstacle: Obstacle) -> str:
        rule = self.rule
        if obstacle.place is None:
            where = f" at {_listed([self.title(match[place]) for place in rule.left.place])}" if match else ""
            if obstacle.nac is None:
                return f"its guard fails{where}: {self._false_part(match)}"
            which = f"NAC {obstacle.nac + 1}" if len(rule.nacs) > 1 else "its NAC"
            return f"{which} forbids it{where}: {self._forbidden(rule.nacs[obstacle.nac], match)}"
        if obstacle.kind == "dangling":
            place = match[obstacle.place]
            matched = Counter(value_of(transition, match) for transition in rule.left.transitions)
            structure = self.state.structure
            stray = next(value for value in structure.touching[place] if structure.copies[value] > matched[value])
            transition = "another copy of " * (stray in matched) + self.model.transition_title(stray)
            return f"dangling arc: it would delete {self.title(place)} but not {transition}"
        if obstacle.kind == "surplus":
            exactly = rule.left.place[obstacle.place].tokens
            return f"surplus tokens: {self._has(match[obstacle.place])}, and is deleted only with exactly {exactly}"
        drawn = rule.right.place[obstacle.place]
        title = self.title(match[drawn.id]) if drawn.id in match else f"the new {drawn.name}"
        after = semantics.total(self.model, self.state, rule.outcome[drawn.id], match)
        if obstacle.kind == "negative":
            return f"too few tokens: its update would leave {title} with {after}"
        capacity = self.model.place(match[drawn.id]).capacity if drawn.id in match else drawn.capacity
        return f"capacity: {title} would have {after}, and holds at most {capacity}"

    def _false_part(self, match: Match) -> str:
        from rpnx.frontends.formulas.formatting import format_formula, format_sum

        part = self.rule.when
        while isinstance(part, f.And):
            part = next(one for one in part.operands if not semantics.holds(self.model, self.state, one, match))
        sides = [side for side in (part.left, part.right) if side.terms] if isinstance(part, f.Compare) else []
        values = [f"{format_sum(side)} is {semantics.total(self.model, self.state, side, match)}" for side in sides]
        return (
            f"it needs {self.rule.written_guard or format_formula(part)}"
            + ", but " * bool(values)
            + " and ".join(values)
        )

    def _forbidden(self, nac: Net, match: Match) -> str:
        found, left = next(matches(self.model, nac, self.state, match)), self.rule.left
        extra = [transition for transition in nac.transitions if transition.id not in left.transition]
        wired = {arc.place for transition in extra for arc in transition.arcs}
        nodes = [f"it finds {self.model.transition_title(value_of(transition, found))}" for transition in extra]
        for place in nac.places:
            if place.tokens > (left.place[place.id].tokens if place.id in left.place else 0):
                nodes.append(f"{self._has(found[place.id])}, needs fewer than {place.tokens}")
            elif place.id not in left.place and place.id not in wired:
                nodes.append(f"it finds the place {self.title(found[place.id])}")
        return _listed(nodes, "; ") or "it adds nothing to the left side"


def _listed(items: Sequence[str], separator: str = ", ") -> str:
    more = len(items) - _MOST_LISTED
    return separator.join(items[:_MOST_LISTED]) + f" and {more:,} more" * (more > 0)
