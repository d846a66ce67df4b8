"""What `analyze` returns, and how it is gathered."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from rpnx.ir.model import Marking, Model
from rpnx.ir.trace import Trace
from rpnx.verify.results import CONFLICT, FAILED, OK, Attempt, Bound


@dataclass(frozen=True)
class Evidence:
    """What an answer rests on; or, for a question that is not settled, why not."""

    by: str = ""
    """The checker or the argument."""
    note: str = ""
    trace: Trace | None = field(default=None, repr=False)
    """A witness. It has been replayed."""
    repeats_from: int | None = None
    """For `bounded`: `trace.steps[repeats_from:]` can be repeated for ever, and each time leaves more."""


@dataclass(frozen=True)
class Analysis:
    """None is what is not known. The questions are defined in docs/analysis.md."""

    model: Model = field(repr=False)
    states: int | None = None
    classes: int | None = None
    """The states up to isomorphism."""
    configurations: int | None = None
    deadlock: bool | None = None
    dead_states: int | None = None
    dead_classes: int | None = None
    stalled_states: int | None = None
    """Those in which no transition is possible, whatever the rules can do."""
    stalled_classes: int | None = None
    bounded: bool | None = None
    safe: bool | None = None
    bounds: Mapping[str, Bound | None] = field(default_factory=dict)
    dead_transitions: tuple[str, ...] | None = None
    dead_rules: tuple[str, ...] | None = None
    live: bool | None = None
    reversible: bool | None = None
    sound: bool | None = None
    final: tuple[Marking, ...] = ()
    evidence: Mapping[str, Evidence] = field(default_factory=dict, repr=False)
    """By the names of the fields above."""
    warnings: tuple[str, ...] = ()
    exit_code: int = OK


class Findings:
    """The first answer to a question stands. A second one that differs is a conflict, and then neither does."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.values: dict[str, Any] = {}
        self.evidence: dict[str, Evidence] = {}
        self.bounds: dict[str, Bound | None] = dict.fromkeys(
            place.name for net in model.source_nets for place in net.places if place.names is None
        )
        self.transitions: dict[str, bool | None] = dict.fromkeys(
            t.name for n in model.source_nets for t in n.transitions
        )
        self.rules: dict[str, bool | None] = dict.fromkeys(model.rule)
        """Whether each name is ever possible."""
        self.warnings = list(model.warnings)
        self._exit_code = OK
        self._disputed: set[str] = set()

    def is_open(self, question: str) -> bool:
        return question not in self.values

    def settle(self, question: str, value: object, evidence: Evidence) -> None:
        if self.is_open(question):
            self.values[question], self.evidence[question] = value, evidence
        elif question not in self._disputed and self.values[question] != value:
            self.dispute(question, f"{self.evidence[question].by} and {evidence.by} disagree")

    def dispute(self, question: str, how: str) -> None:
        self._disputed.add(question)
        self.values[question] = None
        self.evidence[question] = Evidence(note=f"{how}; this is a fault in rpnx or in a checker")

    def leave(self, questions: Iterable[str], why: str) -> None:
        self.evidence.update((question, Evidence(note=why)) for question in questions if self.is_open(question))

    def heed(self, attempts: Iterable[Attempt]) -> None:
        for attempt in attempts:
            if attempt.stop in ("error", "replay"):
                self.warnings.append(f"{attempt.checker} failed: {attempt.reason}")
                self._exit_code = CONFLICT if attempt.stop == "replay" else self._exit_code or FAILED

    def analysis(self, final: tuple[Marking, ...]) -> Analysis:
        values: dict[str, Any] = {**self.values, "bounds": self.values.get("bounds") or self.bounds}
        return Analysis(
            self.model,
            **values,
            final=final,
            evidence=self.evidence,
            warnings=tuple(dict.fromkeys(self.warnings)),
            exit_code=CONFLICT if self._disputed else self._exit_code,
        )


def why_open(attempts: Iterable[Attempt]) -> str:
    reasons = {attempt.checker: attempt.reason for attempt in attempts if attempt.reason}
    return "; ".join(f"{checker}: {reason}" for checker, reason in reasons.items()) or "the time limit was reached"
