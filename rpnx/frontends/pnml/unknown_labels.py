"""Whether a label that rpnx does not know may hold a part of the net. A verdict without that part would be wrong."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rpnx.frontends.pnml import dialects, extension
from rpnx.frontends.pnml.document import Record
from rpnx.frontends.reading.xml_file import excerpt

_NUMBER = re.compile(r"\+?[0-9]+(?:\.0+)?")
_CONDITION = re.compile(r"[^<>]+(?:[<>]|[=!]=|&&|\|\|)[^<>]+")
_TRUTH = ("true", "false")


class _Part(NamedTuple):
    """Something that a net's steps depend on, and that a tool may have its own spelling for."""

    title: str
    words: re.Pattern[str]
    """Found in the name of a label that may hold it, or in that of an element inside the label."""
    neutral: tuple[str, ...]
    """The texts with which it changes nothing."""
    spellings: tuple[str, ...] = ()
    """The labels that rpnx reads it from."""
    is_count: bool = False
    """Whether any number may be it, on an element that has none of those labels."""


_MARKING = _Part("marking", re.compile("(?<!re)mark(?!er)|token|multiset|initial|m0"), ("0",), dialects.MARKING, True)
_CAPACITY = _Part("capacity", re.compile("capacit|bound$|limit"), (), tuple(dialects.CAPACITY))
_WEIGHT = _Part(
    "weight",
    re.compile("weight|multipl|inscr|annot|expr|cardinal|valuation|token|multiset|variable"),
    ("1",),
    (dialects.INSCRIPTION, *dialects.WEIGHT),
    True,
)
_KIND = _Part("type", re.compile("inhibit|reset"), dialects.FALSE, dialects.ARC_TYPE)
_GUARD = _Part("guard", re.compile("guard|(?<!se)cond|predicate|constraint|inscr|expr|enabl"), ("true",))
_OF_NETS = tuple(_Part(word, re.compile(word), ()) for word in ("marking", "weight", "guard"))
_PARTS: dict[str, tuple[_Part, ...]] = {
    **dict.fromkeys(("place", "shared-place", "referencePlace"), (_MARKING, _CAPACITY)),
    **dict.fromkeys(("transition", "shared-transition", "referenceTransition"), (_GUARD,)),
    **dict.fromkeys(dialects.ARC_ELEMENTS, (_WEIGHT, _KIND)),
    **dict.fromkeys(("pnml", dialects.MODULE, *dialects.CONTAINERS), _OF_NETS),
}


def refuse_telling_labels(records: Sequence[Record]) -> None:
    unusual = (record for record in records if not dialects.KNOWN[record.tag].issuperset(record.labels))
    unknown = [(record, label) for record in unusual for label in _unknown(record)]
    # A label that somewhere stands beside the marking or weight that rpnx reads is not that tool's word for it.
    beside = {(label, part) for record, label in unknown for part in _PARTS[record.tag] if _states(record, part)}
    for record, label in unknown:
        for part in _PARTS[record.tag]:
            if _may_hold(label, record.labels[label], part, (label, part) in beside):
                raise record.error(_cause(label, record.labels[label], part))


def _unknown(record: Record) -> Iterator[str]:
    known = dialects.KNOWN[record.tag]
    for label in record.labels:
        if not (label in known or label in dialects.IGNORED or label.startswith(f"{extension.TOOL}/")):
            yield label


def _states(record: Record, part: _Part) -> bool:
    return any(spelling in record.labels for spelling in part.spellings)


def _may_hold(label: str, text: str, part: _Part, is_beside_known: bool) -> bool:
    is_private, name, text = label.startswith(dialects.TOOL_DATA), label.removeprefix(dialects.TOOL_DATA), text.lower()
    # A bare <token/> is one token, and a bare flag is set.
    is_blank = not text and name != "token" and part is not _KIND
    if is_blank or text in part.neutral or dialects.PRESENTATION.search(name):
        return False
    # By the standard a tool's own data leaves the net as it is, so there it takes more to doubt that.
    if is_private:
        return bool(part.words.search(name)) and not is_beside_known and (part is _KIND or text not in _TRUTH)
    if part.words.search(name) or (text.startswith("<") and part.words.search(text)):
        return True
    if part is _KIND:
        return bool(dialects.ARC_TYPES.get(text))
    if part is _GUARD:
        return bool(_CONDITION.fullmatch(text))
    may_count = part.is_count and not is_beside_known and not dialects.NUMBERING.search(name)
    return may_count and bool(_NUMBER.fullmatch(text))


def _cause(label: str, text: str, part: _Part) -> str:
    found = f"has the unknown label {excerpt(label)}, which may hold its {part.title}"
    if part.is_count and text and not _NUMBER.fullmatch(text):
        return f"{found}, and is no number; {dialects.NOT_HIGH_LEVEL}"
    rename = f"rename it to {part.spellings[0]!r} if it does, and " if part.spellings else ""
    return f"{found}; a verdict without that could be wrong, so {rename}remove it if the net is meant without it"
