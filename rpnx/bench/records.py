"""One run's record, and its line in results.jsonl. Later releases may add keys; none changes within a version."""

from __future__ import annotations

import json
import math
import sys
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, get_origin, get_type_hints

from rpnx.bench.experiment import Job, Shipped
from rpnx.ir.errors import InputError, Location
from rpnx.ir.measures import DEFAULT_PRECISION, Estimate
from rpnx.verify.measuring.readings import differ
from rpnx.verify.results import Count, StateCount
from rpnx.version import __version__

VERSION = 1
ANSWERS = ("holds", "violated", "counted", "measured")
"""The verdicts of a run that decided its question."""
INFINITE = "infinite"
EXHAUSTED = ("timeout", "memory")
"""The stops of a run that used up a limit."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Record:
    """docs/benchmarking.md explains each key."""

    version: int = VERSION
    id: str
    experiment: str
    model: str
    family: str | None = None
    size: int | None = None
    property: str
    kind: str
    question: str
    checker: str
    options: str = ""
    runner: str
    repetition: int
    verdict: str
    stop: str
    reason: str | None = None
    expected: str | int | float | None = None
    as_expected: bool | None = None
    states: int | None = None
    exact: bool | None = None
    seconds: float | None = None
    translate_seconds: float | None = None
    compile_seconds: float | None = None
    check_seconds: float | None = None
    cpu_seconds: float | None = None
    wall_seconds: float | None = None
    memory_bytes: int | None = None
    timeout: float
    memory_limit: int
    bounds: dict[str, int | None] | None = None
    tool_version: str | None = None
    image: str | None = None
    rpnx_version: str = __version__
    host: str | None = None
    machine: str | None = None
    finished: str | None = None
    model_file: str | None = None
    log_file: str | None = None
    value: str | float | None = None
    low: str | float | None = None
    high: str | float | None = None
    confidence: float | None = None

    def estimate(self) -> Estimate | None:
        return _estimate(self.value, self.low, self.high, self.confidence)

    def document(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in KEYS}

    def line(self) -> bytes:
        return json.dumps(self.document()).encode() + b"\n"


KEYS = tuple(field.name for field in fields(Record))


def record_of(job: Job, verdict: str, stop: str, reason: str | None, **measured: Any) -> Record:
    trial, expected = job.trial, job.trial.goal.expected
    as_expected = None
    if verdict == "measured" and expected is not None:
        found = _estimate(*(measured[key] for key in ("value", "low", "high", "confidence")))
        as_expected = not values_differ([found, _estimate(expected, expected, expected, None)])
    elif verdict in ANSWERS and isinstance(expected, int):
        as_expected = not counts_differ([(expected, True), (measured["states"], measured["exact"])])
    elif verdict in ANSWERS and expected is not None:
        as_expected = verdict == expected
    return Record(
        id=job.id,
        experiment=trial.experiment,
        model=trial.instance.name,
        family=trial.instance.family,
        size=trial.instance.size,
        property=trial.goal.title,
        kind=trial.goal.kind,
        question=trial.question,
        checker=trial.checker.name,
        options=_options(trial.checker) if isinstance(trial.checker, Shipped) else "",
        runner=trial.runner,
        repetition=job.repetition,
        verdict=verdict,
        stop=stop,
        reason=reason,
        expected=expected,
        as_expected=as_expected,
        timeout=trial.limits.timeout,
        memory_limit=trial.limits.memory,
        **measured,
    )


def _options(checker: Shipped) -> str:
    without = [("without", ",".join(checker.without))] if checker.without else []
    return " ".join(f"{option}={value}" for option, value in (*checker.options, *without))


def counts_differ(counts: list[tuple[int | None, bool | None]]) -> bool:
    """Each count comes with whether it is exact."""
    return StateCount(tuple(Count("", "done", states=n, exact=bool(exact)) for n, exact in set(counts))).conflict


def _estimate(value: str | float | None, low: Any, high: Any, confidence: float | None) -> Estimate | None:
    if value is None or isinstance(value, str):
        return None if value is None else Estimate(math.inf, math.inf)
    return Estimate(float(low), float(high), confidence, value)


def values_differ(estimates: list[Estimate | None]) -> bool:
    return differ([estimate for estimate in estimates if estimate], DEFAULT_PRECISION)


def parse_record(line: bytes, location: Location) -> Record:
    try:
        document = json.loads(line)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or "version" not in document:
        raise InputError("this line is not a record of rpnx bench", location)
    if document["version"] != VERSION:
        raise InputError(f"this release reads version {VERSION} of the records, not {document['version']}", location)
    values = {key: _checked(key, document[key], location) for key in KEYS if key in document}
    try:
        return Record(**values)
    except TypeError as error:
        raise InputError(f"this record lacks {str(error).partition(': ')[2]}", location) from None


@cache
def _types() -> dict[str, tuple[type, ...]]:
    hints = get_type_hints(Record).items()
    return {key: tuple(get_origin(part) or part for part in getattr(hint, "__args__", [hint])) for key, hint in hints}


def _checked(key: str, value: object, location: Location) -> Any:
    wanted = _types()[key]
    fits = isinstance(value, wanted) or (float in wanted and isinstance(value, int))
    least = -sys.float_info.max if key in ("value", "low", "high", "expected") else 0
    if not fits or (isinstance(value, int | float) and not least <= value < math.inf):
        raise InputError(f"this record's {key!r} cannot be {json.dumps(value)[:60]}", location)
    return sys.intern(value) if isinstance(value, str) else value  # most texts recur in every record
