import os
import signal
import subprocess
import sys
import uuid

import pytest

from rpnx.runners import runner as make_runner
from rpnx.runners.command import Command, ToolError
from rpnx.runners.containers import engine, images, sandbox
from tests.runners.programs import MIB, eventually, require_images, script

CALLER = """
import pathlib, sys
from rpnx.runners import runner
from rpnx.runners.command import Command
runner("docker", "spin").run(Command(("./probe",), pathlib.Path(sys.argv[1]), (600,), 2**30))
"""


@pytest.fixture
def api():
    require_images()
    with engine.connect() as api:
        yield api


@pytest.fixture
def runner(api, tmp_path):
    made = make_runner("docker", "spin")
    yield made
    made.release(tmp_path)


def containers(api, pid=None):
    return [found["Id"] for found in api.containers(all=True, filters={"label": f"rpnx.run={pid or os.getpid()}"})]


def test_isolation(api, runner, tmp_path):
    assert runner.run(script(tmp_path, "id -u", memory=64 * MIB)).output.strip() not in ("", "0")
    (container,) = map(api.inspect_container, containers(api))
    host = container["HostConfig"]
    assert host["NetworkMode"] == "none"
    assert [mount["Source"] for mount in container["Mounts"]] == [str(tmp_path.resolve())]
    assert host["Memory"] == host["MemorySwap"] == 64 * MIB
    assert (host["NanoCpus"], host["PidsLimit"], host["CapDrop"]) == (10**9, 256, ["ALL"])
    assert host["ReadonlyRootfs"]
    assert "no-new-privileges" in host["SecurityOpt"]
    assert container["Image"] == runner.provenance("spin").image


def test_a_folder_has_one_container_until_it_is_released(api, runner, tmp_path):
    owner = tmp_path.stat().st_uid
    runner.run(script(tmp_path, "touch made"))
    first = containers(api)
    runner.run(script(tmp_path, "true"))
    assert len(first) == 1
    assert containers(api) == first
    runner.release(tmp_path)
    assert containers(api) == []
    assert tmp_path.stat().st_uid == (tmp_path / "made").stat().st_uid == owner


def test_nothing_runs_on_into_the_next_command(runner, tmp_path):
    runner.run(script(tmp_path, "setsid sleep 600 & echo $! >pid"))
    state = runner.run(script(tmp_path, "cut -d' ' -f3 /proc/$(cat pid)/stat 2>/dev/null"))
    assert state.output.strip() in ("", "Z")


def start_caller(folder, last):
    script(folder, f"touch begun; {last}")
    caller = subprocess.Popen([sys.executable, "-c", CALLER, folder])
    eventually((folder / "begun").exists)
    return caller


def test_the_container_is_gone_when_rpnx_ends_without_releasing_it(api, tmp_path):
    caller = start_caller(tmp_path, "true")
    assert caller.wait(60) == 0
    assert containers(api, caller.pid) == []


def test_the_container_is_gone_when_rpnx_ends_after_ctrl_c(api, tmp_path):
    caller = start_caller(tmp_path, "sleep 600")
    assert containers(api, caller.pid)
    caller.send_signal(signal.SIGINT)
    caller.wait(60)
    assert containers(api, caller.pid) == []


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_the_container_of_a_killed_rpnx_goes_by_itself(api, tmp_path, number):
    caller = start_caller(tmp_path, "sleep 600")
    assert containers(api, caller.pid)
    caller.send_signal(number)
    caller.wait(60)
    eventually(lambda: not containers(api, caller.pid))


def test_a_container_that_never_started_is_removed_once_it_is_old(api, monkeypatch):
    label = f"rpnx.test.{uuid.uuid4().hex}"  # of this test's own, to spare the containers of others
    monkeypatch.setattr(sandbox, "LABEL", label)
    api.create_container(images.tag("maude"), ["true"], labels=[label], network_disabled=True)
    sandbox.remove_abandoned(api)
    young = api.containers(all=True, filters={"label": label})
    monkeypatch.setattr(sandbox, "_ABANDONED_SECONDS", -60)
    sandbox.remove_abandoned(api)
    assert len(young) == 1
    assert api.containers(all=True, filters={"label": label}) == []


@pytest.fixture
def plain_image(api):
    """The checkers' base, which has no GNU time."""
    present = [name for name in (images.DEFAULT_BASE, "rpnx-base:bookworm") if engine.look_up(api, name)]
    return present[0] if present else engine.look_up(api, images.tag("maude")).labels[images.BASE_LABEL]


@pytest.mark.parametrize(
    ("argv", "stop"), [(("cat", "net.txt"), "exit"), (("sleep", "600"), "timeout"), (("tail", "/dev/zero"), "memory")]
)
def test_the_image_of_another_tool(api, runner, plain_image, tmp_path, argv, stop):
    (tmp_path / "net.txt").write_text("places")
    seconds = 0.2 if stop == "timeout" else 60
    outcome = runner.run(Command(argv, tmp_path, (seconds,), 48 * MIB, image=plain_image))
    assert (outcome.stop, outcome.output) == (stop, "places" if stop == "exit" else "")
    assert outcome.memory_bytes > 0
    assert runner.provenance(argv[0], plain_image).image == engine.look_up(api, plain_image).id
    assert containers(api) == []


def test_a_missing_image(runner, tmp_path, monkeypatch):
    with pytest.raises(ToolError, match="docker pull rpnx-absent"):
        runner.run(Command(("lola",), tmp_path, (1,), 64 * MIB, image="rpnx-absent"))
    monkeypatch.setattr(images, "tag", lambda name: "rpnx-absent")
    assert "rpnx images build spin" in runner.missing("cc")


def test_without_an_engine(tmp_path, monkeypatch):
    monkeypatch.setenv("DOCKER_HOST", f"unix://{tmp_path}/none")
    runner = make_runner("docker", "maude")
    assert "--runner local" in runner.missing("maude")
    with pytest.raises(ToolError, match="no Docker engine"):
        runner.run(Command(("maude",), tmp_path, (1,), 64 * MIB))


def test_python_has_no_image():
    assert "z3 has no image" in make_runner("docker").missing("z3")
