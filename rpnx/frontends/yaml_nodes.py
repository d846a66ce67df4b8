"""YAML as located nodes. Scalars stay text until the reader asks for a type, and no tag ever builds an object."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from rpnx.frontends.decoding import read_text
from rpnx.frontends.limits import MAX_DIGITS, MAX_NESTING
from rpnx.ir.errors import InputError, Location, suggestion

MAX_ALIASED = 1_000_000
"""How many nodes and characters the aliases of one file may stand for in all."""

_LINE_BREAK = re.compile("\r\n|[\n\r\x85\u2028\u2029]")
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_UNFINISHED = ("+", "-", "*", ",", ";", "(", "<", ">", "=", "&", "|")
_GLUED_COMMENT = re.compile(r"\s+(#[^\s#]+)")
_NEEDS_QUOTES = re.compile(r"[:-] +(?:[!*&|>%@`]|\[\s*\])")
_INTEGER = re.compile(rf" *[+-]?[0-9]{{1,{MAX_DIGITS}}} *")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")

Word = TypeVar("Word", bound=str)


@dataclass
class _Document:
    name: str
    text: str

    @cached_property
    def lines(self) -> list[str]:
        return _LINE_BREAK.split(self.text)

    def line(self, index: int) -> str:
        return self.lines[index] if index < len(self.lines) else ""

    def error(self, cause: str, mark: Any) -> InputError:
        return InputError(cause, Location(self.name, mark.line + 1, mark.column + 1))


@dataclass(slots=True, eq=False)
class Node:
    """A scalar, a list or a mapping. Each accessor raises a located InputError if the node is something else."""

    _content: str | list[Node] | dict[str, tuple[Node, Node]]
    _document: _Document = field(repr=False)
    _line: int
    _column: int
    _plain: bool = False

    @property
    def location(self) -> Location:
        return Location(self._document.name, self._line + 1, self._column + 1)

    @property
    def is_text(self) -> bool:
        return isinstance(self._content, str)

    @property
    def is_list(self) -> bool:
        return isinstance(self._content, list)

    @property
    def is_mapping(self) -> bool:
        return isinstance(self._content, dict)

    @property
    def is_empty(self) -> bool:
        """Nothing is written here. That passes for an empty text, list or mapping."""
        return self._plain and not self.text()

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.location)

    def text(self) -> str:
        text = self._content
        if not isinstance(text, str):
            raise self._mismatch("text")
        if self._plain and (not text or text.endswith(_UNFINISHED)):
            # `a -> #3` must not quietly become `a ->`.
            comment = _GLUED_COMMENT.match(self._document.line(self._line), self._column + len(text))
            if comment:
                cause = f"YAML takes {comment[1]!r} for a comment; put the value in quotes, or a space after the #"
                raise InputError(cause, self.location._replace(column=comment.start(1) + 1))
        return text

    def choice(self, words: Collection[Word]) -> Word:
        text = self.text()
        for word in words:
            if word == text:
                return word
        raise self._mismatch(" or ".join(map(repr, words)))

    def boolean(self) -> bool:
        if not self.is_text or self.text().lower() not in ("true", "false"):
            raise self._mismatch("true or false")
        return self.text().lower() == "true"

    def integer(self, minimum: int | None = None) -> int:
        if not self.is_text or not _INTEGER.fullmatch(self.text()):
            raise self._mismatch("an integer")
        number = int(self.text())
        if minimum is not None and number < minimum:
            raise self._mismatch(f"at least {minimum}")
        return number

    def number(self) -> float:
        if not self.is_text or not _NUMBER.fullmatch(self.text()) or abs(float(self.text())) == float("inf"):
            raise self._mismatch("a number")
        return float(self.text())

    def items(self) -> list[Node]:
        """The items of a list."""
        if isinstance(self._content, list):
            return self._content
        if self.is_empty:
            return []
        raise self._mismatch("a list")

    def pairs(self) -> list[tuple[Node, Node]]:
        """The keys and values of a mapping, for keys that users choose."""
        if isinstance(self._content, dict):
            return list(self._content.values())
        if self.is_empty:
            return []
        raise self._mismatch("a mapping (key: value)")

    def mapping(self, optional: Collection[str] = (), required: Collection[str] = ()) -> dict[str, Node]:
        """A mapping that has the required keys, and no others but the optional ones."""
        fields = {}
        for key, value in self.pairs():
            word = key.text()
            if word not in optional and word not in required:
                known = [*required, *optional]
                raise key.error(f"unknown key {word!r}{suggestion(word, known) or '; there are ' + ', '.join(known)}")
            fields[word] = value
        for word in required:
            if word not in fields:
                raise self.error(f"the key {word!r} is missing")
        return fields

    def get(self, key: str) -> Node | None:
        """The value of one key, if this is a mapping that has it."""
        return self._content[key][1] if isinstance(self._content, dict) and key in self._content else None

    def location_at(self, offset: int) -> Location:
        """Where a character of this scalar stands, behind whatever quotes, escapes and folded lines."""
        text, document = self.text(), self._document
        line, column = self._line, self._column + (not self._plain)
        for character in "".join(text[: offset + 1].split()):
            while (found := document.line(line).find(character, column)) < 0:
                line, column = line + 1, 0
                if line >= len(document.lines):
                    return self.location
            column = found + 1
        on_character = bool(text[offset : offset + 1].strip())
        return Location(document.name, line + 1, column + (not on_character))

    def _mismatch(self, wanted: str) -> InputError:
        if isinstance(self._content, str):
            found = repr(self._content[:60]) if self._content else "nothing"
        else:
            found = "a list" if self.is_list else "a mapping"
        return self.error(f"expected {wanted}, found {found}")


def read_yaml(path: Path) -> Node:
    return parse_yaml(read_text(path), str(path))


def parse_yaml(text: str, name: str) -> Node:
    """The one document in `text`. `name` is the file's name in messages."""
    import yaml

    document = _Document(name, text.removeprefix("\ufeff"))
    if forbidden := _FORBIDDEN.search(document.text):
        before = _LINE_BREAK.split(document.text[: forbidden.start()])
        location = Location(name, len(before), len(before[-1]) + 1)
        raise InputError(f"YAML does not allow the character U+{ord(forbidden[0]):04X}", location)
    try:
        return _Composer(document).compose(yaml.parse(document.text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)))
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(document, error) from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:  # the last two from escapes that are no character
        raise InputError(f"not valid YAML: {error}", Location(name)) from None


def _syntax_error(document: _Document, error: Any) -> InputError:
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

    def __init__(self, document: _Document) -> None:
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
        if word == "<<" and key._plain:
            for base in value.items() if value.is_list else [value]:
                for pair in base.pairs():
                    merged.setdefault(pair[0].text(), pair)
        elif word in own:
            raise key.error(f"the key {word!r} is already in line {own[word][0].location.line}")
        else:
            own[word] = key, value
    return merged | own if merged else own
