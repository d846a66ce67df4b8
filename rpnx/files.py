"""Writing outputs without losing anything, and finding the folders that ship with the package."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from rpnx.ir.errors import InputError, Location


def write_output(path: Path, content: str | bytes, inputs: Iterable[Path] = ()) -> None:
    """Write the whole file or nothing, and never over one of `inputs`."""
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    try:
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError("this is an input file; choose another name for the output", Location(str(path)))
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a pipe or a device is written to, never replaced
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", Location(str(path))) from error


def shipped(folder: str) -> Path:
    """`examples`, `configs` or `containers`: inside an installed package, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return inside if (inside := package / "shipped" / folder).is_dir() else package.parent / folder
