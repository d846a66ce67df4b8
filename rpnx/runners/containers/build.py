"""Building the checkers' images, from packages that this machine stages where it can."""

from __future__ import annotations

import platform
import re
import shutil
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import docker
from docker.errors import NotFound

from rpnx.runners.command import ToolError
from rpnx.runners.containers import base, images
from rpnx.runners.containers.engine import connect, explained, look_up
from rpnx.runners.install import nusmv
from rpnx.runners.install.fetch import Apt, ending


def build(names: Sequence[str], containers: Path, base_image: str, force: bool, report: Callable[[str], None]) -> None:
    """Build those of the images that are absent or out of date, from the Containerfiles in `containers`."""
    api = connect()
    with api, explained("build the images"), tempfile.TemporaryDirectory(prefix="rpnx-") as scratch:
        builder = None
        for name in names:
            image = look_up(api, images.tag(name))
            labels = {images.CONTENT_LABEL: images.content(name, containers), images.BASE_LABEL: base_image}
            if image and labels.items() <= image.labels.items() and not force:
                report(f"{images.tag(name)} is up to date")
                continue
            builder = builder or _Builder(api, base.provide(api, base_image, report), Path(scratch))
            report(f"building {images.tag(name)}")
            try:
                builder.build(name, containers, labels)
            finally:
                # First stages, and the images that were replaced.
                api.prune_images(filters={"dangling": True, "label": "rpnx.image"})  # type: ignore[no-untyped-call]
            report(f"{images.tag(name)} is ready")


class _Builder:
    def __init__(self, api: docker.APIClient, base_image: str, scratch: Path) -> None:
        self._api = api
        self._base = base_image
        self._scratch = scratch
        self._machine = api.info()["Architecture"]
        try:
            release, status = base.read_files(api, base_image, "/usr/lib/os-release", "/var/lib/dpkg/status")
        except NotFound:
            release = status = b""
        if f"VERSION_CODENAME={base.SUITE}".encode() not in release:
            raise ToolError(f"the base image {base_image} is not Debian 12, whose packages the images are pinned to")
        self._status = scratch / "status"
        self._status.write_bytes(status)
        same_system = _host_suite() == base.SUITE and platform.machine() == self._machine
        self._apt = Apt(scratch) if same_system else None

    def build(self, name: str, containers: Path, labels: dict[str, str]) -> None:
        log = ""
        for event in self._api.build(
            str(self._context(name, containers)),
            tag=images.tag(name),
            dockerfile="Containerfile",
            buildargs={"BASE": self._base},
            labels=labels,
            network_mode="none" if self._apt else None,
            nocache=True,
            rm=True,
            forcerm=True,
            decode=True,
        ):
            log += event.get("stream", "")
            if "error" in event:
                raise ToolError(f"{images.tag(name)} could not be built:\n{ending(log + event['error'])}")

    def _context(self, name: str, containers: Path) -> Path:
        context = self._scratch / name
        staged = context / "staged"
        staged.mkdir(parents=True)
        for target, source in images.sources(name, containers).items():
            shutil.copy(source, context / target)
        if name == "nusmv":
            if self._machine != "x86_64":
                raise ToolError(f"the NuSMV image is for x86-64, and this engine runs on {self._machine}")
            nusmv.extract(nusmv.LINUX_BINARY, staged / "nusmv", self._scratch)
        if self._apt:
            (packages,) = re.findall(r'^ARG PACKAGES="(.*)"$', (context / "Containerfile").read_text(), re.MULTILINE)
            for package in self._apt.closure(packages.split(), self._status):
                shutil.move(package, staged)
        return context


def _host_suite() -> str | None:
    try:
        return platform.freedesktop_os_release().get("VERSION_CODENAME")
    except OSError:
        return None
