"""What is kept of a run: the checker's text files, and one log of all its commands."""

from __future__ import annotations

import os
from pathlib import Path

from rpnx.frontends.yaml import write_model
from rpnx.ir.model import Model
from rpnx.verify.results import Attempt

LOG = "log.txt"
_MODELS = ("net.maude", *(f"model.{suffix}" for suffix in ("pml", "smv", "smt2", "pnml", "lola", "andl")))
_MOST_BYTES = 2**20
"""Of one command's output, and of any file but the model."""


def gather(keep: Path, model: Model, attempt: Attempt) -> tuple[dict[str, bytes], str]:
    """The files by their paths, and the model's path. `keep` has a folder for each round with other bounds."""
    files, log, model_file = {}, [], None
    for number, folder in enumerate(sorted(keep.iterdir(), key=_last_number), 1):
        log += [f"== round {number}\n".encode(), *_commands(folder)]
        for path in sorted(folder.iterdir()):
            if (content := _worth_keeping(path)) is not None:
                files[name := f"round-{number}/{path.name}"] = content
                model_file = name if path.name in _MODELS else model_file
    ending = f"== {attempt.stop}{f': {attempt.reason}' if attempt.reason else ''}\n"
    files[LOG] = b"".join(log) + ending.encode("utf-8", "replace")
    if model_file is None:  # the checker read no text, or never got to start
        files[model_file := "model.yaml"] = write_model(model).encode("utf-8", "replace")
    return files, model_file


def _last_number(folder: Path) -> int:
    return int(folder.name.rpartition("-")[2])


def _commands(folder: Path) -> list[bytes]:
    commands = b"".join(b"$ " + line for line in (folder / "commands.txt").read_bytes().splitlines(keepends=True))
    outputs = sorted(folder.glob("[0-9]*-*.log"), key=lambda path: (path.name.index("-"), path.name))
    return [commands, *(b"\n-- %s\n%s\n" % (os.fsencode(path.stem), _abridged(path)) for path in outputs)]


def _abridged(path: Path) -> bytes:
    with path.open("rb") as file:
        if (surplus := path.stat().st_size - _MOST_BYTES) <= 0:
            return file.read()
        head = file.read(_MOST_BYTES // 2)
        file.seek(surplus, os.SEEK_CUR)
        return b"%s\n[%d bytes are left out]\n%s" % (head, surplus, file.read())


def _worth_keeping(path: Path) -> bytes | None:
    if path.is_symlink() or not path.is_file():
        return None
    if path.name in _MODELS:
        return path.read_bytes()
    is_logged = path.name == "commands.txt" or path.match("[0-9]*-*.log")
    if is_logged or path.stem == "pan" or not 0 < path.stat().st_size <= _MOST_BYTES:
        return None
    return None if b"\0" in (content := path.read_bytes()) else content
