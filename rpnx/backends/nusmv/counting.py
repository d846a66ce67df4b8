"""The exact number of states, from the decision diagram that NuSMV dumps in Graphviz's syntax."""

from __future__ import annotations

import re

_ROOT = re.compile(r'^"[^"]*" -> "(\w+)" \[style = solid\];$', re.MULTILINE)
_EDGE = re.compile(r'^"(\w+)" -> "(\w+)"( \[style = dashed\])?;$', re.MULTILINE)
_LEAF = re.compile(r'^"(\w+)" \[label = "(TRUE|FALSE)"\];$', re.MULTILINE)


def models_of(diagram: str, bits: int) -> int | None:
    """How many patterns of `bits` bits lead to TRUE; None if the text is not a whole diagram.

    Half of the patterns take each branch of a node, so the variables that the nodes test need not be known.
    """
    counts = {node: 2**bits if label == "TRUE" else 0 for node, label in _LEAF.findall(diagram)}
    branches: dict[str, list[str]] = {}
    for node, child, _ in _EDGE.findall(diagram):
        branches.setdefault(node, []).append(child)
    # Nodes are listed level by level, from the top.
    for node, children in reversed(branches.items()):
        if len(children) != 2 or any(child not in counts for child in children):
            return None
        counts[node], odd = divmod(counts[children[0]] + counts[children[1]], 2)
        if odd:
            return None
    roots = _ROOT.findall(diagram)
    return counts.get(roots[0]) if len(roots) == 1 else None
