import shutil
import uuid

import pytest
from click.testing import CliRunner

from rpnx.cli import images as cli
from rpnx.files import shipped
from rpnx.runners.command import ToolError
from rpnx.runners.containers import base, build, engine, images
from tests.runners.programs import require_images


def invoke(*arguments):
    return CliRunner().invoke(cli.command, arguments, catch_exceptions=False)


@pytest.fixture
def recipe(tmp_path, monkeypatch):
    """A Containerfile that builds quickly, under a tag of its own."""
    require_images()
    shutil.copytree(shipped("containers"), tmp_path, dirs_exist_ok=True)
    (tmp_path / "maude/Containerfile").write_text(
        'ARG BASE\nFROM ${BASE}\nLABEL rpnx.image=stage\nARG PACKAGES="dash"\n'
    )
    tag = f"rpnx-test-{uuid.uuid4().hex}"
    monkeypatch.setattr(cli, "shipped", lambda folder: tmp_path)
    monkeypatch.setattr(images, "tag", lambda name: tag)
    yield tmp_path / "maude/Containerfile"
    with engine.connect() as api:
        if engine.look_up(api, tag):
            api.remove_image(tag)


def test_the_built_images_are_listed():
    require_images()
    rows = [line.split() for line in invoke("list").output.splitlines()]
    assert [row[:2] for row in rows] == [
        ["rpnx-maude:latest", "3.2"],
        ["rpnx-nusmv:latest", "2.6.0"],
        ["rpnx-spin:latest", "6.5.2"],
    ]


def test_an_image_is_built_again_only_after_a_change(recipe, monkeypatch):
    assert "not built: run `rpnx images build maude`" in invoke("list").output
    assert "is ready" in invoke("build", "maude").output
    assert invoke("build", "maude").output == f"{images.tag('maude')} is up to date\n"
    recipe.write_text(recipe.read_text() + "RUN echo the cause; false\n")
    assert "out of date" in invoke("list").output.splitlines()[0]
    monkeypatch.setattr(build, "_host_suite", lambda: None)  # as on another system, which stages no packages
    with pytest.raises(ToolError, match=r"could not be built:(.|\n)*  the cause"):
        invoke("build", "maude")


def test_a_base_of_the_users_choice_has_no_substitute(recipe, monkeypatch):
    monkeypatch.setattr(base, "_pull", lambda api, image: False)
    with pytest.raises(ToolError, match="rpnx-absent is not here and cannot be pulled"):
        invoke("build", "maude", "--base", "rpnx-absent")


@pytest.mark.parametrize("action", ["build", "list"])
def test_without_an_engine(tmp_path, monkeypatch, action):
    monkeypatch.setenv("DOCKER_HOST", f"unix://{tmp_path}/none")
    with pytest.raises(ToolError, match=r"no Docker engine.*--runner local"):
        invoke(action)


def test_an_unknown_name():
    assert invoke("build", "lola").exit_code == 2
