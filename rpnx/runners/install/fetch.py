"""Getting packages with the machine's own pip and apt, so that its mirrors and proxies apply. Nothing needs root."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from rpnx.runners.command import ToolError


class Pin(NamedTuple):
    name: str
    version: str
    sha256: str


def call(*argv: str | Path, folder: Path | None = None, environment: Mapping[str, str] | None = None) -> str:
    """Run one step of an installation and return its output. A failure is a `ToolError` that quotes the end of it."""
    try:
        reply = subprocess.run(
            argv,
            cwd=folder,
            env={**os.environ, **(environment or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        )
    except OSError as error:
        raise ToolError(f"{argv[0]} cannot be run: {error.strerror}") from error
    if reply.returncode != 0:
        raise ToolError(f"`{' '.join(Path(word).name for word in argv[:3])} ...` failed:\n{ending(reply.stdout)}")
    return reply.stdout


def ending(log: str) -> str:
    """The last lines of a log, indented."""
    return "\n".join(f"  {line}" for line in [line for line in log.splitlines() if line.strip()][-8:])


def python_package(pin: Pin, scratch: Path, form: str) -> Path:
    """Download one file; `form` is the flag for a wheel or for source. pip checks the hash before it runs code."""
    requirement = scratch / f"{pin.name}.txt"
    requirement.write_text(f"{pin.name}=={pin.version} --hash=sha256:{pin.sha256}\n")
    folder = scratch / pin.name
    pip = (sys.executable, "-m", "pip") if find_spec("pip") else (shutil.which("pip3") or "pip",)
    options = ("--disable-pip-version-check", "--quiet", "--no-deps", form)
    call(*pip, "download", *options, "--requirement", requirement, "--dest", folder, folder=scratch)
    return next(folder.iterdir())


class Apt:
    """apt-get, writing only into a scratch folder."""

    def __init__(self, scratch: Path) -> None:
        if shutil.which("apt-get") is None:
            raise ToolError("this machine has no apt-get")
        self._folder = scratch / "apt"
        self._archives = self._folder / "archives"
        (self._archives / "partial").mkdir(parents=True)
        self._settings = self._folder / "apt.conf"
        self._settings.write_text(
            f'Dir::Cache "{self._folder}";\n'
            'Debug::NoLocking "true";\n'
            'APT::Install-Recommends "false";\n'
            'Acquire::Languages "none";\n'
            'Acquire::Retries "1";\n'
            "#clear APT::Update;\n"  # its hooks are about the system's lists
        )
        self._own_lists: tuple[str, ...] = ()

    def package(self, pin: Pin) -> Path:
        self._get("download", f"{pin.name}={pin.version}")
        package = next(self._folder.glob(f"{pin.name}_*.deb"))
        if (digest := hashlib.sha256(package.read_bytes()).hexdigest()) != pin.sha256:
            raise ToolError(f"{package.name} has the SHA-256 {digest}, and not the pinned {pin.sha256}")
        return package

    def closure(self, packages: Sequence[str], status: Path | None = None) -> list[Path]:
        """The packages and all that they need, less what a dpkg status file (by default this machine's) lists.

        apt checks each of them against the hash in the distribution's signed index.
        """
        for earlier in self._archives.glob("*.deb"):
            earlier.unlink()
        system = ("-o", f"Dir::State::status={status}") if status else ()
        self._get(*system, "install", "--download-only", "--yes", *packages)
        return sorted(self._archives.glob("*.deb"))

    def _get(self, *arguments: str) -> None:
        """Try the system's lists first; where they are absent or stale, fetch lists of our own."""
        apt = ("apt-get", "--quiet", "--config-file", str(self._settings))
        try:
            call(*apt, *self._own_lists, *arguments, folder=self._folder)
        except ToolError:
            if self._own_lists:
                raise
            (self._folder / "lists" / "partial").mkdir(parents=True)
            self._own_lists = ("-o", f"Dir::State::lists={self._folder / 'lists'}")
            try:
                call(*apt, *self._own_lists, "update")
            except ToolError:
                if not any((self._folder / "lists").glob("*_Packages*")):  # one broken source does not matter
                    raise
            self._get(*arguments)


def unpack(packages: Sequence[Path], folder: Path) -> None:
    for package in packages:
        call("dpkg-deb", "--extract", package, folder)
