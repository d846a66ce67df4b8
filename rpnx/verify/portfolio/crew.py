"""Several checkers at once, each in a child process under its limits. Whatever ends the wait, none outlives it."""

from __future__ import annotations

import math
import sys
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Event
from typing import Generic, NamedTuple, TypeVar, cast

from rpnx.runners.forked import inside
from rpnx.runners.forked.child import Child, attend, end
from rpnx.runners.interruptions import held_back
from rpnx.verify.results import OUT_OF_TIME, Attempt, Ending, Usage
from rpnx.verify.running import preloading
from rpnx.verify.running.progress import Lasting, Tell
from rpnx.verify.running.work_folder import LEAST_READING_SECONDS
from rpnx.verify.settings import Settings

A = TypeVar("A", bound=Attempt)
Work = Callable[[str, Collection[int], float, int, Event, Tell], Iterator[tuple[int, A]]]
"""Runs a checker on some obligations, with seconds for each, bytes, an event that cancels it, and a listener.

It runs in a forked child: it sees all that its caller had at the start, and only what it yields or raises comes back.
"""
Hear = Callable[[int, list[A], bool], None]
"""Told of an obligation's attempts that bear on its verdict so far, and whether they are all."""

_LIMITS = {"timeout": "time", "memory": "memory"}


@dataclass(eq=False)
class Job:
    checker: str
    keys: set[int]
    memory: int
    cancel: Event = field(default_factory=Event)
    news: str = ""


class _Imported(NamedTuple):
    modules: set[str]


@dataclass
class _Account:
    """What the parent knows of a job."""

    unanswered: set[int]
    last_answer: float = field(default_factory=time.monotonic)
    usage: Usage = field(default_factory=Usage)
    finished: bool = False
    lasting: str = ""


class Crew(Generic[A]):
    """Each key of a job gets an attempt, however the job ends, unless it is cancelled. Limits hold during `wait`.

    At the deadline all jobs end.
    """

    def __init__(self, work: Work[A], settings: Settings, kind: type[A]) -> None:
        """`kind` makes the attempts for what a job leaves unanswered when it is stopped from outside."""
        self._work, self._settings, self._kind = work, settings, kind
        self._children: dict[Job, Child] = {}
        self._overdue: list[Child] = []
        self._accounts: dict[Job, _Account] = {}
        self._messages: deque[tuple[Job, tuple[int, A] | str | None]] = deque()
        self._imported: list[tuple[str, set[str]]] = []
        self.running: list[Job] = []
        self._headline = ""

    def __enter__(self) -> Crew[A]:
        return self

    def __exit__(self, *_: object) -> None:
        end([*self._children.values(), *self._overdue])
        for checker, modules in self._imported:
            preloading.note(checker, modules)

    def start(self, job: Job, seconds: float) -> None:
        self.running.append(job)
        self._accounts[job] = _Account(set(job.keys))
        if (seconds := min(seconds, self._settings.seconds_left())) <= 0:
            self._close(job, "timeout", f"{OUT_OF_TIME} before it could start")
            return
        preloading.preload(job.checker)
        try:
            with held_back():
                main = partial(self._serve, job, seconds)
                self._children[job] = Child(main, seconds, job.memory, self._settings.runner == "docker")
        except OSError as error:
            self._close(job, "error", f"no process could be started for it: {error.strerror}")
        self.announce()

    def announce(self, headline: str | None = None) -> None:
        """Tell the user of all that run, in one line."""
        self._headline = headline or self._headline
        quiet = ", ".join(job.checker for job in self.running if not job.news)
        news = [f"{job.checker}: {job.news}" for job in self.running if job.news]
        if line := "; ".join(filter(None, [self._headline, *news, quiet and f"running {quiet}"])):
            self._settings.progress(line)

    def _serve(self, job: Job, seconds: float, cancel: Event, send: inside.Send) -> None:
        """In the child. None says that the work has come to its end."""
        loaded, usage = set(sys.modules), Usage()
        for key, attempt in self._work(job.checker, sorted(job.keys), seconds, job.memory, cancel, send):
            inside.allow(max(seconds, LEAST_READING_SECONDS))
            send(_Imported(modules := sys.modules.keys() - loaded))
            loaded |= modules
            send((key, attempt))
            usage = attempt.usage
        send(usage)  # a command may answer before it ends, and is measured only then
        send(None)

    def wait(self, seconds: float | None = None) -> tuple[Job, int, A] | None:
        """The next attempt that is done; None if a checker has ended or has news, or if the time is up."""
        until = time.monotonic() + (math.inf if seconds is None else seconds)
        self._attend(0)
        while not self._messages:
            if (left := until - time.monotonic()) <= 0:
                return None
            self._attend(left)
        job, message = self._messages.popleft()
        if message is None:
            self.running.remove(job)
            self.announce()
            return None
        if isinstance(message, str):
            job.news = message
            self.announce()
            return None
        job.keys.discard(message[0])
        return job, *message

    def _attend(self, seconds: float) -> None:
        for job, child in self._children.items():
            if job.cancel.is_set():
                child.stop()
        attend(self._children.values(), min(seconds, self._settings.deadline - time.monotonic()))
        for job, child in list(self._children.items()):
            for message in child.messages():
                self._take(job, message)
            if child.code is not None:
                del self._children[job]
                self._close(job, *_cause(child))
            elif time.monotonic() >= self._settings.deadline:
                child.stop()
                self._overdue.append(child)
                del self._children[job]
                self._close(job, "timeout", OUT_OF_TIME + f"; its last news: {job.news}" * bool(job.news))

    def _take(self, job: Job, message: object) -> None:
        account = self._accounts[job]
        if isinstance(message, BaseException):
            raise message
        if message is None:
            account.finished = True
        elif isinstance(message, _Imported):
            self._imported.append((job.checker, message.modules))
        elif isinstance(message, Usage):
            vars(account.usage).update(vars(message))
        elif isinstance(message, str):
            if isinstance(message, Lasting):
                account.lasting = message
            self._messages.append((job, message))
        else:
            key, attempt = cast("tuple[int, A]", message)
            account.unanswered.discard(key)
            account.last_answer = time.monotonic()
            vars(account.usage).update(vars(attempt.usage))  # a job's attempts share the sum of what it spends
            self._messages.append((job, (key, replace(attempt, usage=account.usage))))

    def _close(self, job: Job, stop: Ending, reason: str) -> None:
        account = self._accounts.pop(job)
        if not account.finished and not job.cancel.is_set():
            if stop != "error" and account.lasting not in reason:
                reason += f"; {account.lasting}"
            attempt = self._kind(job.checker, stop, time.monotonic() - account.last_answer, reason, usage=account.usage)
            self._messages.extend((job, (key, attempt)) for key in sorted(account.unanswered))
        self._messages.append((job, None))


def _cause(child: Child) -> tuple[Ending, str]:
    """Why a child is gone, if its work has not come to its end."""
    if child.passed:
        return child.passed, f"the {_LIMITS[child.passed]} limit was reached during translation or replay"
    how = f"was ended by signal {-child.code}" if child.code and child.code < 0 else "ended before it had answered"
    return "error", f"the process in which rpnx ran it {how}"
