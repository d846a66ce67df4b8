"""`auto` on the contest's large nets, with one budget for each file of formulas. Exits 1 on a wrong answer.

Each file is a whole command. The table stands beside what TAPAAL's verifypn answers in the same time.
"""

from __future__ import annotations

import argparse
import csv
import json
import sys
import tarfile
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.measuring import (
    GIB,
    SHARED,
    compile_runtimes,
    document,
    insist_on_shared,
    print_machine,
    print_table,
    rpnx,
)

CORPUS = SHARED / "corpus" / "mcc-large"
FILES = ("ReachabilityCardinality", "LTLFireability", "CTLCardinality")
OTHER_FILES = ("ReachabilityFireability", "LTLCardinality", "CTLFireability")
DEADLOCK = "deadlock"


class Score(NamedTuple):
    asked: int
    methods: Counter[str]
    """Of the right answers."""
    open_: list[str]
    wrong: list[str]
    seconds: float
    memory: int


def examine(folder: Path, part: str, known: dict[str, Any], arguments: list[str]) -> Score:
    if part == DEADLOCK:
        truth = {"deadlock-free": not known[DEADLOCK]} if DEADLOCK in known else {}
    else:
        truth = {name: value for name, value in known["formulas"].items() if f"-{part}-" in name}
        arguments = [*arguments, "--properties", f"{part}.xml"]
    outcome = rpnx(folder, "check", "model.pnml", "--json", *arguments, memory=4 * GIB)
    score = Score(len(truth), Counter(), [], [], outcome.seconds, outcome.memory_bytes)
    results = {result["property"]: result for result in document(outcome).get("results", ())}
    for name, value in truth.items():
        verdict, runs = (results.get(name, {}).get(key) for key in ("verdict", "runs"))
        if verdict == ("holds" if value else "violated"):
            score.methods[runs[0]["method"]] += 1
        else:
            is_open = verdict == "unknown" and all(run["verdict"] != "error" for run in runs)
            (score.open_ if is_open else score.wrong).append(name.rpartition("-")[2])
    return score


def rows(scores: dict[tuple[str, str], Score], parts: list[str]) -> Iterator[list[object]]:
    with (CORPUS / "verifypn.tsv").open() as file:
        rival = {(row["instance"], row["file"]): int(row["answered"]) for row in csv.DictReader(file, delimiter="\t")}
    for part in parts:
        own = {key: score for key, score in scores.items() if key[1] == part}
        methods = sum((score.methods for score in own.values()), Counter[str]())
        yield [
            part,
            sum(score.asked for score in own.values()),
            sum(map(rival.__getitem__, own)) if part in FILES else "–",
            methods.total(),
            *(methods[method] for method in ("walk", "search", "equation", "diagram")),
            sum(len(score.wrong) for score in own.values()),
            f"{max(score.seconds for score in own.values()):.1f} s",
            f"{max(score.memory for score in own.values()) / 2**20:,.0f} MB",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=(*FILES, *OTHER_FILES, DEADLOCK), default=[*FILES, DEADLOCK])
    parser.add_argument("--instances", nargs="+", default=[""], help="the beginnings of their names")
    parser.add_argument("--budget", default="20")
    parser.add_argument("--with", dest="checkers", default="auto")
    parser.add_argument("--without", help="techniques, with commas")
    given = parser.parse_args()
    insist_on_shared()
    expected = json.loads((CORPUS / "expected.json").read_text())
    arguments = [
        "--budget",
        given.budget,
        "--with",
        given.checkers,
        *["--without", given.without] * bool(given.without),
    ]
    compile_runtimes()
    scores = {}
    for name in sorted(name for name in expected if name.startswith(tuple(given.instances))):
        with tempfile.TemporaryDirectory() as folder, tarfile.open(CORPUS / f"{name}.tar.xz") as archive:
            archive.extractall(folder, filter="data")
            for part in given.parts:
                score = scores[name, part] = examine(Path(folder, name), part, expected[name], arguments)
                rest = [
                    f"{word} {' '.join(some)}" for word, some in (("open", score.open_), ("WRONG", score.wrong)) if some
                ]
                print(
                    name,
                    part,
                    f"{score.methods.total()} of {score.asked}, {score.seconds:.1f} s",
                    *rest,
                    file=sys.stderr,
                )
    print_machine()
    header = ["formulas", "asked", "verifypn", "rpnx", "by walk", "search", "equation", "diagram", "wrong or failed"]
    print_table([*header, "longest", "memory"], rows(scores, given.parts))
    sys.exit(any(score.wrong for score in scores.values()))


if __name__ == "__main__":
    main()
