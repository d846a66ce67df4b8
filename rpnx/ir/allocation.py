"""Building many objects that all stay."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """The cycle collector would walk a growing model or trace again and again, and find nothing to free."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def leave_to_the_system(held: object) -> None:
    """Only the cycle collector frees it now, so a process that is about to end need not take it apart."""
    cycle = [held]
    cycle.append(cycle)
