"""Find and install tools; run a command under limits."""

from __future__ import annotations

from typing import Literal

from rpnx.runners.command import Runner


def runner(name: Literal["local", "docker"], image: str | None = None) -> Runner:
    """A runner, which several threads may share. Making one contacts nothing.

    Docker runs its commands in `image`, one of those that `rpnx images build` makes, unless a command names its own.
    """
    if name == "docker":
        from rpnx.runners.containers.runner import DockerRunner

        return DockerRunner(image)
    from rpnx.runners.local import LocalRunner

    return LocalRunner()
