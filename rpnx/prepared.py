"""What every process would prepare anew, such as a parser's tables, kept in the user folder for later ones."""

from __future__ import annotations

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path

from rpnx.files import write_output
from rpnx.ir.errors import InputError
from rpnx.user_folder import home

_DIGEST_BYTES = 32


def fetch(recipe: str) -> bytes | None:
    """None if nothing is kept, if it is damaged, or if another user could have written it: it may hold code."""
    with suppress(OSError, RuntimeError), _path(recipe).open("rb") as file:
        status, content = os.fstat(file.fileno()), file.read()
        kept, digest = content[:-_DIGEST_BYTES], content[-_DIGEST_BYTES:]
        if status.st_uid == os.getuid() and not status.st_mode & 0o022 and hashlib.sha256(kept).digest() == digest:
            return kept
    return None


def store(recipe: str, content: bytes) -> None:
    """`recipe` is all that the content depends on. A user folder that takes no files only costs time."""
    with suppress(OSError, RuntimeError, InputError):  # RuntimeError: the user has no home
        write_output(path := _path(recipe), content + hashlib.sha256(content).digest())
        path.chmod(0o600)


def _path(recipe: str) -> Path:
    return home() / "prepared" / hashlib.sha256(f"{sys.version}\n{recipe}".encode()).hexdigest()[:24]
