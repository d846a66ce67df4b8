"""The order in which a workflow is read: from where its tokens start to where they end."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from rpnx.report.pictures.diagram import Diagram


def flow_order(diagrams: Sequence[Diagram]) -> list[str]:
    """The nodes that tokens pass, such that only the arc that closes a loop leads backwards.

    Empty unless each lies on a path from a source to a sink, as in a workflow net. A ring has no such direction.
    """
    after: defaultdict[str, list[str]] = defaultdict(list)
    before: defaultdict[str, list[str]] = defaultdict(list)
    for edge in (edge for diagram in diagrams for edge in diagram.edges if edge.kind in ("input", "output")):
        tail, head = edge.ends
        after[tail].append(head)
        before[head].append(tail)
    nodes = after.keys() | before.keys()
    onwards = _finishing_order([key for key in after if key not in before], after)
    backwards = _finishing_order([key for key in before if key not in after], before)
    return onwards[::-1] if len(onwards) == len(backwards) == len(nodes) else []


def _finishing_order(starts: Iterable[str], successors: Mapping[str, list[str]]) -> list[str]:
    """Depth first, each node after all that it leads on to."""
    finished, seen = [], set()
    stack = [("", iter(starts))]
    while stack:
        if (key := next((key for key in stack[-1][1] if key not in seen), None)) is None:
            finished.append(stack.pop()[0])
        else:
            seen.add(key)
            stack.append((key, iter(successors.get(key, ()))))
    return finished[:-1]
