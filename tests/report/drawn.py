"""Models and traces for the tests of pictures and pages."""

import rpnx
from rpnx import Arc, Model, Net, Place, Report, Result, Rule, Run, Trace, Transition
from rpnx.ir import semantics
from rpnx.runners.tools import find
from tests.needs import ROOT, require

ODD_NAMES = [r"\N", "<b>x</b>", '"', "&amp;", "&#65;", "</script>", "<!--", "end\\", "{a|b}", "{{ 1 }}", "größe"]


def require_graphviz():
    require(find("dot"), "Graphviz")


def example(name, **parameters):
    return rpnx.load(ROOT / "examples" / f"{name}.yaml", parameters=parameters)


def paper(rule):
    return rpnx.load(ROOT / "examples/paper/N1.pnml", ROOT / f"examples/paper/{rule}.pnml")


def odd_model():
    names = [*ODD_NAMES, "bell\a\n"]
    places = [Place(name + "p", name, 1) for name in names]
    transitions = [Transition(name + "t", name, (Arc(name + "p", "input"),), label=name) for name in names]
    rule = Rule("<i>\\G", Net([Place("x", "<u>")]), Net())
    return Model(Net(places, transitions), [rule], name="</title><b>", warnings=["<b>odd</b>"])


def ring(size):
    places = [Place(f"p{n}", tokens=int(n == 0)) for n in range(size)]
    arcs = [(Arc(f"p{n}", "input"), Arc(f"p{(n + 1) % size}", "output")) for n in range(size)]
    return Model(Net(places, [Transition(f"t{n}", arcs=arcs[n]) for n in range(size)]))


def played(model, names, loop=None):
    """The run that takes the first step of each name."""
    states, steps = [model.initial], []
    for name in names:
        steps.append(next(step for step in semantics.steps(model, states[-1]) if step.name == name))
        states.append(semantics.successor(model, states[-1], steps[-1]))
    return Trace(tuple(states), tuple(steps), loop, semantics.is_deadlock(model, states[-1]))


def refuted(model, *traces):
    results = (Result(rpnx.DEADLOCK_FREE, (Run("builtin", "done", holds=False, trace=t),), t) for t in traces)
    return Report(model, tuple(results), model.warnings)
