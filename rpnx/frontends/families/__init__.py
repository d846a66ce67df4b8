"""Models that come in any size, for benchmarks. Each is a YAML file with one parameter."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from rpnx.files import shipped
from rpnx.ir.errors import InputError
from rpnx.ir.model import Model
from rpnx.ir.net import Net

_LEAST_SIZES = {"ring-r1": 2, "ring-r2": 2, "workers": 1, "mesh": 1, "philosophers": 2, "production-line": 1}


def _member(family: str, size: int) -> Model:
    from rpnx.frontends.yaml import read_model

    if size < (least := _LEAST_SIZES[family]):
        raise InputError(f"the family {family} begins at size {least}, so it has no size {size}")
    own = Path(__file__).with_name(f"{family}.yaml")
    if not own.exists():
        example = read_model(shipped("examples") / own.name, {"M": size})
        return Model(example.net, example.rules, name=f"{family}-{size}")
    model = read_model(own, {"N": size})
    rules = (
        replace(rule, left=_in_order(rule.left), right=_in_order(rule.right), nacs=tuple(map(_in_order, rule.nacs)))
        for rule in model.rules
    )
    return Model(model.net, tuple(rules), name=f"{family}-{size}")


def _in_order(part: Net) -> Net:
    """A bench knows its stored runs by a digest of the model, in which the places stand in the order of their ids."""
    return Net(tuple(sorted(part.places, key=lambda place: int(place.id))), part.transitions)


FAMILIES: dict[str, Callable[[int], Model]] = {family: partial(_member, family) for family in _LEAST_SIZES}
