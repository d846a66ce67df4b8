"""Following the descendants of a running command: what they use together, and where they have gone."""

from __future__ import annotations

import contextlib
import os
import time
from typing import TYPE_CHECKING

from rpnx.runners.watch import GLANCE

if TYPE_CHECKING:
    import psutil

_CENSUS = 0.25
"""The seconds between two searches for new members, which go through all the machine's processes."""


class Tree:
    """A command that ends before the first sample costs nothing here, not even the import of psutil."""

    def __init__(self, root: int, session: int) -> None:
        self._root = root
        self._session = session
        self._members: set[psutil.Process] = set()
        self._next_sample = self._next_census = time.monotonic() + GLANCE
        self.memory_bytes = 0
        """The largest sum that was seen."""
        self.cpu_seconds = 0.0

    def sample(self) -> None:
        """Measure, if it is time to."""
        if (now := time.monotonic()) < self._next_sample:
            return
        import psutil

        self._next_sample = now + GLANCE
        if now >= self._next_census:
            self.census()
        memory, cpu = 0, 0.0
        for member in self._members:
            with contextlib.suppress(psutil.Error):
                memory += member.memory_info().rss
                cpu += sum(member.cpu_times()[:4])  # its own, and that of the children that it has waited for
        self.memory_bytes = max(self.memory_bytes, memory)
        self.cpu_seconds = max(self.cpu_seconds, cpu)

    def census(self) -> None:
        """Add the descendants, even in other sessions, and the session's orphans."""
        import psutil

        self._next_census = time.monotonic() + _CENSUS
        self._members = {member for member in self._members if member.is_running()}
        with contextlib.suppress(psutil.Error):
            root = psutil.Process(self._root)
            self._members.update((root, *root.children(recursive=True)))
        for pid in psutil.pids():
            with contextlib.suppress(OSError, psutil.Error):
                # What rpnx adopted beside the command is the holder of its lifeline.
                if os.getsid(pid) == self._session and (member := psutil.Process(pid)).ppid() != os.getpid():
                    self._members.add(member)

    def kill(self) -> None:
        """End the members that were seen: some may have left the process group."""
        if not self._members:
            return
        import psutil

        for member in self._members:
            with contextlib.suppress(psutil.Error):
                member.kill()
