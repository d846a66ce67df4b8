"""Reaching the Docker engine, and turning its failures into messages."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import docker
from docker.errors import APIError, DockerException

from rpnx.runners.command import ToolError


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
