"""A P/T net with nothing but weighted input and output arcs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from rpnx.ir.formula import Formula

Weights = tuple[tuple[int, int], ...]
"""Pairs of a place's number and a positive weight."""


class FlatPlace(NamedTuple):
    name: str
    """For a place of the model its own name, which may repeat. No other place bears one of those."""
    title: str
    """The name with what tells it from others, to make an identifier from."""
    tokens: int
    about: str = ""
    """What it stands for, unless it is a place of the model."""
    id: str = ""
    """Its id in the initial net, if it has one."""


class FlatTransition(NamedTuple):
    name: str
    inputs: Weights
    outputs: Weights
    about: str = ""
    id: str = ""


@dataclass(frozen=True)
class FlatNet:
    places: tuple[FlatPlace, ...]
    transitions: tuple[FlatTransition, ...]
    formulas: tuple[Formula, ...]
    """The queries, with the places' numbers as variables. `Enabled` means that some transition is."""
    cut_off: int | None = None
    """The place that is marked once a bound is passed, after which nothing fires."""
    bounds: tuple[str, ...] = ()
    """The bounds that are not proved, each with what it applies to, in words."""
