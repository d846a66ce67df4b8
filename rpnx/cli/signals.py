"""Ctrl-C and its like end a command through its `finally` blocks, which end the checkers and remove their folders."""

from __future__ import annotations

import signal
import time

from rpnx.runners.interruptions import ENDINGS

_DEAF_SECONDS = 20.0
"""Further signals would cut the clean-up short. Not for ever, since a finaliser may have swallowed the first."""

_deaf_until = 0.0
_own_interruption: type[BaseException] | None = None


def listen() -> None:
    """A signal that is ignored, as under `nohup`, stays so."""
    global _deaf_until
    _deaf_until = 0.0
    for ending in ENDINGS:
        if signal.getsignal(ending) in (signal.SIG_DFL, signal.default_int_handler):
            signal.signal(ending, _leave)


def interrupt_with(interruption: type[BaseException]) -> None:
    """Raise it by way of a signal, so that it waits wherever Ctrl-C would."""
    global _own_interruption
    if ending := next((each for each in reversed(ENDINGS) if callable(signal.getsignal(each))), None):
        _own_interruption = interruption
        signal.raise_signal(ending)


def _leave(number: int, _: object) -> None:
    global _own_interruption
    own, _own_interruption = _own_interruption, None
    if own and time.monotonic() >= _deaf_until:
        raise own
    if time.monotonic() >= _deaf_until:
        stop_listening()
        raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(128 + number)


def stop_listening() -> None:
    """The command is on its way out."""
    global _deaf_until
    _deaf_until = time.monotonic() + _DEAF_SECONDS
