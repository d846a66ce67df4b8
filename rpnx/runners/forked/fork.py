"""Forking a program that may have threads, such as a notebook's kernel or a server.

The child has only the thread that forked. It must neither wait for a lock that another thread held, nor keep open
what another thread waits to see closed.
"""

from __future__ import annotations

import _imp
import gc
import os
import signal
import sys
import threading
import time
import warnings
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Any

_IMPORT_PATIENCE = 2.0
_endless_imports: set[str] = set()
"""Modules that are no library but a program, which runs for as long as it is being imported."""
_inherited_streams: list[object] = []

# Python 3.12 warns of the very dangers that this module deals with.
warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning, __name__)


def fork(kept: int) -> int:
    """As `os.fork`. Of the open files the child has only standard error and the descriptor `kept`."""
    threaded = threading.active_count() > 1
    _lock_imports(wait=threaded)
    try:
        # Up to Python 3.11, all instances of a class share one lock for each cached property.
        locked = _cached_properties(len(sys.modules)) if threaded and sys.version_info < (3, 12) else []
        pid = os.fork()
    finally:
        _imp.release_lock()
    if pid == 0:
        gc.freeze()  # collecting the parent's objects would copy their pages, and run their finalisers twice
        for cached in locked:
            cached.lock = threading.RLock()
        signal.set_wakeup_fd(-1)
        _let_go_of_files(kept)
    return pid


def _lock_imports(wait: bool) -> None:
    """Take the import lock when no other thread is amid an import: the child would wait for that module for ever."""
    seen: set[str] = set()
    since = time.monotonic()
    while True:
        _imp.acquire_lock()
        if not wait or not (busy := _imports_elsewhere() - _endless_imports):
            return
        _imp.release_lock()
        if busy != seen:
            seen, since = busy, time.monotonic()
        elif time.monotonic() - since > _IMPORT_PATIENCE:
            _endless_imports.update(busy)
        time.sleep(0.005)


def _imports_elsewhere() -> set[str]:
    references = dict(getattr(sys.modules["_frozen_importlib"], "_module_locks", {}))
    locks = {name: reference() for name, reference in references.items()}
    return {name for name, lock in locks.items() if lock and lock.owner not in (None, threading.get_ident())}


@lru_cache(maxsize=1)
def _cached_properties(_modules_loaded: int) -> list[Any]:
    modules = [module for name, module in sys.modules.copy().items() if name.startswith("rpnx.") and module]
    classes = {value for module in modules for value in list(vars(module).values()) if isinstance(value, type)}
    return [member for kind in classes for member in list(vars(kind).values()) if isinstance(member, cached_property)]


def _let_go_of_files(kept: int) -> None:
    """Each number stays taken, since the objects that believe they own one may still close it."""
    try:
        descriptors = set(map(int, os.listdir("/dev/fd")))
    except OSError:
        descriptors = set(range(256))
    nothing = os.open(os.devnull, os.O_RDWR)
    # Where the program began without standard error, that number is some other file's.
    spared = {kept, nothing} if sys.__stderr__ is None else {kept, nothing, 2}
    for descriptor in (descriptors | {0, 1, 2}) - spared:
        with suppress(OSError):
            os.dup2(nothing, descriptor, inheritable=descriptor <= 2)
    # The parent's streams have locks and unwritten text, and a notebook's need a thread that is gone.
    _inherited_streams.extend((sys.stdout, sys.stderr))
    sys.stdout = sys.stderr = None
    with suppress(OSError):
        if kept != 2:
            sys.stdout = sys.stderr = open(2, "w", 1, errors="backslashreplace", closefd=False)  # noqa: SIM115
