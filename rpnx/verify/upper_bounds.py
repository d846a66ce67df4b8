"""The greatest value of a sum, by a series of invariants. So any checker can find it, and several cross-validate."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from rpnx.ir import formula as f
from rpnx.ir import semantics
from rpnx.ir.model import Model
from rpnx.ir.trace import Trace
from rpnx.verify.analysis.covering import BRIEF, Cover, cover
from rpnx.verify.results import OUT_OF_TIME, Report, Result, Run
from rpnx.verify.settings import Settings

Decide = Callable[[Sequence[f.Property], Settings], Report]


@dataclass(eq=False)
class _Search:
    asked: f.Property
    total: f.Sum
    reached: int
    witness: Trace
    ceiling: float = math.inf
    proof: tuple[Run, ...] = ()
    ending: tuple[Run, ...] | None = None
    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))

    def guesses(self) -> list[int]:
        """What has been reached is often the bound. Beside that it gallops up, and then halves the gap."""
        further = 2 * self.reached + 1 if self.ceiling == math.inf else (self.reached + int(self.ceiling)) // 2
        return sorted({self.reached, max(self.reached, further)})

    def learn(self, model: Model, answers: Sequence[tuple[int, Result]]) -> None:
        before = self.reached, self.ceiling
        for guess, result in answers:
            for run in result.runs:
                self.seconds[run.checker] += run.seconds
            if result.verdict == "conflict":
                self.ending = result.runs
                return
            if result.verdict == "holds" and guess < self.ceiling:
                self.ceiling, self.proof = guess, result.runs
            if result.trace and (value := semantics.total(model, result.trace.states[-1], self.total)) > self.reached:
                self.reached, self.witness = value, result.trace
        if self.reached > self.ceiling:
            self.ending = tuple(
                replace(run, stop="replay", holds=None, method=None, reason="a run passes its bound")
                for run in self.proof
            )
        elif self.reached == self.ceiling:
            self.ending = tuple(
                replace(run, value=self.reached, trace=self.witness) if run.holds else run for run in self.proof
            )
        elif (self.reached, self.ceiling) == before:
            self.give_up(answers[0][1].runs)

    def give_up(self, runs: Sequence[Run]) -> None:
        known = f"the bound is at least {self.reached:,}" + f" and at most {self.ceiling:,}" * (self.ceiling < math.inf)
        late = [Run(name, "timeout", reason=OUT_OF_TIME) for name in self.seconds or ["auto"]]
        self.ending = tuple(replace(run, reason=f"{run.reason}; {known}") for run in runs or late)

    def result(self) -> Result:
        runs = tuple(replace(run, seconds=self.seconds[run.checker]) for run in self.ending or ())
        return Result(self.asked, runs, next((run.trace for run in runs if run.trace), None))


def upper_bounds(model: Model, asked: Sequence[f.Property], decide: Decide, settings: Settings) -> Report:
    """All sums are asked together, round by round. Each has the time of one property for all its rounds."""
    covered = cover(model, BRIEF)
    searches = [_begun(model, each, covered) for each in asked]
    warnings: list[str] = []
    quiet = replace(settings, without=settings.without | {"shortening"}, on_result=lambda _: None)
    open_ = searches
    while open_ := _still_open(open_, settings):
        left = min(settings.timeout - max(search.seconds.values(), default=0) for search in open_)
        if left <= 0 or not settings.seconds_left():
            for search in open_:
                if left > 0 or max(search.seconds.values(), default=0) >= settings.timeout:
                    search.give_up(())
            continue
        guesses = {search: search.guesses() for search in open_}
        probes = [_at_most(search, guess) for search, own in guesses.items() for guess in own]
        report = decide(probes, replace(quiet, timeout=left))
        warnings += report.warnings
        results = iter(report.results)
        for search, own in guesses.items():
            search.learn(model, [(guess, next(results)) for guess in own])
    return Report(model, tuple(search.result() for search in searches), tuple(dict.fromkeys(warnings)))


def _still_open(searches: list[_Search], settings: Settings) -> list[_Search]:
    """The others are announced."""
    for search in searches:
        if search.ending is not None:
            settings.on_result(search.result())
    return [search for search in searches if search.ending is None]


def _begun(model: Model, asked: f.Property, covered: Cover) -> _Search:
    assert isinstance(asked.formula, f.Compare), "a bound has its sum on the left of a comparison"
    total = asked.formula.left
    search = _Search(asked, total, semantics.total(model, model.initial, total), Trace((model.initial,)))
    if covered.is_unbounded(total):
        search.ending = (Run("builtin", "done", holds=True, value="unbounded", method="search"),)
    return search


def _at_most(search: _Search, guess: int) -> f.Property:
    return f.Property("invariant", f.Compare(search.total, "<=", f.Sum((), guess)), f"{search.asked.title} <= {guess}")
