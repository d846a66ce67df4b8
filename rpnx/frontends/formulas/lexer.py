"""Cuts a formula into tokens. What a word is depends on where it stands, so no name is reserved."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

from rpnx.ir.errors import InputError, Location

QUOTED = r'"(?:[^"\\]|\\.)*+"'
# Whatever is not ASCII counts as a letter: `\w` leaves out the vowel signs of many scripts.
_LETTER = r"(?:\w|[^\x00-\x7f\s¬∧∨→↔≤≥≠□◇“”])"
_WORD = re.compile(rf"(?:{_LETTER}|#)(?:{_LETTER}|[#.']|-(?={_LETTER}))*+")
_NUMBER = re.compile(r"[0-9]+")
DECIMAL = re.compile(r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
FUNCTIONS = ("min", "max", "floor")
_QUOTED = re.compile(rf"#?{QUOTED}", re.DOTALL)
_SELECTOR = re.compile(r'[^\s,;|()"]+')
_SPACE = re.compile(r"\s*")
_CALL = re.compile(r"\s*\(")
_ARITHMETIC = re.compile(r"\s*(?:[+*%=>≤≥≠]|!=|-(?!>)|/(?!\\)|<(?!>|->))")
_PREFIXES = re.compile(r"[AEGFXO]+")

_SYMBOLS = {
    spelling: (kind, spellings[0])
    for kind, *spellings in (
        ("IFF", "<->", "↔"),
        ("IMPLIES", "->", "→"),
        ("_OR", "|", "||", "\\/", "∨"),
        ("_AND", "&", "&&", "/\\", "∧"),
        ("PREFIX", "!", "~", "¬"),
        ("PREFIX", "G", "[]", "□"),
        ("PREFIX", "F", "<>", "◇"),
        ("RELATION", "==", "="),
        ("RELATION", "!=", "≠"),
        ("RELATION", "<=", "≤"),
        ("RELATION", ">=", "≥"),
        *(("RELATION", symbol) for symbol in "<>"),
        *(("SIGN", symbol) for symbol in "+-"),
        *(("TIMES", symbol) for symbol in "*/%"),
        ("_OPEN", "("),
        ("_CLOSE", ")"),
        ("_OPEN_SQUARE", "["),
        ("_CLOSE_SQUARE", "]"),
    )
    for spelling in spellings
}
_SYMBOL = re.compile("|".join(re.escape(s) for s in sorted(_SYMBOLS, key=len, reverse=True) if not s.isalpha()))
_PUNCTUATION = {",": "_COMMA", ";": "_COMMA", "|": "_BAR", "(": "_OPEN", ")": "_CLOSE"}

QUANTITIES = ("tokens", "places", "transitions")
PREDICATES = ("fireable", "applicable", "reachable", "fired", "applied", "matches")
KEYWORDS = ("true", "false", "enabled", "t-enabled", "deadlock")
_INFIXES = ("U", "R", "W")
_ENDS_OPERAND = ("NUMBER", "NAME", "KEYWORD", "_CLOSE", "_CLOSE_SQUARE")


class Source(NamedTuple):
    """A text, and how to find where the character at an offset stands in the user's file."""

    text: str
    locate: Callable[[int], Location]

    @classmethod
    def starting_at(cls, text: str, start: Location) -> Source:
        def locate(offset: int) -> Location:
            breaks = text.count("\n", 0, offset)
            column = offset - text.rfind("\n", 0, offset) if breaks else offset + (start.column or 1)
            return Location(start.source, (start.line or 1) + breaks, column)

        return cls(text, locate)

    def error(self, cause: str, offset: int = 0) -> InputError:
        return InputError(cause, self.locate(offset))

    def part(self, start: int, end: int) -> Source:
        return Source(self.text[start:end], lambda offset: self.locate(start + offset))


class Lexeme(NamedTuple):
    kind: str
    text: str
    offset: int


def is_plain_name(word: str) -> bool:
    """Whether the word is a name wherever it stands in a formula."""
    reserved = word in (*QUANTITIES, *PREDICATES, *KEYWORDS, *_INFIXES) or _PREFIXES.fullmatch(word)
    return word.isidentifier() and bool(_WORD.fullmatch(word)) and not reserved


def as_known(word: str, known: Container[str]) -> str:
    """The word, with its accents composed or decomposed if that is how it is known: keyboards and systems differ."""
    if word in known:
        return word
    return next((other for form in ("NFC", "NFD") if (other := unicodedata.normalize(form, word)) in known), word)


def quote(name: str) -> str:
    return '"' + "".join(c if c.isprintable() and c not in '"\\' else json.dumps(c)[1:-1] for c in name) + '"'


def unquote(source: Source, quoted: str, offset: int) -> str:
    try:
        return str(json.loads(quoted, strict=False))
    except ValueError:
        raise source.error(r"unknown escape in a quoted name; use \" \\ \n \t or \uXXXX", offset) from None


class Lexer:
    """`variables` are the parameters and matched places. With `arithmetic` set, every word is a name.

    With `real` as well, there are decimal numbers and functions.
    """

    def __init__(self, source: Source, variables: Container[str], *, arithmetic: bool, real: bool = False) -> None:
        self.real = real
        self.source = source
        self.text = source.text
        self.variables = variables
        self.arithmetic = arithmetic
        self.offset = 0
        self.previous = ""

    def __iter__(self) -> Iterator[Lexeme]:
        while self._skip_space():
            if symbol := _SYMBOL.match(self.text, self.offset):
                kind, spelling = _SYMBOLS[symbol[0]]
                yield self._take(kind, symbol[0])._replace(text=spelling)
            elif number := (DECIMAL if self.real else _NUMBER).match(self.text, self.offset):
                yield self._take("NUMBER", number[0])
            elif self.real and self.text[self.offset] == ",":
                yield self._take("_COMMA", ",")
            elif quoted := _QUOTED.match(self.text, self.offset):
                yield self._take("NAME", quoted[0])
            elif word := _WORD.match(self.text, self.offset):
                yield from self._word(self._without_subtraction(word[0]))
            else:
                raise self._stray()

    def _without_subtraction(self, word: str) -> str:
        """`x-1` is a difference, unless something has that very name."""
        parts = word.split("-", 8)
        starts = ("-".join(parts[:count]) for count in range(len(parts), 0, -1))
        return next((start for start in starts if start in KEYWORDS or start in self.variables), parts[0])

    def _word(self, word: str) -> Iterator[Lexeme]:
        end = self.offset + len(word)
        in_sum = self.arithmetic or self.previous in ("RELATION", "SIGN", "TIMES")
        if word in (*QUANTITIES, *PREDICATES, "enabled") and _CALL.match(self.text, end):
            yield self._take("QUANTITY" if word in QUANTITIES else "PREDICATE", word)
            yield from self._arguments()
        elif self.real and word in FUNCTIONS and _CALL.match(self.text, end):
            yield self._take("FUNCTION", word)
        elif in_sum or (word in self.variables and _ARITHMETIC.match(self.text, end)):
            yield self._take("NAME", word)
        elif word in KEYWORDS:
            yield self._take("KEYWORD", word)
        elif word in _INFIXES and self.previous in _ENDS_OPERAND:
            yield self._take("UNTIL", word)
        elif _PREFIXES.fullmatch(word) and self.previous not in _ENDS_OPERAND:
            for letter in word:
                yield self._take("PREFIX", "X" if letter == "O" else letter)
        else:
            yield self._take("NAME", word)

    def _arguments(self) -> Iterator[Lexeme]:
        """Up to the closing parenthesis there are only names, whatever they look like."""
        depth = 0
        while self._skip_space():
            character = self.text[self.offset]
            if character in _PUNCTUATION:
                yield self._take(_PUNCTUATION[character], character)
                depth += (character == "(") - (character == ")")
                if depth == 0:
                    return
            elif selector := _QUOTED.match(self.text, self.offset) or _SELECTOR.match(self.text, self.offset):
                yield self._take("SELECTOR", selector[0])
            else:
                raise self._stray()

    def _skip_space(self) -> bool:
        if space := _SPACE.match(self.text, self.offset):
            self.offset = space.end()
        return self.offset < len(self.text)

    def _take(self, kind: str, text: str) -> Lexeme:
        lexeme = Lexeme(kind, text, self.offset)
        self.offset += len(text)
        self.previous = kind
        return lexeme

    def _stray(self) -> InputError:
        character = self.text[self.offset]
        cause = "this quotation mark is never closed" if character == '"' else f"unexpected character {character!r}"
        cause += "; it marks an index, as in all(tokens(w$i) <= $i for i in 1..3)" * (character == "$")
        cause += "; only rates and times take decimal numbers" * (character == "." and self.previous == "NUMBER")
        return self.source.error(cause, self.offset)
