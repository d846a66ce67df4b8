"""One checker at work on one model: batches of queries, each in a folder of its own and under the limits."""

from __future__ import annotations

import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from threading import Event
from typing import TYPE_CHECKING

from rpnx import runners
from rpnx.backends.contract import Answer, Backend, Query, Task
from rpnx.ir.bounds import Bounds
from rpnx.ir.errors import InputError, Unsupported
from rpnx.ir.formula import Formula
from rpnx.ir.model import Model
from rpnx.ir.net import kind_of
from rpnx.ir.pinning import pinned_places
from rpnx.runners.command import Cancelled, Runner, ToolError
from rpnx.verify import growth
from rpnx.verify.results import Usage
from rpnx.verify.settings import Settings
from rpnx.verify.workspace import Folder

if TYPE_CHECKING:
    from rpnx.lowering.pipeline import Lowering
    from rpnx.lowering.system import System

_SURVEY_WORK = 30_000
_TOOLS_WITHOUT_IMAGE = {"python", "z3", "nauty"}


class Subject:
    """A model with what its checkers share. `searched` is what they see: it may have interchangeable places."""

    def __init__(self, model: Model, settings: Settings, formulas: Sequence[Formula] | None = None) -> None:
        """Without `formulas` every state counts, so there is no reduction."""
        self.model = self.searched = model
        self.settings = settings
        self._local = runners.runner("local")
        self._chosen = runners.runner(settings.runner)
        if formulas is not None and "symmetry" not in settings.without and settings.pool is None:
            self.searched = _with_interchangeable_places(model, formulas)

    def runner(self, backend: Backend) -> Runner:
        """Checkers that are written in Python always run on this machine."""
        return self._local if _TOOLS_WITHOUT_IMAGE.issuperset(backend.tools) else self._chosen

    def missing(self, backend: Backend) -> str | None:
        """How to get what the checker lacks, or None if it is ready."""
        return next(filter(None, map(self.runner(backend).missing, backend.tools)), None)

    @cached_property
    def lowering(self) -> Lowering:
        from rpnx.lowering.pipeline import Lowering

        return Lowering(self.searched)

    def first_bounds(self, backend: Backend) -> Bounds:
        if backend.needs_bounds:
            bounds = growth.surveyed(self.searched, _SURVEY_WORK, Bounds(2, 1, 1), Bounds(3, 4, 16))
        else:
            bounds = growth.generous(self.searched)
        return growth.with_fixed(bounds, self.settings)


def _with_interchangeable_places(model: Model, formulas: Sequence[Formula]) -> Model:
    """Sharing pools pays only where places that come from different sources are deleted and replaced."""
    pinned = pinned_places(model, formulas)
    created = [kind_of(place) for rule in model.rules for place in rule.created]
    replaced = {kind_of(place) for rule in model.rules for place in rule.deleted}.intersection(created)
    free = [place.id for place in model.net.places if kind_of(place) in replaced and place.id not in pinned]
    if free or any(created.count(kind) > 1 for kind in replaced):
        return replace(model, interchangeable=frozenset(free))
    return model


class OutOfTime(Exception):
    """Work in this process has passed its deadline."""


class Session:
    def __init__(self, subject: Subject, backend: Backend, seconds: float, memory: int, cancel: Event) -> None:
        self.subject, self.backend, self.seconds = subject, backend, seconds
        self._memory, self._cancel = memory, cancel
        self.usage = Usage()

    def heed(self, deadline: float = float("inf")) -> None:
        """Raise if the work is cancelled or the deadline has passed. No runner limits what this process does itself."""
        if self._cancel.is_set():
            raise Cancelled
        if time.monotonic() > deadline:
            raise OutOfTime

    def ask(self, bounds: Bounds, queries: Sequence[Query]) -> Iterator[tuple[int, Answer, float]]:
        """Each query's position, its answer and the time since the answer before. Whatever fails, all get one."""
        waiting = dict.fromkeys(range(len(queries)))
        clock = time.monotonic()
        fallback = Answer(stop="error", reason=f"{self.backend.name} gave no answer")
        try:
            with closing(self._answers(bounds, queries)) as answers:
                for position, answer, found in answers:
                    del waiting[position]
                    least = queries[position].seconds if answer.stop == "timeout" else 0.0
                    yield position, answer, max(found - clock, least)
                    clock = max(clock, found)
        except (Cancelled, InputError):
            raise
        except OutOfTime:
            fallback = Answer(stop="timeout", reason="the time limit was reached during translation")
        except Unsupported as refusal:
            fallback = Answer(stop="unsupported", reason=str(refusal))
        except (ToolError, OSError) as error:
            fallback = Answer(stop="error", reason=str(error))
        except Exception as error:  # a fault in one back end must cost neither the others' verdicts nor the clean-up
            fallback = Answer(stop="error", reason=f"rpnx failed on {self.backend.name}: {error!r}")
        for position in waiting:
            yield position, fallback, time.monotonic() - clock

    def _answers(self, bounds: Bounds, queries: Sequence[Query]) -> Generator[tuple[int, Answer, float], None, None]:
        subject, settings, name = self.subject, self.subject.settings, self.backend.name
        deadline = time.monotonic() + sum(query.seconds for query in queries)

        def lower(within: Bounds, formulas: Sequence[Formula], disabled: frozenset[str]) -> System:
            limit = min(deadline, time.monotonic() + max(query.seconds for query in queries))
            return subject.lowering.system(within, formulas, disabled, lambda: self.heed(limit))

        self.heed()
        options = settings.options.get(name, {})
        task = Task(subject.searched, bounds, tuple(queries), lower, self._memory, settings.without, options)
        runner = subject.runner(self.backend)
        with Folder(name, runner, self._memory, deadline, self._cancel, self.usage, settings.keep) as folder:
            for position, answer in self.backend.answer(task, folder):
                yield position, answer, folder.next_answer_time()
