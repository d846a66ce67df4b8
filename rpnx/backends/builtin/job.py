"""What passes between rpnx and the process that searches."""

from __future__ import annotations

from importlib.util import find_spec
from typing import NamedTuple

from rpnx.backends.contract import Query, Task
from rpnx.ir.bounds import Bounds
from rpnx.ir.errors import InputError
from rpnx.ir.model import Model

JOB = "job.pickle"
LAP = "query done"
PROGRESS = "states seen: "


class Job(NamedTuple):
    model: Model
    bounds: Bounds
    queries: dict[int, Query]
    """By their position in the task."""
    symmetry: bool
    """Properties may be decided up to isomorphism."""
    count_classes: bool


def answer_file(position: int) -> str:
    return f"answer-{position}.pickle"


def has_nauty() -> bool:
    return find_spec("pynauty") is not None


def counts_classes(task: Task) -> bool:
    match task.options.get("count", "states"):
        case "states":
            return False
        case "up-to-isomorphism":
            return True
        case other:
            raise InputError(f"the option count of builtin is 'states' or 'up-to-isomorphism', not {other!r}")
