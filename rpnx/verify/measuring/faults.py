"""A checker's path to a state whose rates make no sense, as an error. The reference semantics judges it."""

from __future__ import annotations

from rpnx.ir import rates, semantics
from rpnx.ir.model import Model
from rpnx.ir.rates import TimingError
from rpnx.ir.state import State
from rpnx.ir.trace import Trace
from rpnx.verify.traces.replay import ReplayError

_MOST_CONFIRMED = 2_000
_MOST_SHOWN = 20


def error_after(model: Model, trace: Trace) -> TimingError:
    """Raises `ReplayError` if nothing is wrong at its end."""
    state = trace.states[-1]
    try:
        rates.rates_in(model, state, list(semantics.steps(model, state)))
    except TimingError as fault:
        error = TimingError(f"{fault.cause} (in the state {_marking(model, state)})", fault.location)
    else:
        _confirm_timeless(model, state)
        trace = _into_a_cycle(model, trace)
        cycle = ", ".join(dict.fromkeys(step.name for step in trace.steps[trace.loop :]))
        where = f"from the state {_marking(model, state)} on"
        cause = f"is on a closed cycle of immediate steps ({cycle}): no time passes {where}"
        error = rates.error_at(model, trace.steps[-1], cause)
    error.trace = trace
    return error


def _confirm_timeless(model: Model, start: State) -> None:
    states, seen = [start], {start}
    for state in states:
        steps = list(semantics.steps(model, state))
        if not steps or rates.timing_of(model, steps[0]).kind != "immediate":
            raise ReplayError("nothing is wrong with the rates where it ends")
        if len(states) < _MOST_CONFIRMED:
            states += (
                fresh := dict.fromkeys(a for s in steps if (a := semantics.successor(model, state, s)) not in seen)
            )
            seen.update(fresh)


def _into_a_cycle(model: Model, trace: Trace) -> Trace:
    states, steps, positions = list(trace.states), list(trace.steps), dict[State, int]()
    while positions.setdefault(states[-1], len(steps)) == len(steps):
        steps.append(next(semantics.steps(model, states[-1])))
        states.append(semantics.successor(model, states[-1], steps[-1]))
    return Trace(tuple(states), tuple(steps), positions[states[-1]])


def _marking(model: Model, state: State) -> str:
    marked = [f"{model.place_title(place)} = {tokens}" for place, tokens in state.marking().items() if tokens]
    return ", ".join(marked[:_MOST_SHOWN]) + ", ..." * (len(marked) > _MOST_SHOWN) or "without tokens"
