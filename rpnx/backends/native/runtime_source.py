"""The runtime's C files as one text."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).with_name("runtime")
INTERFACE = "model.h"
_PROLOGUE = "#define _DEFAULT_SOURCE\n#define _DARWIN_C_SOURCE\n"
_OWN_HEADER = re.compile(r'^#include "(\w+\.h)"\n', re.MULTILINE)


def interface() -> str:
    return (FOLDER / INTERFACE).read_text(encoding="utf-8")


@cache
def whole() -> str:
    """Each header stands where it is first included. As one unit it compiles sooner, and inlines across the files."""
    seen: set[str] = set()

    def text_of(name: str) -> str:
        if name in seen:
            return ""
        seen.add(name)
        text = (FOLDER / name).read_text(encoding="utf-8")
        return f"\n/* ---- {name} ---- */\n" + _OWN_HEADER.sub(lambda include: text_of(include[1]), text)

    return _PROLOGUE + "".join(text_of(path.name) for path in sorted(FOLDER.glob("*.c")))
