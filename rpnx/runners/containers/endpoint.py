"""Which engine the user has chosen, and whether rpnx can work with it: a container must see the work folder."""

from __future__ import annotations

import hashlib
import ipaddress
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from rpnx.runners.command import ToolError


class Endpoint(NamedTuple):
    address: str | None
    """None for the machine's own engine."""
    context: str | None = None
    """The Docker context that gave the address, unless DOCKER_HOST did."""

    def refusal(self, fault: str) -> ToolError:
        if self.context:
            origin, remedy = f"of the context {self.context!r}", "run `docker context use default`"
            remedy = "unset DOCKER_CONTEXT" if os.environ.get("DOCKER_CONTEXT") else remedy
        elif self.address:
            origin, remedy = "that DOCKER_HOST names", "unset DOCKER_HOST"
        else:
            origin, remedy = "of this machine", "set DOCKER_HOST to another engine"
        return ToolError(f"the Docker engine {origin} {fault}: {remedy}, or use `--runner local`")


def chosen() -> Endpoint:
    """As the `docker` command chooses. Whether the SDK heeds contexts depends on its version."""
    if address := os.environ.get("DOCKER_HOST"):
        return Endpoint(address)
    folder = Path(os.environ.get("DOCKER_CONFIG") or os.path.expanduser("~/.docker"))
    context = os.environ.get("DOCKER_CONTEXT") or _entry(folder / "config.json", "currentContext")
    if not context or context == "default":
        return Endpoint(None)
    description = folder / "contexts" / "meta" / hashlib.sha256(os.fsencode(context)).hexdigest() / "meta.json"
    endpoint = Endpoint(_entry(description, "Endpoints", "docker", "Host"), context)
    if endpoint.address is None:
        raise endpoint.refusal(f"is not described in {folder}")
    return endpoint


def insist_on_local(endpoint: Endpoint) -> None:
    """Judges by the address alone, so that no other machine is contacted."""
    if endpoint.address and not _is_local(endpoint.address):
        raise endpoint.refusal("is remote, so its containers cannot see this machine's files")


def insist_on_same_users(endpoint: Endpoint, security_options: Iterable[str]) -> None:
    """`security_options` are as the engine describes itself."""
    features = {part for option in security_options for part in option.split(",")}
    for feature, fault in (("name=rootless", "is rootless"), ("name=userns", "remaps user ids")):
        if feature in features:
            raise endpoint.refusal(f"{fault}, so its containers cannot write to your folders")


def _is_local(address: str) -> bool:
    try:
        parts = urlsplit(address if "://" in address else f"tcp://{address}")
        if parts.scheme == "ssh":
            return False
        if parts.scheme not in ("tcp", "http", "https") or parts.hostname in (None, "localhost"):
            return True
        host = ipaddress.ip_address(parts.hostname or "")
    except ValueError:
        return False
    return host.is_loopback or host.is_unspecified


def _entry(file: Path, *keys: str) -> str | None:
    try:
        value = json.loads(file.read_bytes())
        for key in keys:
            value = value[key]
    except (OSError, ValueError, LookupError, TypeError):
        return None
    return value if isinstance(value, str) else None
