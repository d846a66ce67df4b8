"""How a race stands, in memory that the checkers' processes share with the one that runs it."""

from __future__ import annotations

import mmap
import os

_OFFERED, _CLAIMED, _FIRST_KEY = range(3)
_MOST_CORES = 255


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Standing:
    """Obligations are numbered from 0. Outside a race, all are open and every core is on offer."""

    def __init__(self, obligations: int = 0) -> None:
        self._shared = mmap.mmap(-1, _FIRST_KEY + obligations)
        self._keys = range(obligations)
        self.offer_cores(cores())

    def close(self, key: int) -> None:
        if key in self._keys:
            self._shared[_FIRST_KEY + key] = 1

    def is_open(self, key: int | None) -> bool:
        return key is None or key not in self._keys or not self._shared[_FIRST_KEY + key]

    def offer_cores(self, number: int) -> None:
        """To the checker that can run several processes."""
        self._shared[_OFFERED] = max(1, min(number, _MOST_CORES))

    def claim_cores(self, wanted: int) -> int:
        self._shared[_CLAIMED] = claimed = max(1, min(wanted, self._shared[_OFFERED]))
        return claimed

    def further_cores(self) -> int:
        """Those that it has claimed beside its own."""
        return max(0, self._shared[_CLAIMED] - 1)
