"""The distinct nets of a model, and the steps that lead from one to another, as DOT."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rpnx.ir.model import Model
from rpnx.report.pictures import graphviz, notation
from rpnx.report.pictures.diagram import check_size, wrapped
from rpnx.report.words import counted

if TYPE_CHECKING:
    from rpnx.verify.analysis.graphs import Configurations


def configuration_graph(model: Model, found: Configurations, *, with_graphviz: bool) -> str:
    diagrams = [notation.structure_diagram(model, state.structure) for state in found.states]
    if with_graphviz:
        nodes, arcs = sum(len(each.nodes) for each in diagrams), sum(len(each.edges) for each in diagrams)
        check_size(f"the picture of {counted(len(diagrams), 'net')}", nodes, arcs, "write DOT with -o FILE.dot")
    so_many = counted(len(diagrams), "configuration") + ", and maybe more" * (not found.is_complete)
    return graphviz.source(
        "configurations.dot.j2",
        title=wrapped(f"{model.name}: {so_many}", 80),
        diagrams=diagrams,
        arrows={ends: wrapped(", ".join(label.name for label in labels), 24) for ends, labels in found.arrows.items()},
    )
