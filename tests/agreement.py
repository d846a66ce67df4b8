"""Comparing all checkers on one generated model. The seeded sample in CI and the long sweep both use it."""

from hypothesis import assume
from hypothesis import strategies as st

import rpnx
from rpnx.ir import semantics
from rpnx.ir.state import Application
from tests.strategies import models, properties

KINDS = ("invariant", "reachable", "ltl", "ltl", "ctl", "ctl")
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


@st.composite
def cases(draw, finite=True):
    """A model in which a rule really changes a state, its number of states, and some properties."""
    model = draw(models())
    states, rewritten = explore(model)
    assume(rewritten and (states is not None) == finite and (states is None or states >= FEWEST_STATES))
    return model, states, [rpnx.DEADLOCK_FREE, *(draw(properties(model, kind)) for kind in KINDS)]


def faults(model, states, asked, checkers, **limits):
    """What is wrong. On a finite model each checker must answer what it supports; on any model they must agree.

    A checker that runs out of time on a finite model gives `OUT_OF_TIME`.
    """
    if states is None:
        limits |= {"pool": 2, "max_tokens": 4, "timeout": 5}
    else:
        limits = {"timeout": 900} | limits
        for run in rpnx.states(model, checkers=[name for name in checkers if name != "smt"], **limits).runs:
            if run.states != states:
                yield (
                    OUT_OF_TIME
                    if run.stop == "timeout"
                    else f"{run.checker} counts {run.states}, not {states}: {run.reason}"
                )
    for result in rpnx.check(model, asked, checkers=checkers, **limits).results:
        verdicts = {run.checker: run.verdict for run in result.runs}
        if result.verdict == "conflict":
            yield f"conflict on {result.asked}: {verdicts} {[run.reason for run in result.runs]}"
        for run in result.runs:
            excused = states is None or run.checker == "smt" or (run.reason or "").startswith("it does not check")
            if run.verdict == "error" or (run.holds is None and not excused):
                yield OUT_OF_TIME if run.stop == "timeout" else f"{run.checker} on {result.asked}: {run.reason}"
