import os
import signal
import subprocess
import sys

import psutil
import pytest

from rpnx.runners import runner
from rpnx.runners.command import Command, ToolError
from tests.runners.programs import MIB, eventually, executable, script

FAMILY = "sleep 600 & echo $! $$ >draft; mv draft pids"
CALLER = """
import pathlib, sys
from rpnx.runners import runner
from rpnx.runners.command import Command
runner("local").run(Command(("./probe",), pathlib.Path(sys.argv[1]), (600,), 2**30))
"""


def all_ended(folder):
    def ended(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(ended(int(pid)) for pid in (folder / "pids").read_text().split())


@pytest.mark.parametrize(
    ("last", "stop"), [("exit", "exit"), ("echo go; wait", "timeout"), ("tail /dev/zero", "memory")]
)
def test_the_whole_tree_ends(tmp_path, last, stop):
    assert runner("local").run(script(tmp_path, f"{FAMILY}; {last}", (60, 0.1), 32 * MIB, lap="go")).stop == stop
    eventually(lambda: all_ended(tmp_path))


def test_a_descendant_in_a_session_of_its_own_ends_too(tmp_path):
    text = (
        "import subprocess; child = subprocess.Popen(['sleep', '600'], start_new_session=True);"
        "print(child.pid, file=open('pids', 'w'), flush=True); print('go', flush=True); child.wait()"
    )
    assert runner("local").run(Command(("python", "-c", text), tmp_path, (60, 0.01), 2**30, "go")).stop == "timeout"
    eventually(lambda: all_ended(tmp_path))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_whole_tree_ends_with_rpnx(tmp_path, number):
    script(tmp_path, f"{FAMILY}; wait")
    with subprocess.Popen([sys.executable, "-c", CALLER, tmp_path]) as caller:
        eventually((tmp_path / "pids").exists)
        caller.send_signal(number)
    eventually(lambda: all_ended(tmp_path))


def test_the_memory_limit_is_on_the_sum(tmp_path):
    holder = f"{sys.executable} -IS -c \"import time; held = b'x' * 40_000_000; time.sleep(600)\""
    outcome = runner("local").run(script(tmp_path, f"{holder} & {holder} & {holder} & wait", memory=100 * MIB))
    assert outcome.stop == "memory"
    assert outcome.memory_bytes > 100 * MIB


def test_no_descriptor_and_no_zombie_is_left(tmp_path):
    me = psutil.Process()
    descriptors, children = me.num_fds(), set(me.children())
    for _ in range(20):
        runner("local").run(script(tmp_path, "true"))
    assert me.num_fds() <= descriptors
    assert set(me.children()) <= children


def test_python_does_not_import_from_the_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", f".{os.pathsep}")
    (tmp_path / "planted.py").write_text("print('imported')")
    outcome = runner("local").run(Command(("python", "-m", "planted"), tmp_path, (60,), 2**30))
    assert "No module named planted" in outcome.output


def test_other_programs_are_looked_up_on_the_path(tmp_path, monkeypatch):
    executable(tmp_path / "bin" / "lola", "echo found")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    assert runner("local").run(Command(("lola",), tmp_path, (60,), 2**30)).output == "found\n"
    with pytest.raises(ToolError, match="tapaal was not found"):
        runner("local").run(Command(("tapaal",), tmp_path, (60,), 2**30))


def test_a_folder_that_is_gone(tmp_path):
    with pytest.raises(ToolError, match="cannot be started"):
        runner("local").run(Command(("./pan",), tmp_path / "gone", (60,), 2**30))
