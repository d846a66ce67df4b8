"""Priorities, where the tool that wrote them documents their meaning: immediate before timed, then the highest.

That is the rule of generalised stochastic nets, in PIPE, GreatSPN and ProM. A timed transition's number is not used.
"""

from __future__ import annotations

from rpnx.frontends.pnml import dialects, extension
from rpnx.frontends.pnml.document import Drawing, Record
from rpnx.frontends.reading.xml_file import integer


def is_pipe(net: Record) -> bool:
    return net.labels.get("type") == dialects.PIPE_NET_TYPE or dialects.PIPE_NET_LABEL in net.labels


def is_stochastic(drawing: Drawing) -> bool:
    """TAPAAL's files have the same labels, from the days when it was built on PIPE, and it ignores them."""
    labels = [node.labels for node in drawing.nodes if node.tag == "transition"]
    says_timed = any(dialects.TIMED in own or dialects.DISTRIBUTION in own for own in labels)
    return (says_timed or is_pipe(drawing.net)) and not any(dialects.POSITION[0] in own for own in labels)


def read_priorities(drawing: Drawing) -> dict[Record, int]:
    """Of the transitions that have one. Where the tool gives all the same, none has."""
    transitions = [node for node in drawing.nodes if node.tag == "transition"]
    ranks = _ranks(transitions) if is_stochastic(drawing) else {}
    own = {node: _number(node, extension.PRIORITY) for node in transitions if extension.PRIORITY in node.labels}
    return (ranks if len(set(ranks.values())) > 1 else {}) | own


def _ranks(transitions: list[Record]) -> dict[Record, int]:
    # Only in PIPE's files is a transition immediate unless it says otherwise.
    by_default = not any(dialects.DISTRIBUTION in node.labels for node in transitions)
    speaks = (dialects.DISTRIBUTION, dialects.TIMED)
    known = (node for node in transitions if by_default or any(label in node.labels for label in speaks))
    immediate = {node: _stated(node) for node in known if is_immediate(node)}
    timed = min([1, *immediate.values()]) - 1
    return {node: immediate.get(node, timed) for node in transitions}


def is_immediate(transition: Record) -> bool:
    if dialects.DISTRIBUTION in transition.labels:
        return transition.labels[dialects.DISTRIBUTION].lower() == "immediate"
    return transition.labels.get(dialects.TIMED, "").lower() in ("", *dialects.FALSE)


def _stated(transition: Record) -> int:
    labels = filter(transition.labels.get, (dialects.PRIORITY, dialects.PROM_PRIORITY))
    return next((_number(transition, label) for label in labels), 1)


def _number(transition: Record, label: str) -> int:
    return integer(transition.labels[label], f"the priority of {transition}", transition.location)
