"""YAML as located nodes. Scalars stay text until the reader asks for a type."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from rpnx.frontends.reading.limits import MAX_DIGITS
from rpnx.ir.errors import InputError, Location, suggestion

LINE_BREAK = re.compile("\r\n|[\n\r\x85\u2028\u2029]")
_UNFINISHED = ("+", "-", "*", ",", ";", "(", "<", ">", "=", "&", "|")
_GLUED_COMMENT = re.compile(r"\s+(#[^\s#]+)")
_INTEGER = re.compile(rf" *[+-]?[0-9]{{1,{MAX_DIGITS}}} *")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")

Word = TypeVar("Word", bound=str)


@dataclass
class Document:
    name: str
    text: str

    @cached_property
    def lines(self) -> list[str]:
        return LINE_BREAK.split(self.text)

    def line(self, index: int) -> str:
        return self.lines[index] if index < len(self.lines) else ""

    def error(self, cause: str, mark: Any) -> InputError:
        return InputError(cause, Location(self.name, mark.line + 1, mark.column + 1))


@dataclass(slots=True, eq=False)
class Node:
    """A scalar, a list or a mapping. Each accessor raises a located InputError if the node is something else."""

    _content: str | list[Node] | dict[str, tuple[Node, Node]]
    _document: Document = field(repr=False)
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

    @property
    def is_merge_key(self) -> bool:
        return self._plain and self._content == "<<"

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


def check_version(root: Node, key: str, version: int, what: str) -> None:
    """Refuse a file that is not `what`, such as "a bench config", in the version that this release reads."""
    found = root.get(key)
    if found is None:
        raise root.error(f"this is not {what}: one is a mapping that begins with '{key}: {version}'")
    if found.integer() != version:
        raise found.error(f"this release reads version {version} of the format, not {found.integer()}")
