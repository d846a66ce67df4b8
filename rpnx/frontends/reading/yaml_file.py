"""From YAML text to located nodes, within limits. No tag ever builds an object."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rpnx.frontends.reading.decoding import read_text
from rpnx.frontends.reading.limits import MAX_NESTING
from rpnx.frontends.reading.yaml_nodes import LINE_BREAK, Document, Node
from rpnx.ir.errors import InputError, Location

MAX_ALIASED = 1_000_000
"""How many nodes and characters the aliases of one file may stand for in all."""

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_NEEDS_QUOTES = re.compile(r"[:-] +(?:[!*&|>%@`]|\[\s*\])")


def read_yaml(path: Path) -> Node:
    return parse_yaml(read_text(path), str(path))


def parse_yaml(text: str, name: str) -> Node:
    """The one document in `text`. `name` is the file's name in messages."""
    import yaml

    document = Document(name, text.removeprefix("\ufeff"))
    if forbidden := _FORBIDDEN.search(document.text):
        before = LINE_BREAK.split(document.text[: forbidden.start()])
        location = Location(name, len(before), len(before[-1]) + 1)
        raise InputError(f"YAML does not allow the character U+{ord(forbidden[0]):04X}", location)
    try:
        return _Composer(document).compose(yaml.parse(document.text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)))
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(document, error) from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:  # the last two from escapes that are no character
        raise InputError(f"not valid YAML: {error}", Location(name)) from None


def _syntax_error(document: Document, error: Any) -> InputError:
    mark = error.problem_mark
    line = document.line(mark.line)
    cause = f"not valid YAML: {error.problem}"
    if error.context and error.context_mark:
        cause += f" ({error.context} that begins in line {error.context_mark.line + 1})"
    if "\t" in line[: len(line) - len(line.lstrip())]:
        cause += "; indent with spaces, not tabs"
    elif line.startswith("```"):
        cause += "; remove the Markdown fence"
    elif ":\xa0" in line or ":\xa0" in document.line(max(mark.line - 1, 0)):
        cause += "; a no-break space follows a colon here, where YAML needs an ordinary one"
    elif _NEEDS_QUOTES.search(line):
        cause += "; put a value that begins with a symbol such as ! or [] in quotes"
    return document.error(cause, mark)


@dataclass(slots=True)
class _Open:
    """A list or mapping whose end has not come yet."""

    event: Any
    size_before: int
    children: list[Node] = field(default_factory=list)


class _Composer:
    """Builds nodes from the parser's events with a stack of its own, so that depth costs no recursion."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.size = 0
        self.aliased = 0

    def compose(self, events: Iterable[Any]) -> Node:
        import yaml

        stack = [_Open(None, 0)]
        for event in events:
            if isinstance(event, yaml.ScalarEvent):
                stack[-1].children.append(self._scalar(event))
            elif isinstance(event, yaml.CollectionStartEvent):
                if len(stack) > MAX_NESTING:
                    raise self.document.error(f"this is nested more than {MAX_NESTING} deep", event.start_mark)
                self._refuse_tag(event)
                stack.append(_Open(event, self.size))
                self.size += 1
            elif isinstance(event, yaml.CollectionEndEvent):
                closed = stack.pop()
                stack[-1].children.append(self._collection(closed, isinstance(event, yaml.MappingEndEvent)))
            elif isinstance(event, yaml.AliasEvent):
                stack[-1].children.append(self._alias(event))
            elif len(stack[0].children) > 1 and not stack[0].children[-1].is_empty:
                raise stack[0].children[-1].error("a second YAML document begins here; a file holds one")
        if not stack[0].children or stack[0].children[0].is_empty:
            raise InputError("the file is empty", Location(self.document.name))
        return stack[0].children[0]

    def _scalar(self, event: Any) -> Node:
        start, end, text = event.start_mark, event.end_mark, event.value
        if event.tag is not None or event.anchor is not None:
            written = self.document.line(start.line)[start.column : end.column] if start.line == end.line else ""
            if not event.style and written.startswith("!") and not written.startswith(("!!", "!<")):
                # To YAML, `!t-enabled` is a tag, and `! t-enabled` is `t-enabled`. The user means a negation.
                text = written
            else:
                self._refuse_tag(event)
        node = Node(text, self.document, start.line, start.column, not event.style)
        self.size += 1 + len(text)
        if event.anchor is not None:
            self.anchors[event.anchor] = node, 1 + len(text)
        return node

    def _refuse_tag(self, event: Any) -> None:
        if event.tag is not None:
            cause = "YAML tags are not supported; if this is text that begins with !, put it in quotes"
            raise self.document.error(cause, event.start_mark)

    def _collection(self, closed: _Open, is_mapping: bool) -> Node:
        start = closed.event.start_mark
        content = _keyed(closed.children) if is_mapping else closed.children
        node = Node(content, self.document, start.line, start.column)
        if closed.event.anchor is not None:
            self.anchors[closed.event.anchor] = node, self.size - closed.size_before
        return node

    def _alias(self, event: Any) -> Node:
        if event.anchor not in self.anchors:
            raise self.document.error(f"no anchor &{event.anchor} is complete at this point", event.start_mark)
        node, size = self.anchors[event.anchor]
        self.size += size
        self.aliased += size
        if self.aliased > MAX_ALIASED:
            raise self.document.error(f"aliases stand for more than {MAX_ALIASED:,} characters", event.start_mark)
        return node


def _keyed(children: list[Node]) -> dict[str, tuple[Node, Node]]:
    own: dict[str, tuple[Node, Node]] = {}
    merged: dict[str, tuple[Node, Node]] = {}
    for key, value in zip(children[::2], children[1::2], strict=True):
        word = key.text()
        if key.is_merge_key:
            for base in value.items() if value.is_list else [value]:
                for pair in base.pairs():
                    merged.setdefault(pair[0].text(), pair)
        elif word in own:
            raise key.error(f"the key {word!r} is already in line {own[word][0].location.line}")
        else:
            own[word] = key, value
    return merged | own if merged else own
