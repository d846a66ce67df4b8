"""What a drawing has beyond a P/T net: each such thing is refused or warned of, never dropped in silence."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from rpnx.frontends.pnml import dialects
from rpnx.frontends.pnml.document import Drawing, Record
from rpnx.frontends.pnml.unknown_labels import refuse_telling_labels
from rpnx.frontends.reading.xml_file import excerpt
from rpnx.frontends.warnings.notices import Notices


def review(drawing: Drawing, notices: Notices, reads_priorities: bool) -> None:
    for label, text in drawing.net.labels.items():
        if dialects.NET_TYPE_LABEL.fullmatch(label) and dialects.HIGH_LEVEL_NET_TYPE.search(text):
            raise drawing.net.error(f"has the {label} {excerpt(text.rpartition('/')[2])}; {dialects.NOT_COLOURED}")
    every = (drawing.net, *drawing.pages, *drawing.nodes, *drawing.arcs)
    records = [record for record in every if not dialects.KNOWN[record.tag].issuperset(record.labels)]
    for record in records:
        if not dialects.COLOURED_LABELS.isdisjoint(record.labels):
            label = min(dialects.COLOURED_LABELS.intersection(record.labels))
            raise record.error(f"has the label {label}; {dialects.NOT_COLOURED}")
    for node in drawing.nodes:
        if (kind := node.labels.get("type", "")).lower() not in dialects.NODE_TYPES:
            hint = f"; {dialects.NOT_COLOURED}" if node.tag == "place" else ""
            raise node.error(f"has the type {excerpt(kind)}, which is not part of a P/T net{hint}")
        if kind.lower() == dialects.TIMED_NODE:
            ignore("time", node, notices)
        if node.labels.get(dialects.DISTRIBUTION, "immediate").lower() not in ("immediate", "exponential"):
            ignore("stochastic timing", node, notices)
    transitions = [node for node in drawing.nodes if node.tag == "transition"]
    uniform = {
        label
        for label, feature in dialects.IGNORED.items()
        if feature.relative and len({transition.labels.get(label) for transition in transitions}) == 1
    }
    if reads_priorities:
        has_rates = all(dialects.RATE in transition.labels for transition in transitions)
        uniform |= {dialects.PRIORITY, dialects.TIMED} if has_rates else {dialects.PRIORITY}
    review_labels(records, notices, uniform)


def review_labels(records: Sequence[Record], notices: Notices, without_effect: Collection[str] = ()) -> None:
    refuse_telling_labels(records)
    plain_by_tag = {tag: known.union(without_effect) for tag, known in dialects.KNOWN.items()}
    for record in records:
        plain = plain_by_tag[record.tag]
        if plain.issuperset(record.labels):
            continue
        titles = []
        for label, text in record.labels.items():
            if label in plain:
                continue
            if feature := dialects.IGNORED.get(label):
                if "".join(text.lower().split()) not in feature.neutral and feature.title not in titles:
                    titles.append(feature.title)
            elif "/" not in label:
                notices.add(f"the unknown label {excerpt(label)} is ignored", str(record), record.location)
        for title in titles:
            ignore(title, record, notices)


def ignore(feature: str, record: Record, notices: Notices) -> None:
    notices.add(f"{feature} is ignored: results are for the net without it", str(record), record.location)
