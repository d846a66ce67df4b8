"""Choosing the engine."""

from __future__ import annotations

from collections.abc import Iterator

from rpnx.backends.contract import Answer, Task, Workspace
from rpnx.backends.saturation import compiled, interpreted


def answer(task: Task, workspace: Workspace) -> Iterator[tuple[int, Answer]]:
    in_c = "compiled-diagrams" not in task.disabled and workspace.has("cc")
    return (compiled if in_c else interpreted).answer(task, workspace)
