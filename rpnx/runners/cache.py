"""Files that take long to build, kept in the user folder for later runs."""

from __future__ import annotations

import contextlib
import hashlib
import os
import platform
import shutil
from pathlib import Path

from rpnx.runners import tools
from rpnx.runners.command import Runner

_DIGEST_BYTES = 32


def entry(name: str, recipe: str, runner: Runner) -> Path:
    """Where the file is kept that this runner's C compiler builds by this recipe."""
    if runner.name == "local" and (compiler := tools.find("cc")):
        builder = f"{compiler.path.resolve()} {compiler.path.stat().st_mtime_ns}"
    else:
        builder = str(runner.provenance("cc"))
    digest = hashlib.sha256("\n".join((recipe, builder, platform.system(), platform.machine())).encode())
    return tools.home() / "compiled" / f"{digest.hexdigest()[:24]}-{name}"


def fetch(kept: Path, target: Path) -> bool:
    """False if nothing is kept, or if it has been damaged."""
    try:
        content = kept.read_bytes()
    except OSError:
        return False
    if hashlib.sha256(content[:-_DIGEST_BYTES]).digest() != content[-_DIGEST_BYTES:]:
        return False
    target.write_bytes(content[:-_DIGEST_BYTES])
    target.chmod(0o755)  # it may be a program
    return True


def store(kept: Path, source: Path) -> None:
    """Concurrent runs each rename a whole file into place. A user folder that takes no files only costs time."""
    draft = kept.with_name(f".{os.urandom(8).hex()}.part")
    with contextlib.suppress(OSError):
        try:
            kept.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, draft)
            with draft.open("ab") as file:
                file.write(hashlib.sha256(source.read_bytes()).digest())
            draft.replace(kept)
        finally:
            draft.unlink(missing_ok=True)
