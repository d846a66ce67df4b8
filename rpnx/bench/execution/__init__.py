"""Turning jobs into records: on this machine or on a Dask cluster, each job in a worker process."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from rpnx.bench.experiment import Job
from rpnx.bench.records import Record, record_of


class Finished(NamedTuple):
    record: Record
    files: dict[str, bytes]
    """By their paths in the run's folder."""


def failed(job: Job, reason: str) -> Finished:
    return Finished(record_of(job, "error", "error", reason), {})


class Pool(Protocol):
    slots: int
    """How many jobs may be under way."""

    def start(self, job: Job) -> None: ...

    def wait(self) -> Finished:
        """The next job to end, however it does."""

    def close(self) -> None:
        """End the jobs that are under way."""
