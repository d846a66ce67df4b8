"""A task in the encoding that suits it: as one SMV file, or answered."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rpnx.backends.contract import Answer, Task, Workspace
from rpnx.backends.encoding import listed_system
from rpnx.backends.nusmv.checking import Checker
from rpnx.backends.nusmv.listed import ListedEncoding
from rpnx.backends.nusmv.options import OPTIONS
from rpnx.ir.errors import Unsupported

if TYPE_CHECKING:
    from rpnx.backends.nusmv.slots.encoding import SlotEncoding

_MOST_LISTED_STEPS = 500


def emit(task: Task) -> str:
    return _encoding_for(task).text(self_loop=True)


def answer(task: Task, workspace: Workspace) -> Iterator[tuple[int, Answer]]:
    encoding = _encoding_for(task)
    if isinstance(encoding, ListedEncoding):
        return Checker(task, workspace, encoding).answers()
    from rpnx.backends.nusmv.slots.checking import SlotChecker

    return SlotChecker(task, workspace, encoding).answers()


def _encoding_for(task: Task) -> ListedEncoding | SlotEncoding:
    if system := listed_system(task, _MOST_LISTED_STEPS):
        return ListedEncoding(task, system)
    from rpnx.backends.nusmv.slots.encoding import SlotEncoding

    try:
        return SlotEncoding(task)
    except Unsupported:
        if task.setting(OPTIONS, "encoding") == "slots":
            raise
    # Listing leaves out the matches that can never be, and may succeed where a search has too many cases.
    return ListedEncoding(task, task.system())
