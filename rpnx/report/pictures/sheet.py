"""The net, its rules and a legend on one sheet, as DOT."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rpnx.ir.model import Model
from rpnx.ir.rule import Rule
from rpnx.report.pictures import graphviz, notation
from rpnx.report.pictures.diagram import Diagram, Lines, check_size, corners, drawable, text_size, wrapped
from rpnx.report.pictures.legend import legend
from rpnx.report.pictures.placement import place, placed_by_editor
from rpnx.report.pictures.routing import Layout, route

_MARGIN = 16
_HEADING = 22
_SMALLEST_PANEL = 70 + 30j
_WIDEST_ROW = 1500
_AS_DOT = "write DOT with -o FILE.dot, which has no limit, and lay it out with Graphviz's sfdp"


@dataclass
class Panel:
    title: Lines
    diagram: Diagram
    layout: Layout | None = None
    first: complex = 0
    size: complex = 0
    shift: complex = 0
    """From the layout's coordinates to the sheet's."""


@dataclass
class Section:
    """The net, a rule with a panel for each part, or the legend."""

    title: Lines
    panels: list[Panel]
    first: complex = 0
    size: complex = 0
    heading: float = 0


def sheet(model: Model, net: bool, rules: Sequence[Rule], *, with_graphviz: bool) -> str:
    """Everything in it has its position if Graphviz may be asked, or if the editor has placed all nodes."""
    sections = [_section(f"net {model.name}", (), {"": notation.net_diagram(model)})] if net else []
    sections += [_section(f"rule {r.name}", notation.rule_captions(r), notation.rule_diagrams(r)) for r in rules]
    groups = [[panel.diagram for panel in section.panels] for section in sections]
    diagrams = [diagram for group in groups for diagram in group]
    nodes, arcs = sum(len(diagram.nodes) for diagram in diagrams), sum(len(diagram.edges) for diagram in diagrams)
    if with_graphviz:
        subject = "the net" if not rules else "the net with its rules" if net else "the rule"
        check_size(
            subject, nodes, arcs, "draw a part with --net-only or --rule NAME, or " * (len(groups) > 1) + _AS_DOT
        )
    placed = with_graphviz or (drawable(nodes, arcs) and all(map(placed_by_editor, groups)))
    if placed:
        for section, group in zip(sections, groups, strict=True):
            centres = place(group)
            for panel in section.panels:
                panel.layout = route(panel.diagram, centres)
    samples, layout = legend(diagrams, bool(rules))
    if samples.nodes:
        sections.append(Section((), [Panel((), samples, layout if placed else None)]))
    size = _stack(sections) if placed else None
    return graphviz.source("sheet.dot.j2", sections=sections, placed=placed, size=size)


def _section(title: str, captions: Lines, parts: Mapping[str, Diagram]) -> Section:
    return Section(wrapped(title, 60) + captions, [Panel(wrapped(name), part) for name, part in parts.items()])


def _stack(sections: Sequence[Section]) -> complex:
    """Put the sections below each other, all of one width. Returns the size of the sheet."""
    rows = [_rows(section) for section in sections]
    width = 2 * _MARGIN + max(
        max(text_size(section.title).real * 1.2, _span(row))
        for section, own in zip(sections, rows, strict=True)
        for row in own
    )
    y = 0.0
    for section, own in zip(sections, rows, strict=True):
        section.first = complex(0, y)
        section.heading = text_size(section.title).imag * 1.2 + _MARGIN if section.title else 0
        y += section.heading
        for row in own:
            x = (width - _span(row)) / 2
            for panel in row:
                panel.first = complex(x, y)
                panel.shift += panel.first
                x += panel.size.real + _MARGIN
            y += row[0].size.imag + _MARGIN * bool(row[0].title)
        section.size = complex(width, y) - section.first
        y += _MARGIN * 0.75
    return complex(width, y - _MARGIN * 0.75)


def _rows(section: Section) -> list[list[Panel]]:
    """Gives the panels one frame, so that a node is on the same spot in each, and breaks them into rows."""
    first, last = corners((corner, 0) for panel in section.panels if panel.layout for corner in panel.layout.corners)
    first, last = corners([(first, 0), (last, 0), ((first + last) / 2, _SMALLEST_PANEL)])
    for panel in section.panels:
        heading = 1j * _HEADING * bool(panel.title)
        panel.size = last - first + 2 * _MARGIN * (1 + 1j) + heading
        panel.shift = _MARGIN * (1 + 1j) + heading - first
    across = max(2, int(_WIDEST_ROW // section.panels[0].size.real))
    return [section.panels[start : start + across] for start in range(0, len(section.panels), across)]


def _span(row: Sequence[Panel]) -> float:
    return sum(panel.size.real + _MARGIN for panel in row) - _MARGIN
