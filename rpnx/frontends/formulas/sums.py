"""Integer expressions: linear sums over quantities, matched places and parameters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from rpnx.frontends.formulas.lexer import Lexeme, Source, unquote
from rpnx.frontends.formulas.selectors import Vocabulary
from rpnx.frontends.formulas.syntax import Tree, parse
from rpnx.frontends.reading.limits import MAX_DIGITS
from rpnx.ir.errors import suggestion
from rpnx.ir.formula import Matched, Quantity, Sum
from rpnx.ir.model import Parameters
from rpnx.ir.net import Transition
from rpnx.ir.timing import number_text


class MatchedPlaces(Protocol):
    """The nodes that a rule's guard or update can read."""

    def __contains__(self, word: object) -> bool: ...

    def matched(self, word: str, at: Source) -> str:
        """The id in L of the place that the word stands for, or an InputError."""

    def transitions(self, word: str, at: Source) -> tuple[Transition, ...]:
        """The transitions of L that the word stands for, or an InputError."""


@dataclass(frozen=True)
class Scope:
    """What a bare word can stand for."""

    parameters: Parameters
    places: MatchedPlaces | None = None

    def __contains__(self, word: object) -> bool:
        return word in self.parameters or (self.places is not None and word in self.places)


def parse_sum(source: Source, scope: Scope) -> Sum:
    """An expression over the scope alone."""
    return SumBuilder(source, None, scope).build(parse(source, "sum", scope))


def parse_integer(source: Source, parameters: Parameters) -> int:
    text = source.text
    if text.isascii() and text.isdigit() and len(text) <= MAX_DIGITS:
        return int(text)  # most models have only these, and so never pay for the grammar
    return whole(text, parameters, source) if text in parameters else parse_sum(source, Scope(parameters)).constant


def whole(word: str, parameters: Parameters, source: Source, offset: int = 0) -> int:
    if (value := parameters[word]).denominator != 1:
        raise source.error(f"{word!r} is {number_text(value)}, but here a whole number is needed", offset)
    return int(value)


@dataclass(frozen=True)
class SumBuilder:
    source: Source
    vocabulary: Vocabulary | None
    scope: Scope

    def build(self, tree: Tree) -> Sum:
        if tree.rule == "quantity":
            return Sum(((1, self._quantity(tree)),))
        operands = [self.build(branch) for branch in tree.branches]
        match tree.rule:
            case "number":
                return Sum((), self._bounded(int(tree.lexemes[0].text.lstrip("0")[: MAX_DIGITS + 1] or 0), tree.offset))
            case "variable":
                return self._variable(tree.lexemes[0])
            case "signed":
                return self._signed(tree.lexemes[0], operands[0])
            case "multiple":
                return self._scaled(operands[0].constant, operands[1], tree.offset)
            case "sum":
                parts = [operands[0], *map(self._signed, tree.lexemes, operands[1:])]
                constant = self._bounded(sum(part.constant for part in parts), tree.offset)
                return Sum(tuple(term for part in parts for term in part.terms), constant)
        product = operands[0]
        for operator, operand in zip(tree.lexemes, operands[1:], strict=True):
            product = self._product(product, operator, operand)
        return product

    def _quantity(self, tree: Tree) -> Quantity:
        word, selectors = tree.lexemes[0].text, tree.branches[0]
        if self.vocabulary is None:
            allowed = "numbers, parameters and matched places" if self.scope.places else "numbers and parameters"
            raise self.source.error(f"{word}(...) cannot stand here, only {allowed}", tree.offset)
        if word == "transitions":
            return Quantity("transitions", self.vocabulary.selection(self.source, selectors, "transition"))
        places = self.vocabulary.selection(self.source, selectors, "place")
        return Quantity("tokens" if word == "tokens" else "places", places)

    def _variable(self, lexeme: Lexeme) -> Sum:
        word, offset, places = lexeme.text, lexeme.offset, self.scope.places
        if word in self.scope.parameters:
            if places is not None and word in places:
                raise self.source.error(f"{word!r} is both a parameter and a place; rename the parameter", offset)
            return Sum((), whole(word, self.scope.parameters, self.source, offset))
        if word.endswith('"'):
            word = unquote(self.source, word.removeprefix("#"), offset)
        if word not in self.scope and word in getattr(self.source.locate(offset), "indices", ()):
            raise self.source.error(f"write ${word} for the value of this index", offset)
        if places is not None:
            return Sum(((1, Matched(places.matched(word, self.source.part(offset, offset + len(lexeme.text))))),))
        if self.vocabulary is not None and (word in self.vocabulary.live_names["place"] or word.startswith("#")):
            raise self.source.error(f"write tokens({lexeme.text}) for the tokens on that place", offset)
        if near := suggestion(word, self.scope.parameters):
            raise self.source.error(f"unknown parameter {word!r}{near}", offset)
        hint = "" if self.vocabulary is None else "; tokens(...) counts the tokens on a place"
        raise self.source.error(f"{word!r} is neither a number nor a parameter{hint}", offset)

    def _signed(self, sign: Lexeme, operand: Sum) -> Sum:
        return operand if sign.text == "+" else self._scaled(-1, operand, sign.offset)

    def _product(self, left: Sum, operator: Lexeme, right: Sum) -> Sum:
        if operator.text == "*":
            if left.terms and right.terms:
                raise self.source.error("one side of '*' must be a constant: sums are linear", operator.offset)
            factor, operand = (right, left) if left.terms else (left, right)
            return self._scaled(factor.constant, operand, operator.offset)
        if left.terms or right.terms:
            raise self.source.error(f"both sides of {operator.text!r} must be constants", operator.offset)
        if right.constant == 0:
            raise self.source.error("division by zero", operator.offset)
        quotient, remainder = divmod(left.constant, right.constant)
        return Sum((), quotient if operator.text == "/" else remainder)

    def _scaled(self, factor: int, operand: Sum, offset: int) -> Sum:
        terms = tuple((self._bounded(factor * own, offset), term) for own, term in operand.terms)
        return Sum(terms, self._bounded(factor * operand.constant, offset))

    def _bounded(self, number: int, offset: int) -> int:
        if abs(number) >= 10**MAX_DIGITS:
            raise self.source.error(f"this number has more than {MAX_DIGITS} digits", offset)
        return number
