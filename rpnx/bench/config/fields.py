"""Values that occur in several parts of a config."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rpnx.frontends.reading.yaml_nodes import Node
from rpnx.ir.errors import InputError


@contextmanager
def located(node: Node) -> Iterator[None]:
    """An error that has no place of its own is reported at this node."""
    try:
        yield
    except InputError as error:
        raise error if error.location else node.error(error.cause) from None


def entries(node: Node, noun: str) -> list[Node]:
    if not node.items():
        raise node.error(f"expected a list of at least one {noun}")
    return node.items()


def one_or_more(node: Node, noun: str) -> list[Node]:
    return [node] if node.is_text and not node.is_empty else entries(node, noun)


def name_in(node: Node) -> str:
    if not node.text().strip():
        raise node.error("expected a name, found nothing")
    return node.text()


def path_in(node: Node, folder: Path) -> Path:
    """A file or folder that exists. `folder` is the config's."""
    path = folder / name_in(node)
    if not os.path.exists(path):
        raise node.error(f"{path} does not exist; paths are relative to the config")
    return path
