"""The property language of docs/properties.md: text to formulas, and back."""

from __future__ import annotations

from collections.abc import Iterable

from rpnx.frontends.formulas.building import parse_formula
from rpnx.frontends.formulas.fairness import parse_fairness
from rpnx.frontends.formulas.lexer import Source
from rpnx.frontends.formulas.selectors import Vocabulary
from rpnx.frontends.formulas.sums import Scope
from rpnx.ir.errors import Location
from rpnx.ir.formula import DEADLOCK_FREE, Fairness, Property, PropertyKind
from rpnx.ir.model import Model


def parse_property(
    kind: PropertyKind,
    text: str,
    model: Model,
    *,
    location: Location | None = None,
    name: str = "",
) -> Property:
    """Read a property of `model`. `location` is where `text` begins; `deadlock-free` has no text to read."""
    if kind == "deadlock-free":
        return Property(kind, DEADLOCK_FREE.formula, DEADLOCK_FREE.text, name)
    source = Source.starting_at(text, location or Location(kind))
    return Property(kind, parse_formula(source, kind, Vocabulary.of(model), Scope(model.parameters)), text, name)


def parse_fair(texts: Iterable[str], model: Model) -> tuple[Fairness, ...]:
    """As `--fair` takes them."""
    sources = (Source.starting_at(text, Location("--fair")) for text in texts)
    return tuple(parse_fairness(source, Vocabulary.of(model), model.parameters) for source in sources)
