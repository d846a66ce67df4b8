"""Results as one self-contained HTML page, and as parts of it for a notebook."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from rpnx.report.page.stories import Story, story
from rpnx.report.pictures.diagram import LINE_HEIGHT, Diagram
from rpnx.report.pictures.placement import place
from rpnx.report.pictures.routing import Layout, route
from rpnx.report.words import counted, plain
from rpnx.verify.results import Report, Result, StateCount
from rpnx.version import __version__


class Page(NamedTuple):
    html: str
    warnings: list[str]
    """Why pictures are missing. The page says so too, and lists the steps of those traces all the same."""


def report_page(report: Report) -> Page:
    stories = _stories(report)
    reasons = dict.fromkeys(told.no_picture for told in stories.values() if told.no_picture)
    html = _render("page.html.j2", report=report, stories=stories, embedded=False, version=__version__)
    return Page(html, [f"the page has a trace without a picture: {reason}" for reason in reasons])


def report_fragment(report: Report) -> str:
    """The traces are in a frame, so that their styles and keys stay apart from the notebook's."""
    stories = _stories(report)
    frame = _render("page.html.j2", report=report, stories=stories, embedded=True) if stories else None
    return _render("fragment.html.j2", results=report.results, warnings=report.warnings, frame=frame, trace=None)


def result_fragment(result: Result) -> str:
    """A result does not know its model, so its trace can only be told by the names of its steps."""
    return _render("fragment.html.j2", results=[result], warnings=(), frame=None, trace=result.trace)


def count_fragment(count: StateCount) -> str:
    return _render("count.html.j2", count=count)


def _stories(report: Report) -> dict[int, Story]:
    """By the number of the result, from 1."""

    @cache  # the traces of a net without rules all have the same picture
    def arrange(diagram: Diagram) -> Layout:
        return route(diagram, place([diagram]))

    numbered = enumerate(report.results, 1)
    return {n: story(report.model, result, result.trace, arrange) for n, result in numbered if result.trace}


def _render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__name__),
        autoescape=True,
        finalize=lambda value: plain(value) if isinstance(value, str) and not isinstance(value, Markup) else value,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(counted=counted, LINE_HEIGHT=LINE_HEIGHT)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment
