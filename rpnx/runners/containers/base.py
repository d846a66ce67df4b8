"""The image that the checkers' images start from: pulled where a registry answers, bootstrapped where none does."""

from __future__ import annotations

import io
import os
import shutil
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path

import docker
from docker.errors import DockerException

from rpnx.runners.command import ToolError
from rpnx.runners.containers.engine import look_up
from rpnx.runners.containers.images import DEFAULT_BASE
from rpnx.runners.containers.sandbox import LABEL
from rpnx.runners.install.fetch import Apt, call, unpack
from rpnx.runners.temporary import insist_on_programs

SUITE = "bookworm"
_BOOTSTRAPPED = f"rpnx-base:{SUITE}"


def provide(api: docker.APIClient, wanted: str, report: Callable[[str], None]) -> str:
    """The name of an image that the engine now has. Only the default has a substitute."""
    for candidate in (wanted, _BOOTSTRAPPED) if wanted == DEFAULT_BASE else (wanted,):
        if look_up(api, candidate):
            return candidate
    report(f"pulling {wanted}")
    if _pull(api, wanted):
        return wanted
    if wanted != DEFAULT_BASE:
        raise ToolError(f"the base image {wanted} is not here and cannot be pulled: leave out --base to bootstrap one")
    report(f"{wanted} cannot be pulled: bootstrapping {_BOOTSTRAPPED} from Debian's packages")
    with tempfile.TemporaryDirectory(prefix="rpnx-") as scratch:
        insist_on_programs(Path(scratch))
        try:
            archive = _bootstrap(Path(scratch))
        except ToolError as error:
            raise ToolError(
                f"{wanted} can be neither pulled nor bootstrapped: {error}\n"
                "Run `sudo apt-get install mmdebstrap uidmap`, or `docker load` a Debian 12 image and pass --base."
            ) from error
        repository, tag = _BOOTSTRAPPED.split(":")
        api.import_image(str(archive), repository=repository, tag=tag)
    return _BOOTSTRAPPED


def read_files(api: docker.APIClient, image: str, *paths: str) -> list[bytes]:
    """Files of an image, none of which is a link."""
    container = api.create_container(image, ["true"], network_disabled=True, labels={LABEL: str(os.getpid())})["Id"]
    try:
        contents = []
        for path in paths:
            chunks, _ = api.get_archive(container, path)
            with tarfile.open(fileobj=io.BytesIO(b"".join(chunks))) as archive:
                file = archive.extractfile(Path(path).name)
                contents.append(file.read() if file else b"")
        return contents
    finally:
        api.remove_container(container, v=True)


def _pull(api: docker.APIClient, image: str) -> bool:
    try:
        return not any("error" in event for event in api.pull(image, stream=True, decode=True))
    except (DockerException, OSError):
        return False


def _bootstrap(scratch: Path) -> Path:
    program = shutil.which("mmdebstrap")
    if program is None:
        unpack(Apt(scratch).closure(["mmdebstrap"]), scratch / "tools")
        program = str(scratch / "tools/usr/bin/mmdebstrap")
    # mmdebstrap ignores how this machine's apt is set up to reach its sources.
    settings = scratch / "acquire.conf"
    settings.write_text(
        call(
            "apt-config", "dump", "Acquire::http", "Acquire::https", "Acquire::Check-Date", "Acquire::Check-Valid-Until"
        )
    )
    # Without this hook, merging /usr brings in all of Perl.
    merged_usr = Path(program).resolve().parents[1] / "share/mmdebstrap/hooks/merged-usr"
    call(
        program,
        *([f"--hook-dir={merged_usr}"] if merged_usr.is_dir() else []),
        "--variant=apt",
        f"--aptopt={settings}",
        # Not dpkg's path-exclude, for which mmdebstrap runs a second program that only an installed one finds.
        '--customize-hook=cd "$1/usr/share" && find doc info locale man ! -type d ! -name copyright -delete',
        '--customize-hook=rm "$1/etc/apt/apt.conf.d/99mmdebstrap"',  # a proxy's address may hold a password
        SUITE,
        scratch / "base.tar",
    )
    return scratch / "base.tar"
