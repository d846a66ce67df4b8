"""`rpnx simulate`."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from random import Random

import click

from rpnx.cli import console, options
from rpnx.files import check_outputs, write_output
from rpnx.ir import semantics
from rpnx.ir.errors import InputError
from rpnx.ir.model import Model
from rpnx.ir.state import Firing, State, Step
from rpnx.ir.trace import Trace
from rpnx.report import documents, terminal
from rpnx.report.changes import step_title
from rpnx.report.explanations import refusal
from rpnx.report.saved_traces import SavedTrace, read_trace
from rpnx.report.words import plain
from rpnx.verify.results import CONFLICT, OK

_DEFAULT_STEPS = 20
_MOST_MATCHES = 1000
"""Of one rule, for a random step to choose from. A pattern of a few loose places can have billions."""
_PAGE = 20


class _Run:
    """A trace while it grows."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.states = [model.initial]
        self.steps: list[Step] = []
        self.loop: int | None = None

    @property
    def state(self) -> State:
        return self.states[-1]

    def take(self, step: Step) -> None:
        self.states.append(semantics.successor(self.model, self.state, step))
        self.steps.append(step)
        self.loop = None

    def undo(self) -> None:
        del self.states[-1], self.steps[-1]
        self.loop = None

    def trace(self) -> Trace:
        return Trace(tuple(self.states), tuple(self.steps), self.loop, semantics.is_deadlock(self.model, self.state))


@click.command("simulate")
@options.model_files
@click.option("--seed", type=click.IntRange(0), metavar="N", help="The same seed gives the same run [default: 0].")
@click.option(
    "--steps", type=click.IntRange(0), metavar="N", help=f"The length of a random run [default: {_DEFAULT_STEPS}]."
)
@click.option("--pick", is_flag=True, help="Pick each step from a menu; with --replay, from where the trace ends.")
@click.option("--replay", type=options.PATH, metavar="FILE", help="Replay what `check --json` or --save wrote.")
@click.option("--result", metavar="WHICH", help="Which result of `check` to replay: its number or its property.")
@click.option("--save", type=options.PATH, metavar="FILE", help="Save the run as JSON.")
@options.as_json
def command(
    source: options.Source,
    seed: int | None,
    steps: int | None,
    pick: bool,
    replay: Path | None,
    result: str | None,
    save: Path | None,
    as_json: bool,
) -> int:
    """Play a random run, pick the steps, or replay a saved trace.

    A run ends early at a deadlock, and says why each rule does not apply. A trace that does not replay is exit 4.

    \b
    Examples:
      rpnx simulate N1.pnml r1.pnml --seed 7 --steps 50
      rpnx simulate workers.yaml --pick --save run.json
      rpnx check lock-upgrade.yaml --json > found.json
      rpnx simulate lock-upgrade.yaml --replay found.json --result 'mutual exclusion'
    """
    if (pick or replay) and (seed is not None or steps is not None):
        raise InputError("--seed and --steps are for a random run, and do not go with --pick or --replay")
    if result is not None and not replay:
        raise InputError("--result chooses a trace in the file of --replay; give that too")
    inputs = [*source.files, *filter(None, [replay])]
    check_outputs(filter(None, [save]), inputs)
    run = _Run(source.model)
    if replay:
        saved = read_trace(replay, source.model, result)
        console.warn(filter(None, [saved.remark]))
        if failure := _replay(run, saved):
            if not as_json:
                console.show(terminal.trace_lines(run.model, run.trace()))
            _tell([plain(f"rpnx: {replay} does not replay: {failure}")])
            return CONFLICT
    if pick:
        _pick(run)
    elif not replay:
        _play(run, Random(seed or 0), _DEFAULT_STEPS if steps is None else steps)
    _deliver(run, save, inputs, as_json)
    return OK


def _deliver(run: _Run, save: Path | None, inputs: list[Path], as_json: bool) -> None:
    model, trace = run.model, run.trace()
    if save or as_json:
        text = documents.dumps(documents.trace_document(model, trace) | {"warnings": list(model.warnings)})
        if save:
            write_output(save, text, inputs)
        if as_json:
            console.emit(text)
            return
    console.show(terminal.trace_lines(model, trace))


def _play(run: _Run, random: Random, length: int) -> None:
    model = run.model
    with console.progress("playing") as tell:
        while len(run.steps) < length:
            state = run.state
            steps: list[Step] = [Firing(t) for t in state.structure.copies if semantics.is_enabled(model, state, t)]
            for rule in model.rules:
                steps += islice(semantics.applications(model, state, rule), _MOST_MATCHES)
            if not steps:
                return
            # Of Python's random functions, only this one keeps its sequence from release to release.
            run.take(steps[int(random.random() * len(steps))])
            tell(f"playing step {len(run.steps):,} of {length:,}")


def _replay(run: _Run, saved: SavedTrace) -> str | None:
    """Plays as much as is possible, and returns what is wrong."""
    model = run.model
    for number, step in enumerate(saved.steps, 1):
        if not semantics.allows(model, run.state, step):
            return f"step {number} ({step_title(model, step)}) is not possible: {refusal(model, run.state, step)}"
        run.take(step)
    last = len(saved.steps)
    if saved.loop is not None and run.states[saved.loop] != run.state:
        return f"its loop does not close: step {last} does not lead back to the state before step {saved.loop + 1}"
    if saved.deadlock and (further := next(semantics.steps(model, run.state), None)):
        return f"it should end in a deadlock, but a step {last + 1} is possible ({step_title(model, further)})"
    run.loop = saved.loop
    return None


def _pick(run: _Run) -> None:
    """The dialogue goes to standard error, so that standard output holds only the run."""
    model = run.model
    _tell(terminal.trace_lines(model, run.trace()._replace(deadlock=False)))
    while (choice := _ask(run)) != "q":
        if isinstance(choice, str):
            _tell([f"undid step {len(run.steps)}"])
            run.undo()
        else:
            run.take(choice)
            _tell(terminal.step_lines(model, run.trace(), len(run.steps) - 1, len(run.steps)))
        _tell([f"now: {terminal.marking_line(model, run.state)}"])
    _tell([""])


def _ask(run: _Run) -> Step | str:
    """A step, `u` or `q`. Steps are found a page at a time, since there may be very many."""
    rest = semantics.steps(run.model, run.state)
    found = list(islice(rest, _PAGE + 1))
    shown = found[:_PAGE]
    _tell(["", *(_menu(run.model, shown, 0) if shown else terminal.deadlock_lines(run.model, run.state))])
    while True:
        words = ["more"] * (len(found) > len(shown)) + ["undo"] * bool(run.steps) + ["quit"]
        numbers = [f"1-{len(shown)}" if len(shown) > 1 else "1"] * bool(shown)
        offers = ", ".join([*numbers, *(f"{word[0]} {word}" for word in words)])
        answer = _answer(f"step {len(run.steps) + 1} ({offers})> ")
        word = next((word for word in words if answer in (word, word[0])), None)
        if word == "more":
            found += islice(rest, _PAGE)
            _tell(_menu(run.model, found[: len(shown) + _PAGE], len(shown)))
            shown = found[: len(shown) + _PAGE]
        elif word:
            return word[0]
        elif step := {str(number): step for number, step in enumerate(shown, 1)}.get(answer):
            return step
        elif answer:
            _tell([plain(f"{answer!r} is not on the menu")])


def _menu(model: Model, steps: list[Step], skipped: int) -> Iterator[str]:
    for number, step in islice(enumerate(steps, 1), skipped, None):
        yield f"  {number:>{len(str(len(steps)))}}) {plain(step_title(model, step))}"


def _answer(prompt: str) -> str:
    """The end of the input quits."""
    click.echo(prompt, nl=False, err=True)
    line = sys.stdin.buffer.readline().decode(errors="replace") if sys.stdin else ""
    if not line or not sys.stdin.isatty():
        _tell([plain(line.strip())])  # as a terminal would have echoed it
    return line.strip().lower() if line else "q"


def _tell(lines: Iterable[str]) -> None:
    click.echo("\n".join(lines), err=True)
