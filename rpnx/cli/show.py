"""`rpnx show`."""

from __future__ import annotations

from pathlib import Path

import click

from rpnx.cli import console, options
from rpnx.files import check_outputs, write_output
from rpnx.ir.errors import InputError, Location, suggestion


@click.command("show")
@click.option("-o", "--output", type=options.FILE, metavar="FILE", help="A .svg, .png, .pdf or .dot file.")
@click.option("--net-only", is_flag=True, help="Leave the rules out.")
@click.option("--rule", metavar="NAME", help="Draw only this rule.")
@click.option("--states", is_flag=True, help="Draw the state graph, if it is small.")
@options.model_files
def command(source: options.Source, output: Path | None, net_only: bool, rule: str | None, states: bool) -> None:
    """Draw a net and its rules, or their state graph.

    Without -o, DOT goes to standard output. The other formats need Graphviz.

    \b
    Examples:
      rpnx show N1.pnml r1.pnml -o net.svg
      rpnx show workers.yaml --rule hire -o hire.pdf
      rpnx show paper-r1.yaml --states -o states.png
    """
    from rpnx.report import pictures

    model = source.model
    if net_only + (rule is not None) + states > 1:
        raise click.UsageError("--net-only, --rule and --states each choose the whole picture; give one of them")
    if rule is not None and rule not in model.rule:
        raise InputError(f"no rule is named {rule!r}{suggestion(rule, model.rule)}", Location("--rule"))
    output_format = "dot"
    if output is not None:
        check_outputs([output], source.files)
        output_format = output.suffix.lower().removeprefix(".")
        if output_format not in pictures.FORMATS:
            raise InputError("the extension chooses the format; use .svg, .png, .pdf or .dot", Location(str(output)))
    with console.progress("drawing"):
        if states:
            picture = pictures.draw_states(model, output_format)
        elif rule is not None:
            picture = pictures.draw_model(model, output_format, net=False, rules=[model.rule[rule]])
        else:
            picture = pictures.draw_model(model, output_format, rules=() if net_only else None)
    if output is None:
        console.emit(picture)
    else:
        write_output(output, picture, source.files)
