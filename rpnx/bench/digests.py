"""The digests by which a bench knows its runs again. They are stored, so every release must compute the same ones.

A value is spelled as `repr` spelled it in version 1 of the records. A field that a class has gained since is spelled
only where it differs from its default: a model that uses nothing new keeps its digest, and one that does gets another.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from typing import Any

from rpnx.ir.techniques import TECHNIQUES

_SPELLED_AT_DEFAULT = {
    "Net": ("places", "transitions"),
    "Place": ("name", "tokens", "capacity", "position", "colour"),
    "Transition": ("name", "arcs", "label", "renew", "position"),
    "Arc": ("weight",),
    "Rule": ("nacs", "when", "updates"),
    "Selection": ("names", "ids"),
    "Sum": ("terms", "constant"),
    "Fireable": ("of",),
    "Shipped": ("options", "without"),
    "Outside": ("image", "version", "files", "exit_codes"),
    "Limits": ("timeout", "memory", "pool", "max_tokens"),
}
"""The fields that had a default in version 1. Nothing is ever to be added here."""

_ALL_TECHNIQUES = (
    *("exclusion", "invariants", "one-hot", "shallow-search", "shortening"),
    *("simplification", "slicing", "symmetry", "tuning"),
)
"""How version 1 spelled `without: all`."""


def digest(*parts: object) -> str:
    return hashlib.sha256(_spelled(parts).encode()).hexdigest()[:16]


def lasting_techniques(without: tuple[str, ...]) -> tuple[str, ...]:
    """The techniques that are switched off, such that `all` stays the same when a release adds one."""
    return _ALL_TECHNIQUES if set(without) == set(TECHNIQUES) else without


def _spelled(value: object) -> str:
    if is_dataclass(value) or hasattr(value, "_fields"):
        return f"{type(value).__name__}({', '.join(_fields(value))})"
    if isinstance(value, tuple):
        return f"({', '.join(map(_spelled, value))}{',' * (len(value) == 1)})"
    if isinstance(value, frozenset):  # its order changes from one process to the next
        return f"{{{', '.join(sorted(map(_spelled, value)))}}}"
    return ascii(value)


def _fields(value: object) -> Iterator[str]:
    kind: type = type(value)
    for name, default in _defaults(kind).items():
        if (content := getattr(value, name)) != default or name in _SPELLED_AT_DEFAULT.get(kind.__name__, ()):
            yield f"{name}={_spelled(content)}"


@cache
def _defaults(kind: Any) -> dict[str, object]:
    """Of each field that `repr` shows, in its order."""
    if not is_dataclass(kind):
        return {name: kind._field_defaults.get(name, MISSING) for name in kind._fields}
    shown = (field for field in fields(kind) if field.repr)
    return {f.name: f.default if f.default_factory is MISSING else f.default_factory() for f in shown}
