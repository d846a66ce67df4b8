"""The settings that a bench config may give to NuSMV."""

from __future__ import annotations

from typing import NamedTuple

from rpnx.backends.contract import Task
from rpnx.ir.errors import InputError


class Option(NamedTuple):
    about: str
    values: tuple[str, ...]
    """The first is the default."""
    plain: str
    """The default where `tuning` is switched off."""


OPTIONS = {
    "order": Option("the order of the variables", ("fitted", "steps", "guards", "declared"), "declared"),
    "reorder": Option("dynamic reordering of the variables", ("off", "sift", "window2"), "off"),
    "search": Option("the direction in which invariants are checked", ("forward", "forward-backward"), "forward"),
    "relation": Option("whether an input chooses the step", ("fitted", "union", "input"), "union"),
    "numbers": Option("the type of the counters", ("fitted", "words"), "fitted"),
}


def setting(task: Task, name: str) -> str:
    option = OPTIONS[name]
    value = task.options.get(name, option.plain if "tuning" in task.disabled else option.values[0])
    if value not in option.values:
        raise InputError(f"nusmv's option {name!r} is {' or '.join(option.values)}, not {value!r}")
    return value
