"""The program that runs Storm: `python worker.py JOB`. It runs by itself, with no rpnx to import.

It prints lines of JSON: what it has built, and then each property's value as two bounds.
"""

import json
import math
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

_MOST_EXACT_STATES = 300
_STORM_PRECISION = 1e-6
"""Relative, in Storm's sound mode. Its Python interface can change that only for the solvers of linear equations."""


def _tell(**reply: object) -> None:
    print("rpnx " + json.dumps(reply), flush=True)


def main(file: str) -> None:
    import stormpy

    job = json.loads(Path(file).read_text(encoding="utf-8"))
    stormpy.developer.set_log_level(stormpy.developer.LogLevel.ERR)
    program = stormpy.parse_prism_program(job["model"], prism_compatibility=True, simplify=False)
    model = stormpy.build_model[float](program)
    labels = model.labeling
    reached = sorted(label for label in labels.get_labels() if labels.get_states(label).get_number_of_set_bits())

    def values(built: Any, text: str, **options: Any) -> Any:
        return stormpy.model_checking(built, stormpy.parse_property(text, program), **options)

    is_faulty = "faulty" in reached
    if "immediate" in reached and not is_faulty:
        escapes = values(model, 'Pmax=? [ F !"immediate" ]')
        is_faulty = any(escapes.get_value(state) < 0.5 for state in labels.get_states("immediate"))
    _tell(states=model.nr_states, labels=reached, faulty=is_faulty)
    if is_faulty:
        return
    exact = stormpy.build_model[stormpy.Rational](program) if model.nr_states <= _MOST_EXACT_STATES else None
    sound, fine = stormpy.environments.sound(), min(job["precision"], _STORM_PRECISION) / 10
    for solver in (sound.solver().native(), sound.solver().min_max()):
        solver.precision = stormpy.Rational(fine)
    for text in job["if_cut_off" if "cut_off" in reached else "properties"]:
        if exact is not None and "F<=" not in text:
            written = str(values(exact, text, only_initial_states=True).get_value(exact.initial_states[0]))
            value, error = math.inf if "inf" in written else float(Fraction(written)), 2.0**-52
        else:
            value = values(model, text, only_initial_states=True, environment=sound).get_value(model.initial_states[0])
            error = 2 * fine if "[ F " in text else _STORM_PRECISION * (1 - 1e-9)  # so that rounding keeps it within
        _tell(property=text, low=value * (1 - error), high=value * (1 + error))


if __name__ == "__main__":
    main(sys.argv[1])
