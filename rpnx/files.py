"""Writing outputs without losing anything, and finding the folders that ship with the package."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from rpnx.ir.errors import InputError, Location

Content = str | bytes | Iterable[bytes]


def write_output(path: Path, content: Content, inputs: Iterable[Path] = ()) -> None:
    """Write the whole file or nothing, and never over one of `inputs`."""
    write_outputs([(path, content)], inputs)


def write_outputs(files: Sequence[tuple[Path, Content]], inputs: Iterable[Path] = ()) -> None:
    """As `write_output`. None of the files is written if one of them may not be."""
    check_outputs([path for path, _ in files], inputs)
    for path, content in files:
        data = content.encode("utf-8", "replace") if isinstance(content, str) else content
        try:
            _replace(path, [data] if isinstance(data, bytes) else data)
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", Location(str(path))) from error


def check_outputs(paths: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse a folder, an input, a place that cannot be written or the same file twice, before any long work."""
    sources = [source for source in inputs if os.path.exists(source)]
    seen = set()
    for path in paths:
        if os.path.isdir(path):
            raise InputError("this is a folder; name a file for the output", Location(str(path)))
        if os.path.exists(path) and any(path.samefile(source) for source in sources):
            raise InputError("this is an input file; choose another name for the output", Location(str(path)))
        if os.path.realpath(path) in seen:
            raise InputError("two outputs would go to this file; choose another name", Location(str(path)))
        if not os.path.exists(path):
            folder = next(parent for parent in Path(os.path.realpath(path)).parents if os.path.exists(parent))
            if not folder.is_dir() or not os.access(folder, os.W_OK | os.X_OK):
                raise InputError(f"cannot be written: {folder} is not a folder that takes files", Location(str(path)))
        seen.add(os.path.realpath(path))


def _replace(path: Path, pieces: Iterable[bytes]) -> None:
    if path.exists() and not path.is_file():
        _write(path, pieces)  # a pipe or a device is written to, never replaced
        return
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.part")
    try:
        _write(draft, pieces)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _write(path: Path, pieces: Iterable[bytes]) -> None:
    with path.open("wb") as file:
        file.writelines(pieces)


def shipped(folder: str) -> Path:
    """`examples`, `configs` or `containers`: inside an installed package, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return inside if (inside := package / "shipped" / folder).is_dir() else package.parent / folder
