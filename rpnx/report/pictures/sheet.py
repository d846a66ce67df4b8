"""The net, its rules and a legend on one sheet, as DOT."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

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
_TALLEST_COLUMN = 1400
_STRIP_SHAPE, _PAGE_SHAPE = 2, 1.1
"""Height by width: a column that passes the first is rearranged until it is within the second."""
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
    rows: list[list[Panel]] = field(default_factory=list)


def sheet(model: Model, net: bool, rules: Sequence[Rule], *, with_graphviz: bool) -> str:
    """Everything in it has its position if Graphviz may be asked, or if the editor has placed all nodes."""
    sections = [_section(f"net {model.name}", (), {"": notation.net_diagram(model)})] if net else []
    for rule in rules:
        is_pattern = rule in model.patterns
        parts = notation.pattern_diagrams(rule) if is_pattern else notation.rule_diagrams(rule)
        sections.append(
            _section(f"{'pattern' if is_pattern else 'rule'} {rule.name}", notation.rule_captions(rule), parts)
        )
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
    size = _arrange(sections) if placed else None
    return graphviz.source("sheet.dot.j2", sections=sections, placed=placed, size=size)


def _section(title: str, captions: Lines, parts: Mapping[str, Diagram]) -> Section:
    return Section(wrapped(title, 60) + captions, [Panel(wrapped(name), part) for name, part in parts.items()])


def _arrange(sections: Sequence[Section]) -> complex:
    """Put the sections below each other or, if that makes a strip, several in a line. Returns the sheet's size."""
    for section in sections:
        _measure(section)
    width = max(section.size.real for section in sections)
    lines = [[section] for section in sections]
    if _height(lines) > max(_TALLEST_COLUMN, _STRIP_SHAPE * width):
        while _height(lines) > _PAGE_SHAPE * width:
            width *= 1.1
            lines = _lines(sections, width)
        width = max(map(_span, lines))
    y = 0.0
    for line in lines:
        x, height, spare = 0.0, max(section.size.imag for section in line), (width - _span(line)) / len(line)
        for section in line:
            section.first, section.size = complex(x, y), complex(section.size.real + spare, height)
            _place_panels(section)
            x += section.size.real + _MARGIN
        y += height + _MARGIN * 0.75
    return complex(width, _height(lines))


def _lines(sections: Sequence[Section], width: float) -> list[list[Section]]:
    """In reading order. The legend, which has no title, gets a line of its own."""
    lines: list[list[Section]] = []
    for section in sections:
        if lines and section.title and _span([*lines[-1], section]) <= width:
            lines[-1].append(section)
        else:
            lines.append([section])
    return lines


def _height(lines: Sequence[Sequence[Section]]) -> float:
    return sum(max(section.size.imag for section in line) + _MARGIN * 0.75 for line in lines) - _MARGIN * 0.75


def _measure(section: Section) -> None:
    section.rows = _rows(section)
    section.heading = text_size(section.title).imag * 1.2 + _MARGIN if section.title else 0
    width = 2 * _MARGIN + max(text_size(section.title).real * 1.2, *map(_span, section.rows))
    section.size = complex(width, section.heading + sum(map(_row_height, section.rows)))


def _place_panels(section: Section) -> None:
    y = section.first.imag + section.heading
    for row in section.rows:
        x = section.first.real + (section.size.real - _span(row)) / 2
        for panel in row:
            panel.first = complex(x, y)
            panel.shift += panel.first
            x += panel.size.real + _MARGIN
        y += _row_height(row)


def _row_height(row: Sequence[Panel]) -> float:
    return row[0].size.imag + _MARGIN * bool(row[0].title)


def _rows(section: Section) -> list[list[Panel]]:
    """Gives the panels one frame, so that a node is on the same spot in each, and breaks them into rows."""
    first, last = corners((corner, 0) for panel in section.panels if panel.layout for corner in panel.layout.corners)
    first, last = corners([(first, 0), (last, 0), ((first + last) / 2, _SMALLEST_PANEL)])
    for panel in section.panels:
        heading = 1j * _HEADING * bool(panel.title)
        panel.size = last - first + 2 * _MARGIN * (1 + 1j) + heading
        panel.shift = _MARGIN * (1 + 1j) + heading - first
    size = section.panels[0].size
    # L stands beside R, unless they are long and flat, as workflows are.
    across = max(1 if size.real > 2.2 * size.imag else 2, int(_WIDEST_ROW // size.real))
    return [section.panels[start : start + across] for start in range(0, len(section.panels), across)]


def _span(row: Sequence[Panel | Section]) -> float:
    return sum(part.size.real + _MARGIN for part in row) - _MARGIN
