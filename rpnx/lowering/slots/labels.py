"""The labels that the transitions of one table can have, as small numbers."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from rpnx.ir.net import Renew, label_number, renewed


class Labels(NamedTuple):
    """The first codes stand for `texts`. The others stand for the integers of `counted`, each renewed to the next."""

    texts: tuple[str, ...]
    after: tuple[int, ...] = ()
    """The code after a firing, for each of `texts`."""
    counted: range = range(0)

    @property
    def size(self) -> int:
        return len(self.texts) + self.counted.stop - self.counted.start

    def code(self, label: str) -> int:
        if label in self.texts:
            return self.texts.index(label)
        return len(self.texts) + int(label) - self.counted.start

    def text(self, code: int) -> str:
        return self.texts[code] if code < len(self.texts) else str(self.counted.start + code - len(self.texts))

    def renewed(self, code: int) -> int:
        return self.after[code] if code < len(self.texts) else min(code + 1, self.size - 1)


def labels_of(drawn: Iterable[str], renew: Renew, last_counted: int | None) -> Labels:
    """The labels that are drawn, and all that firings make of them."""
    texts = set(drawn)
    if renew == "toggle":
        texts |= {"true", "false"}
    counted = range(0)
    if renew == "count":
        if any(label_number(text) is None for text in texts):
            texts.add("1")
        numbers = {text: number for text in texts if (number := label_number(text)) is not None}
        if last_counted is not None and min(numbers.values()) <= last_counted:
            counted = range(min(numbers.values()), last_counted + 2)
            texts -= {text for text, number in numbers.items() if number in counted and text == str(number)}
    labels = Labels(tuple(sorted(texts)), (), counted)
    return labels._replace(after=tuple(labels.code(renewed(text, renew, last_counted)) for text in labels.texts))
