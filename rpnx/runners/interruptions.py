"""Putting off Ctrl-C and its like while something must not be left half done."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@contextmanager
def held_back() -> Iterator[None]:
    """The first of the signals that arrive meanwhile takes effect afterwards."""
    arrived: list[int] = []
    try:
        with ExitStack() as handlers:
            # Only a handler written in Python raises, and only in the main thread.
            for ending in ENDINGS if threading.current_thread() is threading.main_thread() else ():
                if callable(handler := signal.getsignal(ending)):
                    handlers.callback(signal.signal, ending, handler)
                    signal.signal(ending, lambda number, _: arrived.append(number))
            yield
    finally:
        if arrived:
            signal.raise_signal(arrived[0])
