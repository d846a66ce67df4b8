"""`<toolspecific tool="rpnx">`: what ReConNet's own elements cannot hold. The editor skips it.

Its attributes are `id`, `name`, `label` and `capacity` on a node, and `name` and `order` on the root. Their values are
percent-encoded, because XML cannot hold every character.
"""

from __future__ import annotations

from urllib.parse import quote, unquote

TOOL = "rpnx"
VERSION = "1"

ID, NAME, LABEL, CAPACITY, ORDER = (f"{TOOL}/{key}" for key in ("id", "name", "label", "capacity", "order"))


def element(values: dict[str, str]) -> str:
    """The element that holds these labels; nothing if there are none."""
    attributes = "".join(
        f' {label.partition("/")[2]}="{quote(value, safe=" #[]()+,:", errors="surrogatepass")}"'
        for label, value in values.items()
    )
    return f'<toolspecific tool="{TOOL}" version="{VERSION}"{attributes}/>' if values else ""


def decoded(value: str) -> str:
    try:
        return unquote(value, errors="surrogatepass")
    except UnicodeDecodeError:
        return value
