"""SPIN, out of Debian's package."""

from __future__ import annotations

import shutil
from pathlib import Path

from rpnx.runners.install.fetch import Apt, Pin, unpack

PACKAGE = Pin("spin", "6.5.2+dfsg-1", "55452ba139bae09a165363fdee18fe496913b4ae441d122280fbcbb48556502f")

BY_HAND = (
    "rpnx installs the SPIN of Debian 12 on x86-64. Elsewhere run `sudo apt-get install spin` or `brew install spin`, "
    "or build https://github.com/nimble-code/Spin with `make`, and put `spin` on the PATH or set RPNX_SPIN."
)


def from_package(folder: Path, scratch: Path) -> None:
    unpack([Apt(scratch).package(PACKAGE)], scratch / "root")
    shutil.copy(scratch / "root/usr/bin/spin", folder)
    shutil.copy(scratch / "root/usr/share/doc/spin/copyright", folder)
