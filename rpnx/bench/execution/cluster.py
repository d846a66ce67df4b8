"""Running jobs on a Dask cluster. Dask places them, and runs those of a lost worker again."""

from __future__ import annotations

import contextlib
import logging
import pickle
import re
from queue import SimpleQueue
from typing import Any

from rpnx.bench.execution import Finished, failed
from rpnx.bench.execution.worker import Worker
from rpnx.bench.experiment import Job
from rpnx.ir.errors import InputError, Location
from rpnx.runners import tools
from rpnx.runners.command import Cancelled, ToolError
from rpnx.version import __version__

DEFAULT_SLOTS = 256
"""More jobs than most clusters take at once, since an adaptive one grows by the jobs that wait."""
_ADDRESS = re.compile(r"(?:(?:tcp|tls|wss?)://)?(?:[\w.-]+|\[[0-9a-fA-F:.]+\]):(?P<port>[0-9]{1,5})")


class ClusterPool:
    def __init__(self, address: str, slots: int) -> None:
        found = _ADDRESS.fullmatch(address)
        if not found or not 0 < int(found["port"]) < 2**16:
            raise InputError(f"{address!r} is not an address like tcp://HOST:8786", Location("--scheduler"))
        if not tools.find("dask"):
            raise ToolError(tools.advice("dask"))
        from distributed import Client

        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it logs a lost scheduler as a traceback
        self.slots = slots
        self._address = address
        self._jobs: dict[Any, Job] = {}
        self._ended: SimpleQueue[Any] = SimpleQueue()
        try:
            self._client = Client(address, set_as_default=False)
        except OSError as error:
            raise ToolError(f"no Dask scheduler answers at {address}") from error

    def start(self, job: Job) -> None:
        if self._client.status != "running":
            raise self._lost()
        # As bytes, since Dask would take the job's tuples apart in search of tasks.
        future = self._client.submit(run_job, __version__, pickle.dumps(job), pure=False)
        self._jobs[future] = job
        future.add_done_callback(self._ended.put)

    def wait(self) -> Finished:
        from distributed import CancelledError

        future = self._ended.get()
        job = self._jobs.pop(future)
        try:
            finished: Finished = pickle.loads(future.result())
        except (CancelledError, Exception) as error:
            if isinstance(error, CancelledError) or self._client.status != "running":
                raise self._lost() from error
            return failed(job, f"the cluster could not run this job: {error}")
        finally:
            future.release()
        return finished

    def _lost(self) -> ToolError:
        return ToolError(f"the Dask scheduler at {self._address} was lost; the same command resumes")

    def close(self) -> None:
        """The scheduler cancels the jobs of a client that has left."""
        self._client.close()


def run_job(version: str, job: bytes) -> bytes:
    """The task. Dask cannot interrupt one, so it looks for itself whether it is still wanted."""
    from distributed import Reschedule, Status, get_worker

    if version != __version__:
        raise ToolError(f"a worker has rpnx {__version__}, not {version}")
    host = get_worker()
    task = host.state.tasks[host.get_current_task()]

    def wanted() -> bool:
        return task.state != "cancelled" and host.status not in (Status.closing, Status.closed)

    with contextlib.closing(Worker()) as worker:
        try:
            return pickle.dumps(worker.run(pickle.loads(job), wanted))
        except Cancelled:
            raise Reschedule from None
