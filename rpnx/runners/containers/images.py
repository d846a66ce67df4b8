"""The checkers' images: their names, what they are made from, and what the engine has of them."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import NamedTuple

import docker
from docker.errors import NotFound

from rpnx.runners.command import UNKNOWN_VERSION
from rpnx.runners.containers.engine import explained

NAMES = ("maude", "spin", "nusmv")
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


def tag(name: str) -> str:
    return f"rpnx-{name}:latest"


def look_up(api: docker.APIClient, reference: str) -> Image | None:
    """None if the engine does not have it. Nothing is pulled."""
    with explained(f"look up the image {reference}"):
        try:
            details = api.inspect_image(reference)  # type: ignore[no-untyped-call]
        except NotFound:
            return None
    return Image(details["Id"], details["Size"], (details["Config"] or {}).get("Labels") or {})


def sources(name: str, containers: Path) -> dict[str, Path]:
    """The files of an image's build context, by their names there."""
    return {"Containerfile": containers / name / "Containerfile", "unpack.sh": containers / "unpack.sh"}


def content(name: str, containers: Path) -> str:
    """A hash that changes whenever the image would. Each Containerfile names the versions of its tools."""
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in sources(name, containers).values())).hexdigest()


def is_current(image: Image, name: str, containers: Path) -> bool:
    return image.labels.get(CONTENT_LABEL) == content(name, containers)
