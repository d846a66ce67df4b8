"""Measuring a command from inside its container, with a script that asks for no more than a POSIX shell."""

from __future__ import annotations

import re
from typing import NamedTuple

# The command writes to standard output and the script reports on standard error, so neither can pass for the other.
# The script waits for a line first, since the SDK loses what arrives together with the engine's HTTP headers.
# The kernel is asked to take the command, and not the script, when memory runs out.
SCRIPT = r"""
read _
exec </dev/null
counters() {
    (cd /sys/fs/cgroup && cat cpu.stat memory.events memory/memory.oom_control
     read value <cpuacct/cpuacct.usage && echo "usage_nsec $value"
     read value <memory.peak && echo "usage_bytes $value"
     read value <memory/memory.max_usage_in_bytes && echo "usage_bytes $value") >&2 2>/dev/null
}
set -- /bin/sh -c '
    { echo 1000 >/proc/self/oom_score_adj; } 2>/dev/null
    date "+clock %s.%N" >&2; echo "pid $$" >&2; exec "$@" 2>&1' rpnx "$@"
if /usr/bin/time --version 2>&1 | grep -q GNU; then
    set -- /usr/bin/time -f 'resident_kib %M\nuser %U\nsystem %S' "$@"
fi
counters
"$@"
status=$?
date '+clock %s.%N' >&2
kill -s KILL -- -1 2>/dev/null
counters
echo "status $status" >&2
"""


class Measures(NamedTuple):
    code: int
    """Negative for a signal."""
    out_of_memory: bool
    seconds: float | None
    """None where the image's `date` has no fractions of a second."""
    cpu_seconds: float
    memory_bytes: int


class Report:
    """What the script has said so far: lines of a name and a number, some of them once before and once after."""

    def __init__(self) -> None:
        self.text = ""

    def record(self, chunk: bytes) -> None:
        self.text += chunk.decode("utf-8", "replace")

    @property
    def pid(self) -> int | None:
        """The command's, once it has started."""
        return int(pids[0]) if (pids := self._values("pid")) else None

    def measures(self) -> Measures | None:
        """None unless the script ran to its end."""
        if not (statuses := self._values("status")):
            return None
        code = int(statuses[-1])
        if resident := self._values("resident_kib"):
            memory = resident[-1] * 1024
            killed = bool(self._values("Command terminated by signal"))
        else:  # without GNU time: the whole container's peak, and the shell's convention for signals
            memory = max(self._values("usage_bytes"), default=0)
            killed = 128 < code <= 128 + 64
        # The control group also counts descendants that were killed before anyone waited for them.
        cpu = self._growth("usage_usec") / 1e6 or self._growth("usage_nsec") / 1e9
        return Measures(
            128 - code if killed else code,
            self._growth("oom_kill") > 0,
            max(self._growth("clock"), 0) or None,
            cpu or sum(self._values("user") + self._values("system")),
            int(memory),
        )

    def _values(self, name: str) -> list[float]:
        return [float(value) for value in re.findall(rf"^{name} (\d+(?:\.\d+)?)\n", self.text, re.MULTILINE)]

    def _growth(self, name: str) -> float:
        values = self._values(name)
        return values[-1] - values[0] if values else 0
