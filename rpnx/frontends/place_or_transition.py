"""The two types of node, as messages name them."""

from __future__ import annotations

from typing import Literal

from rpnx.ir.net import Place, Transition

Node = Place | Transition
NodeType = Literal["place", "transition"]


def type_of(node: Node) -> NodeType:
    return "place" if isinstance(node, Place) else "transition"
