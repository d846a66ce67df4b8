"""The program that runs an emitted script on Z3's Python module: `python solver.py SCRIPT FIRST LAP`.

It asks the queries from position FIRST on, and prints LAP after each. It runs by itself, with no rpnx to import.
"""

import re
import sys
from pathlib import Path


def main(script: str, first: str, lap: str) -> None:
    import z3

    declarations, *queries = re.split(r"(?m)^(?=\(push 1\))", Path(script).read_text(encoding="utf-8"))
    context = z3.Context()

    def evaluate(commands: str) -> str:
        reply: str = z3.Z3_eval_smtlib2_string(context.ref(), commands)
        print(reply, end="")
        return reply

    evaluate(declarations)
    for query in queries[int(first) :]:
        *attempts, closing = re.split(r"(?m)(?<=^\(check-sat\)\n)", query)
        for attempt in attempts:
            if evaluate(attempt).strip() == "unsat":
                break
        evaluate(closing)
        print(lap, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
