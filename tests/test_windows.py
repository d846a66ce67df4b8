import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.needs import ROOT


def on_windows(folder, *arguments):
    (folder / "sitecustomize.py").write_text("import pathlib, runpy, sys\nsys.platform = 'win32'\n")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (folder, ROOT)))}
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("command", [["-m", "rpnx"], ["-X", "utf8", "-mrpnx"], ["rpnx.exe"]])
def test_the_command_says_to_use_wsl(tmp_path, command):
    (tmp_path / "rpnx.exe").write_bytes(Path(sys.executable).with_name("rpnx").read_bytes())
    done = on_windows(tmp_path, *command, "check", "model.yaml")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 5 and "use WSL" in line


@pytest.mark.parametrize("program", [["importer.py"], ["-m", "importer", "rpnx"]])
def test_another_program_can_catch_the_refusal(tmp_path, program):
    (tmp_path / "importer").mkdir()
    for name in ("importer.py", "importer/__init__.py"):
        (tmp_path / name).write_text("try:\n    import rpnx\nexcept ImportError as error:\n    print(error)\n")
    (tmp_path / "importer/__main__.py").touch()
    done = on_windows(tmp_path, *program)
    assert done.returncode == 0 and "use WSL" in done.stdout
