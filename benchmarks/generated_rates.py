"""Generated models with rates and immediate steps, against exact fractions. Exits 1 if anything is wrong.

Each is measured by `native`, lumped and not, by `builtin` and by Storm. A simulation's intervals are counted.
"""

from __future__ import annotations

import argparse
import sys
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice

import rpnx
from benchmarks.generated import generate
from rpnx.frontends.yaml import write_model
from tests.exact_measures import measure_faults, timed_cases


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    cases = (case for seed in count(asked.seed * 1_000_000) for case in generate(seed, timed_cases()))
    wrong, covered = 0, []
    for number, (model, measures) in enumerate(islice(cases, asked.models)):
        found = [*measure_faults(model, measures, ["native", "builtin", "storm"], timeout=30)]
        found += measure_faults(model, measures, ["native"], timeout=30, without="symmetry")
        if found:
            wrong += 1
            print(write_model(replace(model, measures=measures)), *found, sep="\n", flush=True)
        with suppress(rpnx.InputError):
            options = {"simulation": {"steps": "10000"}}
            results = rpnx.measure(model, measures, checkers="native,simulation", seed=number, options=options).results
            pairs = ((result.runs[0].value, result.runs[1]) for result in results)
            covered += (run.estimate.low <= x <= run.estimate.high for x, run in pairs if None not in (x, run.value))
        print(f"{number + 1} models, {wrong} with faults; {sum(covered)} of {len(covered)} intervals cover", flush=True)
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
