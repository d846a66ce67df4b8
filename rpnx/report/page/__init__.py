"""Results as one self-contained HTML page, and as parts of it for a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from rpnx.report.page.traces import Story, story
from rpnx.report.pictures.diagram import LINE_HEIGHT, Diagram
from rpnx.report.pictures.placement import place
from rpnx.report.pictures.routing import Layout, route
from rpnx.report.terminal import counted, plain
from rpnx.verify.results import Report, Result, StateCount
from rpnx.version import __version__


def report_page(report: Report) -> str:
    """A trace that cannot be drawn is listed without its picture, with the reason."""
    return _render("page.html.j2", report=report, stories=_stories(report), embedded=False, version=__version__)


def report_fragment(report: Report) -> str:
    """The traces are in a frame, so that their styles and keys stay apart from the notebook's."""
    stories = _stories(report)
    frame = _render("page.html.j2", report=report, stories=stories, embedded=True) if stories else None
    return _fragment(report.results, report.warnings, frame=frame)


def result_fragment(result: Result) -> str:
    """A result does not know its model, so its trace can only be told by the names of its steps."""
    return _fragment([result], (), trace=result.trace)


def count_fragment(count: StateCount) -> str:
    return _render("count.html.j2", count=count)


def _fragment(results: Sequence[Result], warnings: Sequence[str], **shown: object) -> str:
    return _render("fragment.html.j2", results=results, warnings=warnings, **{"frame": None, "trace": None} | shown)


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
