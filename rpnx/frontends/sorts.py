"""The two sorts of node, as messages name them."""

from __future__ import annotations

from typing import Literal

from rpnx.ir.net import Place, Transition

Node = Place | Transition
Sort = Literal["place", "transition"]


def sort_of(node: Node) -> Sort:
    return "place" if isinstance(node, Place) else "transition"
