"""What the wheels hold, and what they ask for on each platform."""

import email
import os
import re
import subprocess
import sys
import zipfile
from importlib.metadata import packages_distributions
from importlib.util import find_spec
from runpy import run_path

import pytest
from packaging import tags
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from rpnx import __version__
from tests.needs import ROOT, require


def built(folder, platform=""):
    require(find_spec("hatchling"), "hatchling")
    argv = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(argv, cwd=ROOT, env=os.environ | {"RPNX_WHEEL_PLATFORM": platform}, check=True)
    return zipfile.ZipFile(next(folder.glob("*.whl")))


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return built(tmp_path_factory.mktemp("dist"))


def described(wheel, name):
    return wheel.read(f"rpnx-{__version__}.dist-info/{name}").decode()


def metadata(wheel):
    return email.message_from_string(described(wheel, "METADATA"))


def asked_for(wheel, **machine):
    requirements = map(Requirement, metadata(wheel).get_all("Requires-Dist"))
    return {each.name for each in requirements if not each.marker or each.marker.evaluate({"extra": "", **machine})}


@pytest.mark.parametrize(
    ("system", "processor", "release", "python", "embedded"),
    [
        ("linux", "x86_64", "6.5.0-1025-azure", "3.11", True),
        ("linux", "x86_64", "5.15.123.1-microsoft-standard-WSL2", "3.14", True),
        ("linux", "x86_64", "6.1.0-13-amd64", "3.15", False),
        ("linux", "aarch64", "6.1.0-13-arm64", "3.11", False),
        ("darwin", "x86_64", "22.6.0", "3.12", False),
        ("darwin", "arm64", "23.6.0", "3.13", True),
        ("darwin", "arm64", "23.6.0", "3.14", False),
        ("darwin", "x86_64", "24.1.0", "3.14", True),
        ("darwin", "arm64", "25.0.0", "3.11", True),
        ("win32", "AMD64", "10", "3.12", False),
    ],
)
def test_maude_is_asked_for_only_where_it_has_a_wheel(wheel, system, processor, release, python, embedded):
    require(wheel.filename.endswith("-any.whl"), "a machine that builds the usual wheel")
    names = asked_for(
        wheel, sys_platform=system, platform_machine=processor, platform_release=release, python_version=python
    )
    assert ("maude" in names) == embedded


def test_the_wheel_for_musl_differs_by_maude_alone(wheel, tmp_path):
    musl = built(tmp_path, "musllinux_1_1_x86_64")
    assert musl.filename.endswith("-py3-none-musllinux_1_1_x86_64.whl")
    assert asked_for(musl) == asked_for(wheel) - {"maude"}


@pytest.mark.parametrize(
    ("accepted", "tag"),
    [
        (["musllinux_1_2_x86_64", "linux_x86_64"], "linux_x86_64"),
        (["manylinux_2_26_x86_64", "linux_x86_64"], "linux_x86_64"),
        (["manylinux_2_36_x86_64", "manylinux_2_28_x86_64", "linux_x86_64"], None),
        (["musllinux_1_2_aarch64", "linux_aarch64"], None),
        (["macosx_14_0_arm64"], None),
    ],
)
def test_a_build_from_source_sees_the_c_library(monkeypatch, accepted, tag):
    require(find_spec("hatchling"), "hatchling")
    monkeypatch.delenv("RPNX_WHEEL_PLATFORM", raising=False)
    monkeypatch.setattr(tags, "platform_tags", lambda: accepted)
    assert run_path(str(ROOT / "hatch_build.py"))["platform_without_maude"]() == tag


def test_the_dependencies_are_what_is_imported(wheel):
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "rpnx").rglob("*.py"))
    modules = set(re.findall(r"(?m)^ *(?:import (?=[\w.]+(?: as \w+)?$)|from (?=[\w.]+ import ))(\w+)", source))
    others = {"z3", "pynauty", "distributed", "stormpy", "rpnx", "_typeshed", *sys.stdlib_module_names}
    providers = packages_distributions()
    imported = {canonicalize_name(providers[name][0]) for name in modules - others}
    assert imported == asked_for(wheel) - {"maude"}


def test_the_wheel_holds_the_runtime_the_templates_and_the_licence(wheel):
    files = [path for path in (ROOT / "rpnx").rglob("*") if path.is_file() and "__pycache__" not in path.parts]
    assert {".c", ".h", ".j2"} <= {path.suffix for path in files}
    assert {path.relative_to(ROOT).as_posix() for path in files} <= set(wheel.namelist())
    assert metadata(wheel)["License-Expression"] == "MIT"
    assert "the rpnx authors" in described(wheel, "licenses/LICENSE")
