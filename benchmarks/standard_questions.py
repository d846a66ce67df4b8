"""`analyze`, upper bounds and global properties on the contest's nets, against the published answers.

Exits 1 on a wrong answer.
"""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import rpnx
from benchmarks.contest import CORPUS, is_small
from benchmarks.measuring import insist_on_shared, print_machine, print_table

_GLOBAL = ("one_safe", "liveness", "quasi_liveness", "stable_marking")
_PARTS = ("upper bounds", "global properties", "analyze")


def answers(instance: str, known: dict[str, Any], seconds: float) -> Iterator[tuple[str, str, object, object]]:
    """Each with its part, its question, and what is published."""
    model = rpnx.load(CORPUS / instance)
    bounds = rpnx.load_properties(model, CORPUS / instance / "UpperBounds.xml")
    for result in rpnx.check(model, bounds, timeout=seconds).results:
        published = known["upper_bounds"].get(result.asked.name)
        yield _PARTS[0], result.asked.name, result.value, "unbounded" if published == "+inf" else published
    with tempfile.TemporaryDirectory() as folder:
        each = (
            f"<property><id>{name}</id><formula><{name.replace('_', '-')}/></formula></property>" for name in _GLOBAL
        )
        (file := Path(folder, "global.xml")).write_text(f"<property-set>{''.join(each)}</property-set>")
        asked = rpnx.load_properties(model, file)
    for result in rpnx.check(model, asked, timeout=seconds).results:
        yield (
            _PARTS[1],
            result.asked.name,
            {"holds": True, "violated": False}.get(result.verdict),
            known[result.asked.name],
        )
    found = rpnx.analyze(model, timeout=seconds)
    peaks = list(found.bounds.values())
    for question, answer in {
        "states": "+inf" if found.bounded is False else found.states,
        "deadlock": found.deadlock,
        "one_safe": found.safe,
        "liveness": found.live,
        "quasi_liveness": None if found.dead_transitions is None else not found.dead_transitions,
        "max_tokens_in_place": "+inf" if "unbounded" in peaks else None if None in peaks else max(map(int, peaks)),
    }.items():
        yield _PARTS[2], question, answer, known[question]


def examine(instance: str, known: dict[str, Any], seconds: float) -> list[tuple[str, str, object, object]]:
    began = time.monotonic()
    found = [entry for entry in answers(instance, known, seconds) if entry[3] is not None]
    missed = [f"{question}: {answer}" for _, question, answer, truth in found if answer != truth]
    print(instance, f"{time.monotonic() - began:.0f} s", *missed, file=sys.stderr)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--instances", choices=["small", "large"], default="small", help="up to 100,000 states, or more"
    )
    parser.add_argument("--timeout", type=float, default=30, help="seconds for each property, and for an analysis")
    parser.add_argument("--jobs", type=int, default=1)
    given = parser.parse_args()
    insist_on_shared()
    expected = json.loads((CORPUS / "expected.json").read_text())
    chosen = {name: known for name, known in expected.items() if is_small(known) == (given.instances == "small")}
    with ProcessPoolExecutor(given.jobs) as pool:
        found = [e for some in pool.map(examine, chosen, chosen.values(), [given.timeout] * len(chosen)) for e in some]
    rows = []
    for part in _PARTS:
        own = [(answer, truth) for its_part, _, answer, truth in found if its_part == part]
        rows.append([part, f"{sum(a == t for a, t in own)} of {len(own)}", sum(a not in (None, t) for a, t in own)])
    print_machine()
    print_table(["question", "answered", "wrong"], rows)
    sys.exit(any(wrong for *_, wrong in rows))


if __name__ == "__main__":
    main()
