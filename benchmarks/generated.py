"""Generated models on every checker: the long form of tests/test_agreement.py. Exits 1 if anything is wrong.

One model in ten grows without end and is checked within fixed bounds; one in ten has every optimisation switched off.
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from hypothesis import HealthCheck, Phase, given, seed, settings

from rpnx.backends.registry import CHECKERS
from rpnx.frontends.text import write_model
from rpnx.ir.formula import TRUE
from rpnx.ir.model import Model
from rpnx.ir.techniques import TECHNIQUES
from tests.agreement import cases, faults


def generate(number: int, start: int, finite: bool) -> list[Any]:
    """So many cases, no two with the same model."""
    found: dict[Model, Any] = {}
    while len(found) < number:

        @seed(start := start + 1_000_003)
        @settings(
            max_examples=200,
            phases=[Phase.generate],
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        )
        @given(cases(finite))
        def collect(case: Any) -> None:
            found.setdefault(case[0], case)

        collect()
    return list(found.values())[:number]


def features(model: Model) -> set[str]:
    rules = model.rules
    transitions = [t for net in (model.net, *(rule.right for rule in rules)) for t in net.transitions]
    present = {
        "creating": any(rule.created for rule in rules),
        "deleting": any(rule.deleted for rule in rules),
        "NACs": any(rule.nacs for rule in rules),
        "guards or updates": any(rule.updates or rule.when != TRUE for rule in rules),
        "changing labels": any(t.renew != "id" for t in transitions),
        "--capacity after": model.capacity == "after",
        "--surplus drop": model.surplus == "drop",
    }
    return {name for name in present if present[name]} | {f"{arc.kind} arcs" for t in transitions for arc in t.arcs}


def examine(number: int, case: Any, checkers: list[str]) -> list[str]:
    return list(faults(*case, checkers, without=TECHNIQUES if number % 10 == 9 else ()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=1100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--with", dest="checkers", nargs="+", default=list(CHECKERS))
    parser.add_argument("--jobs", type=int, default=1)
    asked = parser.parse_args()
    growing = asked.models // 10
    todo = generate(asked.models - growing, asked.seed, True) + generate(growing, asked.seed, False)
    wrong = 0
    with ProcessPoolExecutor(asked.jobs) as pool:
        futures = [pool.submit(examine, number, case, asked.checkers) for number, case in enumerate(todo)]
        for number, (case, future) in enumerate(zip(todo, futures, strict=True), 1):
            if found := future.result():
                wrong += 1
                print(f"model {number}:", write_model(case[0]), *found, sep="\n", flush=True)
            if number % 50 == 0:
                print(f"{number} of {len(todo)}", file=sys.stderr)
    sizes = sorted(states for _, states, _ in todo if states)
    print(f"{len(todo)} models, {growing} of them growing; {wrong} with faults")
    print(f"states: median {sizes[len(sizes) // 2]}, most {sizes[-1]}")
    print(dict(sorted(Counter(feature for model, _, _ in todo for feature in features(model)).items())))
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
