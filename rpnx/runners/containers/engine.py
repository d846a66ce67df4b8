"""Reaching the Docker engine, and turning its failures into messages."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import docker
from docker.errors import APIError, DockerException, NotFound

from rpnx.runners.command import ToolError
from rpnx.runners.containers.images import Image


def connect() -> docker.APIClient:
    """The engine that DOCKER_HOST names, or the machine's own."""
    try:
        return docker.from_env().api
    except (DockerException, OSError) as error:
        denied = "PermissionError" in str(error)  # the SDK keeps only the text of the cause
        remedy = "join the group `docker`" if denied else "install Docker and start it, or correct DOCKER_HOST"
        raise ToolError(f"no Docker engine can be reached: {remedy}; or use `--runner local`") from error


@contextlib.contextmanager
def explained(doing: str) -> Iterator[None]:
    try:
        yield
    except (DockerException, OSError) as error:
        cause = error.explanation if isinstance(error, APIError) else error
        raise ToolError(f"Docker could not {doing}: {cause}") from error


def look_up(api: docker.APIClient, reference: str) -> Image | None:
    """None if the engine does not have it. Nothing is pulled."""
    with explained(f"look up the image {reference}"):
        try:
            details = api.inspect_image(reference)  # type: ignore[no-untyped-call]
        except NotFound:
            return None
    return Image(details["Id"], details["Size"], (details["Config"] or {}).get("Labels") or {})
