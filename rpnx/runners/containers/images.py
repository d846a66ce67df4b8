"""The checkers' images: their names and labels, and what they are made from."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import NamedTuple

from rpnx.runners.command import UNKNOWN_VERSION

DEFAULT_BASE = "debian:12-slim"
CONTENT_LABEL = "rpnx.content"
BASE_LABEL = "rpnx.base"


class Image(NamedTuple):
    id: str
    size: int
    labels: dict[str, str]

    @property
    def short_id(self) -> str:
        return self.id.removeprefix("sha256:")[:12]

    def version(self, tool: str) -> str:
        return self.labels.get(f"rpnx.version.{tool}", UNKNOWN_VERSION)


def names(containers: Path) -> list[str]:
    """There is an image for each folder with a Containerfile."""
    return sorted(file.parent.name for file in containers.glob("*/Containerfile"))


def tag(name: str) -> str:
    return f"rpnx-{name}:latest"


def sources(name: str, containers: Path) -> dict[str, Path]:
    """The files of an image's build context, by their names there."""
    return {"Containerfile": containers / name / "Containerfile", "unpack.sh": containers / "unpack.sh"}


def content(name: str, containers: Path) -> str:
    """A hash that changes whenever the image would. Each Containerfile names the versions of its tools."""
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in sources(name, containers).values())).hexdigest()


def is_current(image: Image, name: str, containers: Path) -> bool:
    return image.labels.get(CONTENT_LABEL) == content(name, containers)
