"""A marking of the initial net's places as it is typed: `done`, `a + 2 b`, or `a=1, b=2`."""

from __future__ import annotations

import re
from collections import Counter

from rpnx.frontends.formulas.lexer import QUOTED, Source
from rpnx.frontends.formulas.sums import parse_integer
from rpnx.frontends.yaml.arcs import parse_terms
from rpnx.frontends.yaml.declarations import Places
from rpnx.ir.model import Marking, Parameters
from rpnx.ir.net import Net

_ENTRY = re.compile(rf'(?:{QUOTED}|[^,;"]|")+')
_COUNT = re.compile(r'\s*(?:==?|:)([^=:"]+)$')


def parse_marking(source: Source, net: Net, parameters: Parameters) -> Marking:
    places, tokens = Places(), Counter[str]()
    for place in net.places:
        places.add(place)
    for entry in _ENTRY.finditer(source.text):
        is_name = entry[0].strip() in places.by_id or entry[0].strip() in places.by_name
        count = None if is_name else _COUNT.search(source.text, entry.start(), entry.end())
        number = parse_integer(source.part(*count.span(1)), parameters) if count else 1
        if number < 0:
            raise source.error("a place cannot have fewer than no tokens", entry.start())
        for term in parse_terms(source.part(entry.start(), count.start() if count else entry.end()), parameters):
            tokens[places.resolve(term)] += number * term.weight
    if not tokens:
        raise source.error("a marking names its places, as in 'done' or 'a + 2 b'")
    return tuple(sorted(entry for entry in tokens.items() if entry[1]))
