"""Standard output and error that may be closed or full. No failure of theirs may end in an exit code of a verdict.

They are replaced as a whole, since click, Python's own last flush and every command write to them.
"""

from __future__ import annotations

import io
import os
import select
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class OutputLost(BaseException):
    """Results could not be written. It is no `OSError`, for which click would exit with 1."""


class _Descriptor(io.FileIO):
    """After a failure it takes everything and writes nothing. Only the loss of results ends the command."""

    failure: OSError | None = None

    def write(self, content: ReadableBuffer, /) -> int:
        while self.failure is None:
            try:
                return os.write(self.fileno(), content)
            except BlockingIOError:  # another program has made the pipe or the terminal non-blocking
                select.select([], [self], [])
            except OSError as error:
                self.failure = error
                if self is _results:
                    raise OutputLost from error
        return memoryview(content).nbytes


_results: _Descriptor | None = None


def guard() -> None:
    global _results
    for number in range(3):
        try:
            os.fstat(number)
        except OSError:
            # Or the next file to be opened would get its number. Writing to it still fails.
            os.set_inheritable(os.open(os.devnull, os.O_RDONLY), True)
    if sys.stdout is sys.__stdout__:
        _results = _Descriptor(1, "w", closefd=False)
        sys.stdout = _text(_results, sys.stdout)
    if sys.stderr is sys.__stderr__:
        sys.stderr = _text(_Descriptor(2, "w", closefd=False), sys.stderr)


def _text(descriptor: _Descriptor, original: TextIO | None) -> TextIO:
    encoding = original.encoding if original else "utf-8"
    return io.TextIOWrapper(io.BufferedWriter(descriptor), encoding, "backslashreplace", line_buffering=True)


def lost_results() -> OSError | None:
    """Write what is left. Returns why standard output has not got everything, if it has not."""
    with suppress(OutputLost):
        sys.stdout.flush()
    return _results.failure if _results else None
