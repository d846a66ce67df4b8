"""Which checkers to run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from rpnx.backends import registry
from rpnx.backends.contract import Logic
from rpnx.ir.errors import InputError, suggestion
from rpnx.ir.model import Model
from rpnx.runners.command import ToolError
from rpnx.verify.running.prepared_model import PreparedModel

ALL = ("maude", "spin", "nusmv", "builtin")


def named(checkers: str | Iterable[str]) -> list[str] | None:
    """The checkers that `--with` names; None for `auto`."""
    words = [checkers] if isinstance(checkers, str) else checkers
    names = [name.strip().lower() for word in words for name in word.split(",")]
    if names == ["auto"]:
        return None
    for name in names or [""]:
        if name == "auto":
            raise InputError("auto chooses the checkers itself, so it cannot stand in a list")
        if name != "all" and name not in registry.CHECKERS:
            raise InputError(f"there is no checker {name!r}{suggestion(name, [*registry.CHECKERS, 'all', 'auto'])}")
    return list(dict.fromkeys(member for name in names for member in (ALL if name == "all" else [name])))


def insist_on(prepared: PreparedModel, checkers: Iterable[str]) -> None:
    """Raise `ToolError` unless each of them is ready."""
    problems = dict.fromkeys(filter(None, (prepared.missing(registry.backend(name)) for name in checkers)))
    if problems:
        raise ToolError("\n".join(problems))


def portfolio(prepared: PreparedModel, logics: Iterable[Logic]) -> list[str]:
    """The installed checkers that take one of these logics, the most promising first."""
    wanted = set(logics)
    order = _by_promise(prepared.model, wanted)
    if prepared.settings.runner == "docker":
        # Whoever asks for containers is told when there are none, and is not quietly served without.
        order = [name for name in order if registry.backend(name).image]
        if all(prepared.missing(registry.backend(name)) for name in order):
            insist_on(prepared, order)
    backends = map(registry.backend, order)
    return [backend.name for backend in backends if backend.logics & wanted and not prepared.missing(backend)]


def _by_promise(model: Model, logics: set[Logic]) -> list[str]:
    """The first two start at once, so they differ in kind; `smt` proves or gives up quickly."""
    if not model.naming.pools:
        if logics & {"ltl", "ctl"}:
            return ["nusmv", "spin", "builtin", "saturation", "smt", "maude"]
        if any(rule.updates for rule in model.rules):  # moving whole heaps blunts both equations and diagrams
            return ["spin", "smt", "saturation", "nusmv", "maude", "builtin"]
        if model.rules:
            return ["smt", "saturation", "spin", "builtin", "nusmv", "maude"]
        return ["saturation", "smt", "spin", "nusmv", "builtin", "maude"]
    # Created places can be wired to each other in so many ways that only matching as one goes keeps up.
    created = {pool.place.name for pool in model.naming.pools.values()}
    matched = (Counter(place.name for place in rule.left.places if place.name in created) for rule in model.rules)
    if any(count > 1 for names in matched for count in names.values()):
        return ["builtin", "maude", "smt", "nusmv", "spin", "saturation"]
    return ["smt", "builtin", "nusmv", "spin", "maude", "saturation"]
