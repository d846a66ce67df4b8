"""The notation `a + 2 b -> c`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from rpnx.frontends.formulas.lexer import QUOTED, Source, quote, unquote
from rpnx.frontends.formulas.sums import parse_integer
from rpnx.frontends.formulas.templates import NO_TERMS, with_families
from rpnx.ir.model import Parameters

_WORD = r'(?:[^\s+*(),"→-]|-(?!>))++'
_PIECE = re.compile(rf"->|{QUOTED}|{_WORD}|\S", re.DOTALL)
_ARROWS = ("->", "→")
_DEEPEST = 10


class Term(NamedTuple):
    """A weight and a reference to a place, which stands at `offset` in `source`."""

    weight: int
    word: str
    source: Source
    offset: int


class _Piece(NamedTuple):
    text: str
    offset: int


def has_arrow(text: str) -> bool:
    return any(arrow in text for arrow in _ARROWS)


def parse_arrow(source: Source, parameters: Parameters) -> tuple[list[Term], list[Term]]:
    """The terms before and after the arrow. Either side may be empty."""
    source = with_families(source, parameters)
    pieces = list(_pieces(source))
    arrows = [index for index, piece in enumerate(pieces) if piece.text in _ARROWS]
    if not arrows:
        raise source.error("an arrow is missing, as in 'a + 2 b -> c'")
    return _terms(source, pieces[: arrows[0]], parameters), _terms(source, pieces[arrows[0] + 1 :], parameters)


def parse_terms(source: Source, parameters: Parameters) -> list[Term]:
    source = with_families(source, parameters)
    return _terms(source, list(_pieces(source)), parameters)


def spell(word: str) -> str:
    """A reference as it is written in a term."""
    return word if re.fullmatch(_WORD, word) and word.isprintable() and not word.startswith("#") else quote(word)


def _pieces(source: Source) -> Iterator[_Piece]:
    """Words and symbols. All that stands in parentheses is one piece."""
    depth = start = 0
    for match in _PIECE.finditer(source.text):
        if match[0] == '"':
            raise source.error("this quotation mark is never closed", match.start())
        if depth == 0:
            start = match.start()
        depth += (match[0] == "(") - (match[0] == ")")
        if depth < 0:
            raise source.error("this parenthesis was never opened", start)
        if depth == 0:
            yield _Piece(source.text[start : match.end()], start)
    if depth:
        raise source.error("this parenthesis is never closed", start)


def _terms(source: Source, pieces: list[_Piece], parameters: Parameters, depth: int = 0) -> list[Term]:
    groups: list[list[_Piece]] = [[]]
    for piece in pieces:
        if piece.text in _ARROWS:
            raise source.error("unexpected arrow", piece.offset)
        if piece.text == ",":
            cause = "join places with '+'; other kinds of arc have keys, as in {arcs: a -> b, inhibitor: c}"
            raise source.error(cause, piece.offset)
        if piece.text != "+":
            groups[-1].append(piece)
        elif groups[-1] and piece is not pieces[-1]:
            groups.append([])
        else:
            raise source.error("'+' needs a place on each side", piece.offset)
    return [term for group in groups if group for term in _term(source, group, parameters, depth)]


def _term(source: Source, pieces: list[_Piece], parameters: Parameters, depth: int) -> list[Term]:
    """A sum in parentheses, which is what a family is written out as, gives its own terms."""
    *factors, (word, offset) = pieces
    if word == NO_TERMS:
        return []
    if word[0] == "(" and not factors and word[1:-1].strip() and depth < _DEEPEST:
        inner = source.part(offset + 1, offset + len(word) - 1)
        return _terms(inner, list(_pieces(inner)), parameters, depth + 1)
    if word[0] in "(*":
        raise source.error("a term ends with its place, as in '2 b'", offset)
    if len(factors) > 1 and factors[-1].text == "*":
        factors.pop()
    weight = 1
    if factors:
        text, start = factors[0]
        if text.isidentifier() and not parameters:
            raise source.error(f"{text!r} is no weight; join places with '+', and quote a name with spaces", start)
        weight = parse_integer(source.part(start, factors[-1].offset + len(factors[-1].text)), parameters)
    if weight < 1:
        raise source.error(f"this weight is {weight}; the least is 1", pieces[0].offset)
    return [Term(weight, unquote(source, word, offset) if word[0] == '"' else word, source, offset)]
