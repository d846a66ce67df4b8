"""Leaves the embedded Maude out of the dependencies where its wheel cannot be installed and no marker can say so.

Maude's only Linux wheels are for x86-64 with glibc 2.28 or later, and it has no source package. Markers tell the
processor, but not the C library: to them Alpine looks like Debian. So the build decides, and tags such a wheel for its
platform, which makes pip prefer it there and refuse it elsewhere.
"""

import os

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface
from packaging import tags


def platform_without_maude() -> str | None:
    """The tag of the wheel to build, or None for the usual one. `make dist` asks for musl's on any machine."""
    if asked := os.environ.get("RPNX_WHEEL_PLATFORM"):
        return asked
    accepted = set(tags.platform_tags())
    return "linux_x86_64" if "linux_x86_64" in accepted and "manylinux_2_28_x86_64" not in accepted else None


class Dependencies(MetadataHookInterface):
    def update(self, metadata: dict[str, object]) -> None:
        maude = [] if platform_without_maude() else self.config["embedded-maude"]
        metadata["dependencies"] = [*self.config["dependencies"], *maude]


class WheelTag(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, object]) -> None:
        if platform := platform_without_maude():
            build_data["tag"] = f"py3-none-{platform}"
