"""What `rpnx bench` itself costs: its time for each run, and its memory as the runs grow in number."""

from __future__ import annotations

import argparse
import contextlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.measuring import print_machine, print_table

CONFIG = """rpnx-bench: 1
checkers: [maude]
repetitions: {runs}
models: [{{family: ring-r1, sizes: [3]}}]
"""
_GLANCE = 0.05


def measure(runs: int, runner: str) -> list[object]:
    """Its own time is all that the whole command takes beyond the times in its records."""
    with tempfile.TemporaryDirectory(prefix="rpnx-overhead-") as scratch:
        folder = Path(scratch)
        (folder / "overhead.yaml").write_text(CONFIG.format(runs=runs))
        command = [sys.executable, "-m", "rpnx", "bench", "overhead.yaml", "--runner", runner]
        began, own_peak, worker_peak = time.monotonic(), 0, 0
        with psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as bench:
            while bench.poll() is None:
                with contextlib.suppress(psutil.NoSuchProcess):
                    own_peak = max(own_peak, bench.memory_info().rss)
                    worker_peak = max([worker_peak, *(worker.memory_info().rss for worker in bench.children())])
                time.sleep(_GLANCE)
        seconds = time.monotonic() - began
        if bench.returncode:
            sys.exit(f"the bench ended with status {bench.returncode}; try `rpnx bench configs/smoke.yaml`")
        with (folder / "results" / "results.jsonl").open() as records:
            recorded = sum(json.loads(line)["seconds"] for line in records)
    memory = [f"{peak / 2**20:.1f} MB" for peak in (own_peak, worker_peak)]
    return [f"{runs:,}", runner, f"{seconds:.1f} s", f"{(seconds - recorded) / runs:.3f} s", *memory]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="*", type=int, default=[100, 1000], help="default: 100 1000")
    parser.add_argument("--runner", choices=["docker", "local"], default="docker")
    arguments = parser.parse_args()
    print_machine()
    header = ["runs", "runner", "whole command", "own time a run", "peak of the bench", "peak of its worker"]
    print_table(header, (measure(runs, arguments.runner) for runs in arguments.runs))


if __name__ == "__main__":
    main()
