"""What a drawing has beyond a P/T net: each such thing is refused or warned of, never dropped in silence."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from rpnx.frontends.pnml import dialects
from rpnx.frontends.pnml.document import Drawing, Record
from rpnx.frontends.reading.xml_file import excerpt
from rpnx.frontends.warnings.notices import Notices

NOT_COLOURED = "coloured nets are not supported, so unfold it to a P/T net"


def review(drawing: Drawing, notices: Notices) -> None:
    net_type = drawing.net.labels.get("type", "")
    if dialects.COLOURED_NET_TYPE.search(net_type):
        raise drawing.net.error(f"has the type {excerpt(net_type.rpartition('/')[2])}; {NOT_COLOURED}")
    records = (drawing.net, *drawing.pages, *drawing.nodes, *drawing.arcs)
    for record in records:
        if not dialects.COLOURED_LABELS.isdisjoint(record.labels):
            label = min(dialects.COLOURED_LABELS.intersection(record.labels))
            raise record.error(f"has the label {label}; {NOT_COLOURED}")
    for node in drawing.nodes:
        if (kind := node.labels.get("type", "")).lower() not in dialects.NODE_TYPES:
            raise node.error(f"has the type {excerpt(kind)}, which is not part of a P/T net")
        if kind.lower() == dialects.TIMED_NODE:
            ignore("time", node, notices)
    transitions = [node for node in drawing.nodes if node.tag == "transition"]
    uniform = {
        label
        for label, feature in dialects.IGNORED.items()
        if feature.relative and len({transition.labels.get(label) for transition in transitions}) == 1
    }
    review_labels(records, notices, uniform)


def review_labels(records: Iterable[Record], notices: Notices, without_effect: Collection[str] = ()) -> None:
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
