"""How a race stands, in memory that the checkers' processes share with the one that runs it."""

from __future__ import annotations

import mmap
import os

_MOST_CORES = 255


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Standing:
    """Obligations are numbered from 0. Outside a race, all are open and every core is free."""

    def __init__(self, obligations: int = 0) -> None:
        self._shared = mmap.mmap(-1, 1 + obligations)
        self.leave_cores(cores())

    def close(self, key: int) -> None:
        self._shared[1 + key] = 1

    def is_open(self, key: int | None) -> bool:
        return key is None or not (1 + key < len(self._shared) and self._shared[1 + key])

    def leave_cores(self, number: int) -> None:
        """For the checker that can use several."""
        self._shared[0] = max(1, min(number, _MOST_CORES))

    def cores_left(self) -> int:
        return self._shared[0]
