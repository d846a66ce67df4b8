"""`for i in 1..N if i != 2`: the values that indices take, and integer expressions over them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, cast

from rpnx.frontends.formulas.lexer import Source
from rpnx.frontends.formulas.sums import Scope, SumBuilder, whole
from rpnx.frontends.formulas.syntax import Tree, parse
from rpnx.frontends.reading.limits import MAX_FAMILY
from rpnx.ir.errors import IndexedLocation
from rpnx.ir.formula import RELATIONS, Relation
from rpnx.ir.model import Parameters

FOR = r"for\s+([^\W\d]\w*)\s+in\s"
_CLAUSE = re.compile(rf"(?:^|\s)(?:{FOR}|if\s)")
_CONDITION = re.compile("[<>=≤≥≠]")
_MOST_REMEMBERED = 1000
_trees: dict[str, Tree] = {}


class Indexing(NamedTuple):
    """What a text may refer to within some ranges."""

    values: Parameters
    """The parameters and the indices."""
    indices: Mapping[str, int] = {}
    instances: int = 1
    """The product of the sizes of these ranges."""

    def locating(self, source: Source) -> Source:
        """The source, with the indices in each error."""
        return Source(source.text, lambda offset: IndexedLocation.of(source.locate(offset), self.indices))


class _AnyWord:
    """Each word is a variable, so that a text has one syntax tree whatever is in scope."""

    def __contains__(self, word: object) -> bool:
        return isinstance(word, str) and word.isidentifier()


def evaluate(source: Source, indexing: Indexing) -> int:
    """An integer expression; or a condition, as 1 or 0."""
    text = source.text.strip()
    if text in indexing.values:
        return whole(text, indexing.values, source)
    if text.isascii() and text.isdigit() and len(text) < 10:
        return int(text)
    source = indexing.locating(source)
    if "$" in text:
        raise source.error("here an index is written without $", source.text.index("$"))
    if (tree := _trees.get(source.text)) is None:
        if len(_trees) > _MOST_REMEMBERED:
            _trees.clear()
        tree = _trees[source.text] = parse(source, "formula" if _CONDITION.search(text) else "sum", _AnyWord())
    return int(_value(tree, SumBuilder(source, None, Scope(indexing.values))))


def _value(tree: Tree, sums: SumBuilder) -> int:
    operands = (_value(branch, sums) for branch in tree.branches)
    match tree.rule:
        case "conjunction":
            return all(operands)
        case "disjunction":
            return any(operands)
        case "comparison":
            return RELATIONS[cast(Relation, tree.lexemes[0].text)](*operands)
        case "prefixed" if tree.lexemes[0].text == "!":
            return not next(operands)
        case "prefixed" | "binary" | "keyword" | "predicate":
            raise sums.source.error("a condition on indices joins comparisons with &, | and !", tree.offset)
    return sums.build(tree).constant


def each_value(source: Source, indexing: Indexing, entries: int = 1) -> Iterator[Indexing]:
    """For a text of `for` and `if` clauses. Each value stands for so many `entries`."""
    found = list(_CLAUSE.finditer(source.text))
    ends = [*(clause.start() for clause in found[1:]), len(source.text)]
    clauses = [(clause[1], source.part(clause.end(), end)) for clause, end in zip(found, ends, strict=True)]
    return _within(clauses, indexing, entries)


def _within(clauses: Sequence[tuple[str | None, Source]], indexing: Indexing, entries: int) -> Iterator[Indexing]:
    if not clauses:
        yield indexing
        return
    (index, source), *rest = clauses
    if index is None:
        if evaluate(source, indexing):
            yield from _within(rest, indexing, entries)
        return
    error = indexing.locating(source).error
    if index in indexing.values:
        raise error(
            f"{index!r} is already {'an index' if index in indexing.indices else 'a parameter'}; choose another"
        )
    if (dots := source.text.find("..")) < 0:
        raise error("a range is written as in 'for i in 1..N'")
    first, last = (evaluate(source.part(*span), indexing) for span in ((0, dots), (dots + 2, len(source.text))))
    instances = indexing.instances * max(0, last - first + 1)
    if instances * entries > MAX_FAMILY:
        raise error(f"this family would have {instances * entries:,} entries or terms; the limit is {MAX_FAMILY:,}")
    for value in range(first, last + 1):
        inner = Indexing({**indexing.values, index: value}, {**indexing.indices, index: value}, instances)
        yield from _within(rest, inner, entries)
