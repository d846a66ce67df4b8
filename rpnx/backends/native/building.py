"""Compiling the runtime once, and each model in a moment."""

from __future__ import annotations

import time

from rpnx.backends.contract import Answer, Task, Workspace, failure, interrupted
from rpnx.backends.native import runtime_source
from rpnx.backends.native.options import OPTIONS
from rpnx.backends.native.program import Program

SEARCH = "./search"
_RUNTIME, _RUNTIME_OBJECT, _MODEL = "runtime.c", "runtime.o", "model.c"
_SANITIZERS = {
    "off": [],
    "address": ["-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
    "thread": ["-g", "-fsanitize=thread"],
}
_MOST_OPTIMISED_INSTRUCTIONS = 400
"""The optimiser takes about a millisecond for each instruction of a plan."""


def build(task: Task, program: Program, workspace: Workspace, deadline: float) -> Answer | None:
    """Leaves the search in the workspace, or says why not."""
    flags = ["-std=gnu11", "-pthread", *_SANITIZERS[task.setting(OPTIONS, "sanitizer")]]

    def compile_(*arguments: str) -> Answer | None:
        execution = workspace.run(["cc", *flags, *arguments], deadline - time.monotonic(), phase="compile")
        return interrupted(execution, "cc") or (failure("cc", execution.output) if execution.code else None)

    runtime_arguments = ["-O2", "-c", "-o", _RUNTIME_OBJECT, _RUNTIME]
    recipe = "\n".join([*flags, *runtime_arguments, runtime_source.whole()])
    workspace.write(_RUNTIME, runtime_source.whole())
    if not workspace.recall(_RUNTIME_OBJECT, recipe):
        if failed := compile_(*runtime_arguments):
            return failed
        workspace.remember(_RUNTIME_OBJECT, recipe)
    workspace.write(runtime_source.INTERFACE, runtime_source.interface())
    workspace.write(_MODEL, program.text(task))
    instructions = sum(len(search.plan.instructions) for search in program.layout.searches)
    # Up to isomorphism, labelling takes far longer than matching, so the plans are not worth the full optimiser.
    optimised = "-Og" if program.layout.up_to_isomorphism else "-O1"
    level = optimised if 0 < instructions <= _MOST_OPTIMISED_INSTRUCTIONS else "-O0"
    return compile_(level, "-pipe", "-o", SEARCH, _MODEL, _RUNTIME_OBJECT)
