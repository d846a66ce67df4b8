"""One container, which sees one folder and runs one command at a time."""

from __future__ import annotations

import contextlib
import os
import selectors
import signal
import threading
import time
import uuid
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import docker
from docker.errors import APIError, DockerException
from docker.types import LogConfig, Mount, Ulimit
from docker.utils.socket import STDOUT, SocketError, next_frame_header, read_exactly

from rpnx.runners.command import Command, Outcome, Stop, ToolError
from rpnx.runners.containers import engine, measure
from rpnx.runners.watch import GLANCE, Watch

LABEL = "rpnx.run"
"""On every container. Its value is the id of the process that made it."""
NOBODY = 65534

_WORK = "/work"
_PROCESSES = 256
_LEAST_MEMORY = 16 * 2**20
"""What the engine needs to start a command at all. A lower limit is checked afterwards."""
_ENGINE_SECONDS = 60
"""How long the engine may take to start or to kill a command."""
_ABANDONED_SECONDS = 120

# The first process reads a lifeline, which closes however rpnx ends. Then the container stops, and the engine removes
# it. Until then, each line names a process to kill.
_FIRST_PROCESS = ("/bin/sh", "-c", 'while read pid; do kill -s KILL "$pid"; done')


class Sandbox:
    def __init__(self, api: docker.APIClient, image: str, folder: Path, memory: int) -> None:
        self._api = api
        self._name = f"rpnx-{uuid.uuid4().hex[:16]}"  # known beforehand, so that an interrupted start can be undone
        self._streams = contextlib.ExitStack()
        try:
            self._create(image, folder, max(memory, _LEAST_MEMORY))
            attachment = api.attach_socket(self._name, {"stdin": 1, "stdout": 1, "stream": 1})
            self._lifeline = self._streams.enter_context(_descriptor(attachment))
            api.start(self._name)
        except BaseException:
            self.remove()
            raise

    def _create(self, image: str, folder: Path, memory: int) -> None:
        self._api.create_container(
            image,
            name=self._name,
            entrypoint=list(_FIRST_PROCESS),
            stdin_open=True,
            user=f"{os.getuid()}:{os.getgid()}" if os.getuid() else f"{NOBODY}:{NOBODY}",
            working_dir=_WORK,
            environment={"TMPDIR": _WORK, "HOME": _WORK},
            labels={LABEL: str(os.getpid())},
            network_disabled=True,
            use_config_proxy=False,
            host_config=self._api.create_host_config(
                auto_remove=True,
                network_mode="none",
                mounts=[Mount(_WORK, str(folder), type="bind")],
                read_only=True,
                tmpfs={"/tmp": ""},
                cap_drop=["ALL"],
                security_opt=["no-new-privileges"],
                nano_cpus=10**9,
                mem_limit=memory,
                memswap_limit=memory,
                pids_limit=_PROCESSES,
                ulimits=[Ulimit(name="core", soft=0, hard=0), Ulimit(name="stack", soft=-1, hard=-1)],
                log_config=LogConfig(type="none"),
            ),
        )

    def run(self, command: Command, cancel: threading.Event | None) -> Outcome:
        """After an exception the command may still be running: remove the sandbox."""
        argv = ["/bin/sh", "-c", measure.SCRIPT, "rpnx", *command.argv]
        execution = self._api.exec_create(self._name, argv, stdin=True)["Id"]
        watch, report = Watch(command, cancel), measure.Report()
        with _descriptor(connection := self._api.exec_start(execution, socket=True)) as descriptor:
            os.write(descriptor, b"\n")
            stop = self._follow(_frames(connection, watch), watch, report)
        elapsed = time.monotonic() - watch.started
        if (measures := report.measures()) is None:
            if not self._api.inspect_container(self._name)["State"]["OOMKilled"]:
                raise ToolError(f"the container did not run {command.argv[0]} to its end: {watch.output()[-300:]}")
            measures = measure.Measures(-signal.SIGKILL, True, None, 0, command.memory)
        if measures.out_of_memory or measures.memory_bytes > command.memory or watch.flooded:
            stop = "memory"
        return Outcome(
            stop or ("signal" if measures.code < 0 else "exit"),
            abs(measures.code),
            watch.output(),
            measures.seconds or elapsed,
            measures.cpu_seconds,
            measures.memory_bytes,
            tuple(watch.lap_ends),
        )

    def _follow(self, frames: Iterator[tuple[int, bytes]], watch: Watch, report: measure.Report) -> Stop | None:
        """Read to the end. A command that passes a limit is killed alone, so that the script still reports on it."""
        stop = None
        pid = None
        overdue = time.monotonic() + _ENGINE_SECONDS
        for stream, chunk in frames:
            (watch if stream == STDOUT else report).record(chunk)
            if pid is None and (pid := report.pid) is not None:
                watch.start()
            if pid is None or stop is not None:
                watch.heed_cancel()
                if time.monotonic() > overdue:
                    raise ToolError(f"the Docker engine has not answered for {_ENGINE_SECONDS} s")
            elif stop := watch.overrun():
                os.write(self._lifeline, b"%d\n" % pid)
                overdue = time.monotonic() + _ENGINE_SECONDS
        return stop

    def remove(self) -> None:
        """Never fails: closing the lifeline is enough, and the rest only waits until the container is gone."""
        self._streams.close()
        _remove(self._api, self._name)


def _remove(api: docker.APIClient, container: str) -> None:
    with contextlib.suppress(DockerException, OSError):
        try:
            api.remove_container(container, v=True, force=True)
        except APIError:  # the engine is at it already
            api.wait(container, timeout=_ENGINE_SECONDS, condition="removed")


def remove_orphans(pid: int, folders: Collection[Path]) -> None:
    """Those of a process that was killed. Its id alone might also be that of a process in another namespace."""
    sources = {str(folder.resolve()) for folder in folders}
    with contextlib.suppress(ToolError, DockerException, OSError), engine.connect() as api:
        for container in api.containers(all=True, filters={"label": f"{LABEL}={pid}"}):
            if any(mount["Source"] in sources for mount in container["Mounts"]):
                _remove(api, container["Id"])


def remove_abandoned(api: docker.APIClient) -> None:
    """A container has no lifeline until it starts, so one is left if rpnx is killed just before that."""
    for container in api.containers(all=True, filters={"label": LABEL, "status": ["created", "exited", "dead"]}):
        if container["Created"] < time.time() - _ABANDONED_SECONDS:
            with contextlib.suppress(APIError):
                api.remove_container(container["Id"], v=True)


@contextlib.contextmanager
def _descriptor(connection: Any) -> Iterator[int]:
    """The SDK's raw connection stays open for as long as the response that it hangs on it."""
    with contextlib.closing(connection), contextlib.closing(connection._response):
        yield connection.fileno()


def _frames(connection: Any, watch: Watch) -> Iterator[tuple[int, bytes]]:
    """Pieces of standard output and standard error, and an empty one whenever it is time to look at the clock."""
    with selectors.DefaultSelector() as selector:
        selector.register(connection, selectors.EVENT_READ)
        while True:
            if not selector.select(watch.patience() or GLANCE):
                yield STDOUT, b""
                continue
            stream, size = next_frame_header(connection)
            if size < 0:
                return
            try:
                yield stream, read_exactly(connection, size)
            except SocketError:
                return
