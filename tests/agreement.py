"""Comparing all checkers on one generated model. The seeded sample in CI and the long sweep both use it."""

from hypothesis import assume
from hypothesis import strategies as st

import rpnx
from rpnx.backends.registry import backend
from rpnx.ir import semantics
from rpnx.ir.state import Application
from tests.fair_runs import holds_fairly
from tests.strategies import models, properties, rich_models, step_properties
from tests.wired_models import large_model

KINDS = ("invariant", "reachable", "ltl", "ctl", "ctl")
EXCUSES = ("it does not check", "it takes fairness as part", "fairness needs every", "the automaton for this")
FEWEST_STATES, MOST_STATES = 5, 300
OUT_OF_TIME = "out of time"


def explore(model):
    """The number of states by the reference step function (None if there are too many), and whether a rule applies."""
    seen, waiting, rewritten = {model.initial}, [model.initial], False
    for state in waiting:
        for step in semantics.steps(model, state):
            after = semantics.successor(model, state, step)
            rewritten |= isinstance(step, Application) and after != state
            if after not in seen:
                seen.add(after)
                waiting.append(after)
        if len(seen) > MOST_STATES or len(state.tokens) > 12:
            return None, rewritten
    return len(seen), rewritten


def questions(draw, model):
    of_steps = (draw(step_properties(model, fair)) for fair in (False, True))
    return [rpnx.DEADLOCK_FREE, *(draw(properties(model, kind)) for kind in KINDS), *of_steps]


@st.composite
def cases(draw, finite=True):
    """A model in which a rule really changes a state, its number of states, and some properties."""
    model = draw(rich_models() | models())
    states, rewritten = explore(model)
    assume(rewritten and (states is not None) == finite and (states is None or states >= FEWEST_STATES))
    return model, states, questions(draw, model)


@st.composite
def large_cases(draw):
    """The same with over 1,000 states, and created places that are wired to each other."""
    model, states = large_model(draw(st.integers(0, 2**32)))
    return model, states, questions(draw, model)


def passes(checkers, sanitizer, large):
    """Each checker once, and again where it has a second encoding or another number of threads.

    A large model has too many matches to list.
    """
    first = {"spin": {"encoding": "steps"}, "nusmv": {"encoding": "steps"}, "native": {"threads": "1"}}
    second = {"spin": {"encoding": "slots"}, "nusmv": {"encoding": "slots"}}
    second["native"] = {"threads": "3", "sanitizer": sanitizer}
    yield [name for name in checkers if not (large and backend(name).needs_bounds)], first
    if again := [name for name in checkers if name in second]:
        yield again, second


def faults(model, states, asked, checkers, sanitizer="off", **limits):
    """What is wrong. On a finite model each checker must answer what it supports; on any model they must agree.

    A checker that runs out of time on a finite model gives `OUT_OF_TIME`. NuSMV only counts a large one.
    """
    limits = {"timeout": 900} | limits | ({"pool": 2, "max_tokens": 4, "timeout": 5} if states is None else {})
    is_small = states is not None and states <= MOST_STATES
    classes = {}
    verdicts = [
        {"a plain search": holds_fairly(model, each)} if is_small and each.kind == "ltl" else {} for each in asked
    ]

    def unanswered(run, who, what):
        yield OUT_OF_TIME if run.stop == "timeout" else f"{who} on {what}: {run.reason}"

    large = (states or 0) > MOST_STATES
    for names, options in passes(checkers, sanitizer, large):
        settings = {**limits, "options": options}
        counting = [name for name in names if states is not None and "count" in backend(name).logics]
        for run in rpnx.states(model, checkers=counting, **settings).runs if counting else ():
            who = f"{run.checker} {options.get(run.checker, '')}"
            if run.states is None:
                yield from unanswered(run, who, "the count")
            elif run.states != states:
                yield f"{who} counts {run.states}, not {states}"
        if able := [name for name in counting if "count" in backend(name).options]:
            for run in rpnx.states(model, checkers=able, up_to_isomorphism=True, **settings).runs:
                who = f"{run.checker} {options.get(run.checker, '')}"
                classes |= {who: run.states} if run.states else {}
                yield from unanswered(run, who, "the classes") if run.states is None else ()
        checking = [name for name in names if not (large and name == "nusmv")]
        results = rpnx.check(model, asked, checkers=checking, **settings).results
        for result, found in zip(results, verdicts, strict=True):
            for run in result.runs:
                who = f"{run.checker} {options.get(run.checker, '')}"
                excused = states is None or run.checker == "smt" or (run.reason or "").startswith(EXCUSES)
                if run.verdict == "error":
                    yield f"{who} on {result.asked}: {run.reason}"
                elif run.holds is not None:
                    found[who] = run.holds
                elif not excused:
                    yield from unanswered(run, who, result.asked)
    for what, answers in (("the classes", classes), *zip(asked, verdicts, strict=True)):
        if len(set(answers.values())) > 1:
            yield f"conflict on {what}: {answers}"
