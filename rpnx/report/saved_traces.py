"""Reads the traces that `documents` writes, from a file of `check --json` or of `simulate`."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple, TypeVar, cast, get_args

from rpnx.frontends.reading.decoding import read_text
from rpnx.frontends.reading.limits import MAX_DIGITS
from rpnx.ir.errors import InputError, Location, suggestion
from rpnx.ir.model import Model
from rpnx.ir.net import RENEW_FUNCTIONS, ArcKind, Renew
from rpnx.ir.state import Application, Firing, LiveArc, PlaceId, Step, TransitionValue
from rpnx.ir.timing import Timing
from rpnx.report.documents import VERSION
from rpnx.report.words import timing_text

_T = TypeVar("_T")
_TYPES: dict[type, str] = {str: "text", int: "a whole number", bool: "true or false", list: "a list"}


class SavedTrace(NamedTuple):
    """Its steps use only the model's names, but have not been replayed."""

    steps: tuple[Step, ...]
    loop: int | None
    deadlock: bool
    remark: str | None = None
    """Says which was taken, where the file has several and the user chose none."""


class _Object:
    """A JSON object that knows where it begins. Keys that this release does not know are ignored."""

    def __init__(self, fields: dict[str, object], location: Location) -> None:
        self.fields, self.location = fields, location

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.location)

    def get(self, key: str, expected: type[_T]) -> _T:
        if key not in self.fields:
            raise self.error(f"the trace is damaged: {key!r} is missing")
        value = self.fields[key]
        if type(value) is not expected:
            raise self.error(f"the trace is damaged: {key!r} should be {_TYPES.get(expected, 'an object')}")
        return value

    def optional(self, key: str, expected: type[_T]) -> _T | None:
        return None if self.fields.get(key) is None else self.get(key, expected)

    def objects(self, key: str) -> list[_Object]:
        items = self.get(key, list)
        if not all(isinstance(item, _Object) for item in items):
            raise self.error(f"the trace is damaged: {key!r} should be a list of objects")
        return items

    def choice(self, key: str, words: Collection[str]) -> str:
        if (word := self.get(key, str)) not in words:
            raise self.error(f"the trace is damaged: {key!r} should be one of {', '.join(words)}")
        return word

    def positive(self, key: str) -> int:
        if (number := self.get(key, int)) < 1:
            raise self.error(f"the trace is damaged: {key!r} should be at least 1")
        return number


def read_trace(path: Path, model: Model, result: str | None = None) -> SavedTrace:
    """`result` chooses among those of `check`, by its property or its number from 1; else the first with a trace."""
    trace, remark = _parse(path), None
    _check_version(trace)
    if "results" in trace.fields:
        trace, remark = _chosen(trace, result)
        _check_version(trace)
    elif result is not None:
        raise trace.error("this file is a single trace, so there is no --result to choose")
    steps = tuple(map(_StepReader(model).step, trace.objects("steps")))
    loop = trace.optional("loop", int)
    if loop is not None and not 0 <= loop < len(steps):
        raise trace.error(f"the trace is damaged: 'loop' is {loop}, which is not the index of a step")
    return SavedTrace(steps, loop, bool(trace.optional("deadlock", bool)), remark)


def _parse(path: Path) -> _Object:
    text, source = read_text(path), str(path)
    lines = _object_lines(text)
    try:
        root = json.loads(
            text,
            object_hook=lambda fields: _Object(fields, Location(source, next(lines))),
            parse_int=lambda digits: int(digits) if len(digits) <= MAX_DIGITS else float(digits),
        )
    except json.JSONDecodeError as error:
        cause = f"this is not a saved trace, which is JSON: {error.msg.removesuffix(' at').lower()}"
        raise InputError(cause, Location(source, error.lineno, error.colno)) from None
    except RecursionError:
        root = None
    if not isinstance(root, _Object) or "version" not in root.fields or not root.fields.keys() & {"steps", "results"}:
        cause = "this is not a saved trace; give the output of `rpnx check --json` or of `rpnx simulate --json`"
        raise InputError(cause, Location(source, 1))
    return root


def _object_lines(text: str) -> Iterator[int]:
    """The line on which each object opens, in the order in which they close, as `json` builds them."""
    line, opened = 1, []
    for token in re.finditer(r'"(?:[^"\\]++|\\.)*+"|[{}\n]', text):
        if token[0] == "\n":
            line += 1
        elif token[0] == "{":
            opened.append(line)
        elif token[0] == "}":
            yield opened.pop()


def _check_version(document: _Object) -> None:
    if (version := document.get("version", int)) != VERSION:
        raise document.error(f"this release reads version {VERSION} of the trace format, not {version}")


def _chosen(report: _Object, wanted: str | None) -> tuple[_Object, str | None]:
    results = report.objects("results")
    titles = [result.get("property", str) for result in results]
    traces = {n: trace for n, result in enumerate(results, 1) if (trace := result.optional("trace", _Object))}
    if not traces:
        raise report.error("no result in this file has a trace")
    choices = ", ".join(f"{number} ({titles[number - 1]})" for number in traces)
    if wanted is None:
        remark = f"results {choices} have traces; replaying the first, and --result chooses another"
        return traces[min(traces)], remark if len(traces) > 1 else None
    fitting = [n for n in traces if str(n) == wanted] or [n for n in traces if titles[n - 1] == wanted]
    if not fitting:
        raise report.error(f"there is no result {wanted!r} with a trace; choose from {choices}")
    return traces[fitting[0]], None


class _StepReader:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.priorities: dict[str, set[int]] = defaultdict(set)
        """Of the transitions of each name."""
        self._timings: dict[str, dict[str, Timing]] = defaultdict(dict)
        for transition in (transition for net in model.source_nets for transition in net.transitions):
            self._timings[transition.name][timing_text(transition.timing)] = transition.timing
            self.priorities[transition.name].add(transition.priority)

    def step(self, step: _Object) -> Step:
        if step.choice("kind", ("fire", "apply")) == "fire":
            name = _known(step, "name", "transition", self.priorities)
            renew = cast(Renew, step.choice("renew", RENEW_FUNCTIONS))
            arcs = tuple(sorted(map(self._arc, step.objects("arcs"))))
            value = TransitionValue(name, step.get("label", str), renew, arcs)
            value = value._replace(timing=self._timing(value, step.optional("timing", str)))
            priority = step.optional("priority", int)
            return Firing(value._replace(priority=self._usual_priority(value) if priority is None else priority))
        rule = self.model.rule[_known(step, "name", "rule", self.model.rule)]
        match = step.get("match", _Object)
        if match.fields.keys() != rule.left.place.keys():
            places = ", ".join(map(repr, rule.left.place)) or "no place"
            raise match.error(f"the trace is of another model: here rule {rule.name!r} matches {places}")
        return Application(rule.name, tuple(self._place(match, drawn) for drawn in rule.left.place))

    def _timing(self, value: TransitionValue, text: str | None) -> Timing:
        """The text only chooses among namesakes, so that a trace outlasts a change of rates."""
        namesakes = self._timings[value.name]
        initial = (own.timing for own in self.model.initial.structure.copies if own.wiring == value.wiring)
        return namesakes.get(text or "") or next(initial, min(namesakes.values()))

    def _usual_priority(self, value: TransitionValue) -> int:
        """A trace may be from a release that read the same file without its priorities."""
        if len(namesakes := self.priorities[value.name]) == 1:
            return min(namesakes)
        return next((own.priority for own in self.model.initial.structure.copies if own.wiring == value.wiring), 0)

    def _arc(self, arc: _Object) -> LiveArc:
        kind = cast(ArcKind, arc.choice("kind", get_args(ArcKind)))
        return LiveArc(self._place(arc, "place"), kind, arc.positive("weight"))

    def _place(self, owner: _Object, key: str) -> PlaceId:
        naming, created = self.model.naming, owner.fields.get(key)
        if not isinstance(created, _Object):
            return naming.initial[_known(owner, key, "place with the id", naming.initial)]
        rule, drawn = created.get("rule", str), created.get("id", str)
        if (rule, drawn) not in naming.created:
            raise created.error(f"the trace is of another model: here no rule {rule!r} creates a place {drawn!r}")
        return PlaceId(naming.created[rule, drawn], created.positive("number") - 1)


def _known(owner: _Object, key: str, what: str, known: Collection[str]) -> str:
    if (word := owner.get(key, str)) not in known:
        raise owner.error(f"the trace is of another model: this one has no {what} {word!r}{suggestion(word, known)}")
    return word
