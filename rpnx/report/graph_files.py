"""The whole state graph as DOT or in Aldebaran's format, a piece at a time, since it may not fit in one string."""

from __future__ import annotations

from collections.abc import Iterator

from rpnx.ir.model import Model
from rpnx.ir.state import Structure
from rpnx.report.pictures.graphviz import quoted
from rpnx.report.pictures.states import marking_text
from rpnx.report.words import plain
from rpnx.verify.analysis.graphs import StateGraph


def as_aut(graph: StateGraph) -> Iterator[bytes]:
    """The format has no way to escape a quotation mark in a label."""
    labels = [plain(label.name).replace('"', r"\x22") for label in graph.labels]
    yield f"des (0, {graph.edge_count}, {graph.size})\n".encode()
    for source in range(graph.size):
        yield "".join(f'({source}, "{labels[label]}", {target})\n' for label, target in graph.edges(source)).encode()


def as_dot(model: Model, graph: StateGraph) -> Iterator[bytes]:
    """Without a layout. A rule's step is dashed, and where nets differ they are numbered as they are found."""
    styles = [f"label={quoted([plain(name)])}" + ", style=dashed" * (not fires) for name, fires in graph.labels]
    nets: dict[Structure, int] = {}
    changes = bool(model.rules) or any(transition.renew != "id" for transition in model.net.transitions)
    yield b"digraph states {\n  node [shape=box, style=rounded];\n"
    for source in range(graph.size):
        state, edges = graph.state(source), list(graph.edges(source))
        lines = [
            plain(marking_text(model, state)),
            *[f"net {nets.setdefault(state.structure, len(nets) + 1)}"] * changes,
        ]
        marks = ", penwidth=3" * (not source) + ", shape=doubleoctagon" * (not edges)
        arrows = "".join(f"  s{source} -> s{target} [{styles[label]}];\n" for label, target in edges)
        yield f"  s{source} [label={quoted(lines)}{marks}];\n{arrows}".encode()
    yield b"}\n"
