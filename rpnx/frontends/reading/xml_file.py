"""XML as a stream of elements and their lines, with no entity expansion and no access to other files or the network."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from functools import lru_cache, partial
from itertools import accumulate, chain, islice, pairwise, repeat, starmap
from operator import attrgetter
from pathlib import Path
from typing import TypeAlias

from lxml import etree

from rpnx.frontends.reading.decoding import read_text
from rpnx.frontends.reading.limits import MAX_DIGITS, MAX_NESTING
from rpnx.frontends.warnings.notices import Notices
from rpnx.ir.errors import InputError, Location

Element: TypeAlias = etree._Element

_REMARK = r"<!--.*?-->|<\?.*?\?>"
_PREFIX = r"(?:[^\s<>/:]++:)?"
_PROLOG = re.compile(rf"""(?:\s+|{_REMARK}|<!DOCTYPE(?:"[^"]*"|'[^']*'|[^>\["'])*+(?:\[\s*\]\s*)?>)*+""", re.DOTALL)
_ROOT = re.compile(rf"<{_PREFIX}([^\s<>/!?]{{1,200}})")
# Three zeros after the point could be a thousands group.
_INTEGER = re.compile(r"([+-]?[0-9]+)(?:\.00?)?")
_CHUNK = 2**16


class XmlFile:
    def __init__(self, path: Path, notices: Notices | None = None) -> None:
        self.source = str(path)
        self.text = read_text(path, notices)
        # The parser never sees the prolog: without a DTD, there is no entity to expand and nothing to fetch.
        prolog = _PROLOG.match(self.text)
        self._start = prolog.end() if prolog else 0
        self.root_line = self.text.count("\n", 0, self._start) + 1
        root = _ROOT.match(self.text, self._start)
        self.root_tag = root[1] if root else None

    def error(self, cause: str, line: int) -> InputError:
        return InputError(cause, Location(self.source, line))

    def require_root(self, tag: str, what: str, hints: dict[str, str]) -> None:
        """Refuse a file with another root element. `hints` says, by their roots, what other files are."""
        if self.root_tag == tag:
            return
        if self._start == len(self.text):
            cause = "it is empty"
        elif self.text.startswith("<!DOCTYPE", self._start):
            cause = "its DOCTYPE declares entities or defaults, which are never expanded; write them out"
        elif self.root_tag is None:
            cause = "it does not begin with an XML element"
        else:
            cause = f"its root element is <{self.root_tag}>, not <{tag}>"
            cause += f"; {hints[self.root_tag]}" if self.root_tag in hints else ""
        raise self.error(f"this file cannot be read as {what}: {cause}", self.root_line)

    def events(self, tags: Collection[str]) -> Iterator[tuple[str, Element]]:
        """`start` and `end` of each element of these tags, in any namespace.

        An element is complete at its `end`. A caller that then clears it keeps the tree small.
        """
        return chain.from_iterable(self._events_by_chunk(tags))

    def root(self) -> Element:
        """The whole tree, once `require_root` has passed."""
        (_, root), *_ = self.events([self.root_tag or "*"])
        return root

    def start_lines(self, tags: Collection[str] = ()) -> Iterator[int]:
        """The line on which each element (of these tags) starts, in the file's order.

        libxml2 keeps an element's line in 16 bits and guesses beyond, so the start tags are counted here.
        """
        names = "|".join(map(re.escape, tags)) or r"[^\s<>/!?]++"
        markup = re.compile(rf"<(?!/)(?:!--.*?-->|\?.*?\?>|!\[CDATA\[.*?]]>|{_PREFIX}({names})[\s/>])", re.DOTALL)
        starts = map(re.Match.start, filter(attrgetter("lastindex"), markup.finditer(self.text, self._start)))
        gaps = starmap(partial(self.text.count, "\n"), pairwise(chain([self._start], starts)))
        return chain(islice(accumulate(gaps, initial=self.root_line), 1, None), repeat(self.root_line))

    def location(self, element: Element) -> Location:
        """Of an element in the whole tree. It takes a pass over the file, so it is for errors."""
        lines = zip(element.getroottree().iter(), self.start_lines(), strict=False)
        return Location(self.source, next(line for other, line in lines if other is element))

    def _events_by_chunk(self, tags: Collection[str]) -> Iterator[Iterator[tuple[str, Element]]]:
        parser = etree.XMLPullParser(
            ("start", "end"),
            tag=[f"{{*}}{tag}" for tag in tags],
            resolve_entities="internal",
            no_network=True,
            remove_comments=True,
            remove_pis=True,
            collect_ids=False,
        )
        try:
            for offset in range(self._start, len(self.text) + _CHUNK, _CHUNK):
                if chunk := self.text[offset : offset + _CHUNK]:
                    parser.feed(chunk.encode("utf-8", "surrogatepass"))
                else:
                    parser.close()
                yield parser.read_events()
        except etree.XMLSyntaxError as error:
            raise self._malformed(error) from None

    def _malformed(self, error: etree.XMLSyntaxError) -> InputError:
        skipped = self.root_line - 1
        message = re.sub(r",? line \d+, column \d+$", "", error.msg or "").strip().partition("\n")[0]
        message = re.sub(r"(?<= line )\d{1,10}\b", lambda line: str(int(line[0]) + skipped), message)
        if "Excessive depth" in message:
            cause = f"elements are nested deeper than the limit of {MAX_NESTING}"
        elif "XML_PARSE_HUGE" in message:
            cause = "a single text or attribute is longer than the limit of 10 MB"
        else:
            cause = f"malformed XML: {message}"
        return self.error(cause, (error.lineno or 1) + skipped)


@lru_cache(maxsize=1024)
def local_name(tag: str) -> str:
    """A tag or an attribute's name, without its namespace."""
    return tag.rpartition("}")[2]


def integer(text: str, what: str, location: Location | None = None) -> int:
    """The whole number that `text` spells. `what` begins the message if it spells none."""
    number = _INTEGER.fullmatch(text.strip())
    if not number:
        raise InputError(f"{what} is {excerpt(text)}, not a whole number", location)
    if len(number[1]) > MAX_DIGITS:
        raise InputError(f"{what} has more digits than the limit of {MAX_DIGITS}", location)
    return int(number[1])


def excerpt(text: str) -> str:
    """The user's text as a message quotes it: on one line, and not too long."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
