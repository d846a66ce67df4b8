"""`rpnx check`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import click

from rpnx import api
from rpnx.cli import budget, console, options, pages
from rpnx.cli.budget import USED_UP, Budget
from rpnx.ir.formula import Property
from rpnx.report import documents, terminal
from rpnx.report.words import counted
from rpnx.verify.results import Report, Result, Run
from rpnx.verify.settings import OutOfBudget

T = TypeVar("T")


@click.command("check", cls=options.AsksProperties)
@budget.option(lambda: {"results": []})
@options.model_files
@options.properties
@options.limits
@options.as_json
@options.html
def command(
    source: options.Source,
    asked: list[Property],
    fair: tuple[str, ...],
    budget: Budget,
    as_json: bool,
    html: Path | None,
    **limits: Any,
) -> int:
    """Decide properties of a net and its rules.

    FILES is a net and its rules in any order, a YAML model, or a folder that holds them. Each property option may be
    repeated. Without any, the model's own properties are checked, or else deadlock freedom.

    \b
    Examples:
      rpnx check N1.pnml r1.pnml
      rpnx check N1.pnml r2.pnml --ltl '[]<> t-enabled' --with all
      rpnx check workers.yaml --invariant 'tokens(Busy) <= 3' --ctl 'AG EF applicable(hire)'
      rpnx check workers.yaml --ltl 'G F applied(hire)' --fair strong
      rpnx check lock-upgrade.yaml --html report.html
      rpnx check model.pnml --properties LTLFireability.xml --budget 20 --json
    """
    pages.check_page(html, source.files)
    model, asked = source.model, api.properties_to_check(source.model, asked, fair)
    known: dict[tuple[Property, str], Result] = {}

    def so_far(rest: Run) -> Report:
        return Report(
            model, tuple(known.get((each, each.title), Result(each, (rest,))) for each in asked), model.warnings
        )

    try:
        with console.progress_with_log("checking") as (tell, log):

            def note(result: Result) -> None:
                known[result.asked, result.asked.title] = result
                if result.verdict != "unknown":
                    log(terminal.result_in_brief(result))

            report = api.check(model, asked, fair=fair, budget=budget.left(), progress=tell, on_result=note, **limits)
        budget.stop()
    except OutOfBudget:
        report = so_far(Run("rpnx", "timeout", reason=USED_UP))
    except KeyboardInterrupt:
        budget.stop()
        _print(so_far(Run("rpnx", "incomplete", reason="interrupted")), as_json, Budget(None))
        raise
    _print(report, as_json, budget)
    if html:
        pages.write_page(report, html, source.files)
    return report.exit_code


def _print(report: Report, as_json: bool, budget: Budget) -> None:
    model, time_option = report.model, "--budget" if budget.is_given else "--timeout"
    if as_json:
        report, results = _rendered(report, budget, lambda result: documents.result_document(model, result))
        console.emit(documents.dumps(documents.report_document(report, results)))
    else:
        report, details = _rendered(report, budget, lambda result: terminal.detail_lines(model, result, time_option))
        console.show([*terminal.verdict_lines(report), *(line for lines in details for line in lines)])


def _rendered(report: Report, budget: Budget, render: Callable[[Result], T]) -> tuple[Report, list[T]]:
    """Long traces of large nets take seconds to put in words. Those for which there is no time are left out."""
    lengths = {n: len(result.trace.steps) for n, result in enumerate(report.results) if result.trace}
    traced: dict[int, T] = {}
    with budget.while_there_is_time():
        for n in sorted(lengths, key=lengths.__getitem__):
            traced[n] = render(report.results[n])
    if missing := len(lengths) - len(traced):
        warning = f"the budget left no time to print {counted(missing, 'trace')}; each was replayed all the same"
        report = replace(report, warnings=(*report.warnings, warning))
    console.warn(warning for warning in report.warnings if warning not in report.model.warnings)
    results = enumerate(report.results)
    return report, [traced[n] if n in traced else render(replace(result, trace=None)) for n, result in results]
