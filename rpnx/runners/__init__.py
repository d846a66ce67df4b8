"""Find and install tools; run a command under limits."""

from __future__ import annotations

from typing import Literal

from rpnx.runners.command import Runner


def runner(name: Literal["local", "docker"]) -> Runner:
    """A runner, which several threads may share. Making one contacts nothing."""
    if name == "docker":
        from rpnx.runners.containers.runner import DockerRunner

        return DockerRunner()
    from rpnx.runners.local import LocalRunner

    return LocalRunner()
