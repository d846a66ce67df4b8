"""Reaching the Docker engine, and turning its failures into messages."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator

import docker
from docker.constants import DEFAULT_UNIX_SOCKET
from docker.errors import APIError, DockerException, NotFound

from rpnx.runners.command import ToolError
from rpnx.runners.containers import endpoint
from rpnx.runners.containers.images import Image


def connect() -> docker.APIClient:
    """The engine that DOCKER_HOST or the Docker context names, or the machine's own, if it can run checkers."""
    chosen = endpoint.chosen()
    endpoint.insist_on_local(chosen)
    try:
        api = docker.from_env(environment={**os.environ, "DOCKER_HOST": chosen.address or DEFAULT_UNIX_SOCKET}).api
        api.trust_env = False  # looking for proxies crashes a forked child on macOS, and a local engine needs none
        security_options = api.info().get("SecurityOptions") or ()
    except (DockerException, OSError) as error:
        denied = "PermissionError" in str(error)  # the SDK keeps only the text of the cause
        setting = f"the Docker context {chosen.context!r}" if chosen.context else "DOCKER_HOST"
        remedy = "join the group `docker`" if denied else f"install Docker and start it, or correct {setting}"
        raise ToolError(f"no Docker engine can be reached: {remedy}; or use `--runner local`") from error
    try:
        endpoint.insist_on_same_users(chosen, security_options)
    except ToolError:
        api.close()
        raise
    return api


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
