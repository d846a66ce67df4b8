"""What a config asks for, and the jobs that it comes to. Nothing here refers to a file, so a job runs anywhere."""

from __future__ import annotations

import pickle
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from rpnx.bench.digests import digest, lasting_techniques
from rpnx.ir.formula import Property
from rpnx.ir.measures import Measure
from rpnx.ir.model import Model
from rpnx.ir.net import Transition
from rpnx.ir.rule import Rule
from rpnx.ir.timing import Timing
from rpnx.report.words import title_of
from rpnx.verify.settings import DEFAULT_MEMORY, DEFAULT_TIMEOUT, RunnerName

STATES = "states"
"""Stands for the count of the states, wherever a property's title or kind may stand."""


@dataclass(frozen=True)
class Instance:
    """A model as it was when the config was read. It is kept packed, since an experiment may have thousands."""

    name: str
    family: str | None
    size: int | None
    content: str
    """A digest of what the model means."""
    packed: bytes
    rates: str = ""
    """A digest of its rates, which bear on measures alone."""

    @classmethod
    def of(cls, model: Model, name: str, family: str | None = None, size: int | None = None) -> Instance:
        content = digest(
            model.net, model.rules, model.capacity, model.surplus, *model.patterns, *_rates_in_matches(model)
        )
        timed: list[Transition | Rule] = [*(t for net in model.drawn_nets for t in net.transitions), *model.rules]
        rates = digest(*(each.timing for each in timed)) if model.has_timings else ""
        packed = zlib.compress(pickle.dumps(replace(model, properties=(), measures=())))
        return cls(name, family, size, content, packed, rates)

    def model(self) -> Model:
        model: Model = pickle.loads(zlib.decompress(self.packed))
        return model


def _rates_in_matches(model: Model) -> list[Timing]:
    """Where namesakes differ in rate, that decides which of them a rule matches."""
    matched = {
        t.name for rule in model.rules_and_patterns for part in (rule.left, *rule.nacs) for t in part.transitions
    }
    drawn = [t for net in model.drawn_nets for t in net.transitions if t.name in matched]
    return [t.timing for t in drawn] if len({(t.name, t.timing) for t in drawn}) > len(matched) else []


class Goal(NamedTuple):
    """A property or a measure, or without one the count of the states."""

    asked: Property | Measure | None
    expected: str | float | None = None

    @property
    def title(self) -> str:
        if isinstance(self.asked, Measure):
            return self.asked.title
        return title_of(self.asked) if self.asked else STATES

    @property
    def kind(self) -> str:
        return self.asked.kind if self.asked else STATES


class Shipped(NamedTuple):
    """One of our checkers, under the name that it has in the tables."""

    name: str
    backend: str
    options: tuple[tuple[str, str], ...] = ()
    without: tuple[str, ...] = ()


class Recipe(NamedTuple):
    """How to put one question to an outside tool, and how to read its answer."""

    title: str
    command: tuple[str, ...]
    patterns: dict[str, str]
    """For `holds` and `violated`, or for `count`."""

    def find(self, answer: str, output: str) -> list[re.Match[str]]:
        return list(re.finditer(self.patterns[answer], output, re.MULTILINE))


class Outside(NamedTuple):
    """A tool that reads a flat net, and of which we know only what the config says."""

    name: str
    format: str
    recipes: tuple[Recipe, ...]
    image: str | None = None
    version: str | None = None
    files: tuple[tuple[str, bytes], ...] = ()
    exit_codes: tuple[int, ...] = (0,)

    def recipe(self, goal: Goal) -> Recipe | None:
        title = goal.kind if goal.kind == "deadlock-free" else goal.title
        return next((recipe for recipe in self.recipes if recipe.title == title), None)


Checker = Shipped | Outside


class Limits(NamedTuple):
    timeout: float = DEFAULT_TIMEOUT
    memory: int = DEFAULT_MEMORY
    pool: int | None = None
    max_tokens: int | None = None
    budget: float | None = None


@dataclass(frozen=True)
class Trial:
    """One checker on one goal of one model."""

    experiment: str
    instance: Instance
    goal: Goal
    checker: Checker
    runner: RunnerName
    limits: Limits
    skip_after_timeout: bool

    @property
    def question(self) -> str:
        """The same for all runs that must agree, whatever they are called and in whichever experiment."""
        asked = self.goal.asked
        if isinstance(asked, Measure):
            return digest(self.instance.content, self.instance.rates, asked.kind, asked.formula, asked.within)
        return digest(self.instance.content, self.goal.kind, asked and asked.formula, *(asked.fair if asked else ()))

    @property
    def series(self) -> tuple[object, ...] | None:
        """What this trial shares with those of other sizes, if a time-out among them ends the larger ones."""
        if not self.skip_after_timeout or self.instance.size is None:
            return None
        return self.experiment, self.instance.family, self.goal.title, self.checker.name, self.limits


class Job(NamedTuple):
    id: str
    """Changes with everything in the config and the model that bears on the record."""
    trial: Trial
    repetition: int

    @property
    def size(self) -> int:
        return self.trial.instance.size or 0

    def __str__(self) -> str:
        return f"{self.trial.instance.name}, {self.trial.goal.title}, {self.trial.checker.name}"


class Experiment(NamedTuple):
    name: str
    trials: list[tuple[Trial, int]]
    """Each with its number of repetitions."""
    warnings: list[str]

    def jobs(self) -> Iterator[Job]:
        """Smaller sizes first. Repetitions lie apart, so that a busy moment of the machine spoils only one."""
        ordered = sorted(self.trials, key=lambda entry: entry[0].instance.size or 0)
        for repetition in range(1, max(count for _, count in ordered) + 1):
            for trial, count in ordered:
                if repetition <= count:
                    yield Job(_identity(trial, repetition), trial, repetition)


def _identity(trial: Trial, repetition: int) -> str:
    instance, goal, checker = trial.instance, trial.goal, trial.checker
    if isinstance(checker, Shipped):
        checker = checker._replace(without=lasting_techniques(checker.without))
    names = trial.experiment, instance.name, instance.family, instance.size, goal.title
    return digest(names, trial.question, goal.expected, checker, trial.runner, trial.limits, repetition)
