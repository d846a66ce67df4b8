"""`rpnx images`."""

from __future__ import annotations

import click

from rpnx.files import shipped
from rpnx.runners.containers import images

_NAMES = images.names(shipped("containers"))


@click.group("images")
def command() -> None:
    """Build and list the Docker images of the checkers.

    `--runner docker` needs them.

    \b
    Examples:
      rpnx images build
      rpnx images list
    """


@command.command("build")
@click.argument("names", nargs=-1, type=click.Choice(_NAMES, case_sensitive=False))
@click.option(
    "--base", default=images.DEFAULT_BASE, show_default=True, metavar="IMAGE", help="The Debian 12 image to start from."
)
@click.option("--force", is_flag=True, help="Build even what is up to date.")
def build_images(names: tuple[str, ...], base: str, force: bool) -> None:
    """Build the images that are absent or out of date.

    Without names, all of them. Where the default base cannot be pulled, it is bootstrapped from Debian's packages.

    \b
    Examples:
      rpnx images build
      rpnx images build spin nusmv
      rpnx images build --base debian:12
    """
    from rpnx.runners.containers.build import build

    build(tuple(dict.fromkeys(names)) or _NAMES, shipped("containers"), base, force, click.echo)


@command.command("list")
def list_images() -> None:
    """Show each image with its checker's version, its id and its size."""
    from rpnx.runners.containers import engine

    with engine.connect() as api:
        for name in _NAMES:
            image = engine.look_up(api, images.tag(name))
            remedy = f"run `rpnx images build {name}`"
            if image is None:
                click.echo(f"{images.tag(name):<18} not built: {remedy}")
                continue
            state = "up to date" if images.is_current(image, name, shipped("containers")) else f"out of date: {remedy}"
            size = f"{image.size / 1e6:4.0f} MB"
            click.echo(f"{images.tag(name):<18} {image.version(name):<6} {image.short_id} {size}  {state}")
