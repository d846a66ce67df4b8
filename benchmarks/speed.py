"""The speed targets: ratios to the baselines, the largest models, and the growth of `translate`.

Every figure is a whole command in a new process, on a machine that should be otherwise idle.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.measuring import (
    GIB,
    SHARED,
    document,
    family,
    insist_on_shared,
    megabytes,
    print_machine,
    print_table,
    rpnx,
    run,
)
from rpnx.backends.registry import CHECKERS, TARGETS
from rpnx.runners.command import Outcome

Row = tuple[object, ...]

_SHORT = 5.0
_LIMIT = 60
_CONTEST = ("Kanban-PT-00020", "FMS-PT-00020", "Philosophers-PT-000020", "Eratosthenes-PT-050")
_AUTO = [("ring-r1", 1000), ("ring-r2", 18), ("workers", 10), ("mesh", 5), ("philosophers", 5), ("production-line", 20)]


def median(measure: Callable[[], Outcome]) -> Outcome:
    """The median of five runs; a single run if that takes long."""
    first = measure()
    if first.seconds > _SHORT or first.stop != "exit":
        return first
    return sorted([first, *(measure() for _ in range(4))], key=lambda outcome: outcome.seconds)[2]


def met(condition: bool) -> str:
    return "met" if condition else "**missed**"


def _baseline(folder: Path, name: str, size: int) -> Outcome:
    text = run(folder, sys.executable, SHARED / "tools" / "baselines.py", name, size).output
    (folder / "baseline").write_text(text)
    if name.startswith("paper"):
        outcome = run(folder, "maude", "-no-banner", "-batch", "baseline")
        assert ("counterexample(" if name == "paper-r1" else "result Bool: true") in outcome.output, outcome.output
        return outcome
    if name == "smv-r2":
        outcome = median(lambda: run(folder, "nusmv", "baseline"))
        assert "is true" in outcome.output, outcome.output
        return outcome
    # The depth and the hash table are just large enough for ring-r2 of 18.
    commands = ("spin -a baseline", "cc -O2 -DSAFETY -DNOREDUCE -o pan pan.c", "./pan -m4000000 -w23")
    outcomes = [run(folder, *command.split()) for command in commands]
    assert "errors: 0" in outcomes[-1].output and "too small" not in outcomes[-1].output, outcomes[-1].output
    return replace(outcomes[-1], seconds=sum(outcome.seconds for outcome in outcomes))


def ratios(folder: Path) -> Iterator[Row]:
    for name, size, checker, baseline, times, most_bytes in (
        ("ring-r1", 22, "maude", "paper-r1", 150, 200 * 2**20),
        ("ring-r2", 10, "maude", "paper-r2", 25, 4 * GIB),
        ("ring-r2", 18, "spin", "promela-r2", 1, None),
        ("ring-r2", 40, "nusmv", "smv-r2", 1, 4 * GIB),
    ):
        asked = ["--ltl", "[]<> enabled"] if checker == "maude" else []
        arguments = ["check", *family(folder, name, size), *asked, "--with", checker]
        theirs = _baseline(folder, baseline, size)
        ours = median(lambda: rpnx(folder, *arguments))  # noqa: B023  # called at once
        assert ours.code == (name == "ring-r1"), ours.output
        ratio = theirs.seconds / ours.seconds
        reached = ratio >= times and ours.memory_bytes <= (most_bytes or theirs.memory_bytes)
        figures = (f"{outcome.seconds:.2f} s, {megabytes(outcome)}" for outcome in (theirs, ours))
        yield f"{name} of {size}", checker, *figures, f"{ratio:.1f}", f"{times}: {met(reached)}"


def auto(folder: Path) -> Iterator[Row]:
    for name, size in _AUTO:
        arguments = ["check", *family(folder, name, size), "--deadlock-free", "--with"]

        def timed(checker: str, limit: float, arguments: list[object] = arguments) -> float:
            outcome = median(lambda: rpnx(folder, *arguments, checker, seconds=limit))
            return outcome.seconds if outcome.stop == "exit" and outcome.code in (0, 1) else float("inf")

        raced = timed("auto", _LIMIT)
        # A checker that takes longer than `auto` cannot raise the bar, so it need not finish.
        best, checker = min((timed(checker, 1.5 * raced + 0.5), checker) for checker in CHECKERS)
        yield f"{name} of {size}", f"{checker}, {best:.2f} s", f"{raced:.2f} s", met(raced <= 1.5 * best + 0.3)


def sizes(folder: Path) -> Iterator[Row]:
    questions: list[tuple[str, list[object], list[str]]] = [
        (f"{name} of {size:,}", family(folder, name, size), asked)
        for name, size, asked in (
            ("ring-r1", 10_000, ["check", "--deadlock-free"]),
            ("ring-r2", 1000, ["check", "--deadlock-free"]),
            ("ring-r2", 23, ["check", "--ctl", "AG EF tokens(#1) == 1"]),
            ("mesh", 6, ["check", "--ctl", "AG EF tokens(#1) == 1"]),
            ("workers", 20, ["check", "--ctl", "AG EF tokens(Busy) == 20"]),
            ("philosophers", 10, ["check", "--ctl", "AG EF applicable(join)"]),
            ("philosophers", 5, ["check", "--deadlock-free", "--with", "spin"]),
            ("philosophers", 5, ["check", "--deadlock-free", "--with", "maude"]),
            ("production-line", 50, ["states"]),
            ("production-line", 50, ["check", "--deadlock-free"]),
        )
    ]
    for name in _CONTEST:
        questions += [
            (name, [SHARED / "corpus" / "mcc" / name], asked) for asked in (["states"], ["check", "--deadlock-free"])
        ]
    for title, files, asked in questions:
        outcome = rpnx(folder, *asked, *files, "--json", seconds=_LIMIT, memory=4 * GIB)
        found = document(outcome)
        result = found["results"][0] if "results" in found else found
        answer = result.get("verdict") or (f"{result['states']:,}" if result.get("states") else "unknown")
        by = ", ".join(attempt["checker"] for attempt in result.get("runs", ()))
        yield (
            title,
            f"`{' '.join(asked)}`",
            answer,
            by,
            f"{outcome.seconds:.1f} s",
            megabytes(outcome),
            met(answer != "unknown"),
        )


def translation(folder: Path) -> Iterator[Row]:
    for target in TARGETS:
        small, large = (
            rpnx(folder, "translate", *family(folder, "ring-r2", n), "--to", target, "-o", "out")
            for n in (1000, 10_000)
        )
        assert small.code == large.code == 0, large.output
        figures = (f"{outcome.seconds:.1f} s, {megabytes(outcome)}" for outcome in (small, large))
        yield target, *figures, f"{large.seconds / small.seconds:.1f}, {large.memory_bytes / small.memory_bytes:.1f}"


_TABLES: dict[str, tuple[Callable[[Path], Iterator[Row]], tuple[str, ...]]] = {
    "ratios": (ratios, ("model", "checker", "baseline", "rpnx", "times faster", "target")),
    "auto": (auto, ("model", "best single checker", "`auto`", "within 1.5 times and 0.3 s")),
    "sizes": (sizes, ("model", "question", "answer", "by", "time", "memory", "60 s, 4 GB")),
    "translation": (translation, ("target", "ring of 1,000", "ring of 10,000", "factors")),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(_TABLES), default=list(_TABLES), help="these tables alone")
    names = parser.parse_args().only
    insist_on_shared()
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            rows, header = _TABLES[name]
            print_table(header, rows(Path(folder)))


if __name__ == "__main__":
    main()
