"""Cross-validation: what is wrong among the records, and how far the checkers agree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from rpnx.bench.records import ANSWERS, Record, counts_differ, values_differ
from rpnx.bench.reports import units
from rpnx.bench.reports.summary import grouped
from rpnx.verify.results import CONFLICT, FAILED, OK, VIOLATED

_EXIT_CODES = {"disagreement": CONFLICT, "wrong trace": CONFLICT, "failure": FAILED, "unexpected": VIOLATED}
"""The first that applies."""


class Finding(NamedTuple):
    kind: str
    detail: str
    records: list[Record]

    def __str__(self) -> str:
        return f"{self.records[0].model}, {self.records[0].property}: {self.detail}"


def cross_validate(records: Sequence[Record]) -> list[Finding]:
    found = [Finding("disagreement", _answers(runs), runs) for runs in _answered(records) if _differ(runs)]
    surprises = (record for record in records if record.as_expected is False)
    for runs in grouped(surprises, lambda run: (run.experiment, run.model, run.property)).values():
        found.append(Finding("unexpected", f"{_answers(runs)}; expected {runs[0].expected}", runs))
    for stop, kind in (("replay", "wrong trace"), ("error", "failure")):
        stopped = [record for record in records if record.stop == stop]
        for runs in grouped(stopped, lambda run: (run.experiment, run.model, run.property, run.checker)).values():
            found.append(Finding(kind, f"{runs[0].checker}: {runs[0].reason}", runs))
    return found


def exit_code(found: Sequence[Finding]) -> int:
    kinds = {finding.kind for finding in found}
    return next((code for kind, code in _EXIT_CODES.items() if kind in kinds), OK)


def agreement(records: Sequence[Record]) -> dict[tuple[str, str], tuple[int, int]]:
    """For two checkers, on how many questions they agree, and how many both have answered."""
    agreed: Counter[tuple[str, str]] = Counter()
    common: Counter[tuple[str, str]] = Counter()
    for runs in _answered(records):
        by_checker = grouped(runs, lambda run: run.checker)
        for one, other in product(by_checker, repeat=2):
            common[one, other] += 1
            agreed[one, other] += not _differ(by_checker[one] + by_checker[other])
    return {pair: (agreed[pair], common[pair]) for pair in common}


def _answered(records: Sequence[Record]) -> Iterator[list[Record]]:
    yield from grouped((record for record in records if record.verdict in ANSWERS), lambda run: run.question).values()


def _differ(runs: Sequence[Record]) -> bool:
    # The states that a checker saw on its way to a verdict depend on its reductions. Only counts compare.
    counts = [(run.states, run.exact) for run in runs if run.verdict == "counted"]
    return (
        len({run.verdict for run in runs}) > 1
        or counts_differ(counts)
        or values_differ([run.estimate() for run in runs])
    )


def _answers(runs: Sequence[Record]) -> str:
    by_answer = grouped(
        runs, lambda run: f"{run.states} states" if run.verdict == "counted" else units.value(run) or run.verdict
    )
    return ", ".join(
        f"{answer} by {'/'.join(dict.fromkeys(run.checker for run in same))}" for answer, same in by_answer.items()
    )
