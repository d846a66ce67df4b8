"""Which jobs are left, in what order they start, and which are skipped."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence

from rpnx.bench.execution import Pool
from rpnx.bench.experiment import Experiment, Job
from rpnx.bench.records import EXHAUSTED, Record, record_of
from rpnx.bench.store import Store


class Campaign:
    def __init__(self, experiments: Sequence[Experiment], earlier: Iterable[Record]) -> None:
        self.experiments = {experiment.name for experiment in experiments}
        self.jobs = {job.id: job for experiment in experiments for job in experiment.jobs()}
        self._given_up: dict[object, int] = {}
        """The least size at which each series has used up a limit."""
        self._measured: set[str] = set()
        skipped = set()
        for record in earlier:
            if record.id in self.jobs and record.stop == "skipped":
                skipped.add(record.id)
            elif record.id in self.jobs and record.stop != "error" and record.id not in self._measured:
                self._measured.add(record.id)
                self._note(self.jobs[record.id], record)
        self._skipped = {id_ for id_ in skipped - self._measured if self._is_hopeless(self.jobs[id_])}
        self.waiting = deque(
            job for id_, job in self.jobs.items() if id_ not in self._measured and id_ not in self._skipped
        )
        self.running: dict[str, Job] = {}

    def stands(self, record: Record) -> bool:
        """Whether an earlier record is still the answer to one of the jobs. A failed run is tried again."""
        return record.stop != "error" and record.id in (self._skipped if record.stop == "skipped" else self._measured)

    def run(self, pool: Pool, store: Store, before_waiting: Callable[[], None]) -> Iterator[Record]:
        """Each record, once it is stored."""
        while self.waiting or self.running:
            if len(self.running) >= pool.slots or (job := self._next()) is None:
                before_waiting()
                record, files = pool.wait()
                self._note(self.running.pop(record.id), record)
            elif self._is_hopeless(job):
                reason = f"size {self._given_up[job.trial.series]} has used up a limit"
                record, files = record_of(job, "unknown", "skipped", reason), {}
            else:
                self.running[job.id] = job
                pool.start(job)
                continue
            store.add(record, files)
            yield record

    def _next(self) -> Job | None:
        """The first job that need not wait for a smaller size, so that what is skipped does not depend on luck."""
        smallest: dict[object, int] = {}
        for job in self.running.values():
            smallest[job.trial.series] = min(job.size, smallest.get(job.trial.series, job.size))
        for position, job in enumerate(self.waiting):
            if (series := job.trial.series) is None or job.size <= smallest.get(series, job.size):
                del self.waiting[position]
                return job
        return None

    def _note(self, job: Job, record: Record) -> None:
        if (series := job.trial.series) and record.stop in EXHAUSTED:
            self._given_up[series] = min(job.size, self._given_up.get(series, job.size))

    def _is_hopeless(self, job: Job) -> bool:
        return job.size > self._given_up.get(job.trial.series, job.size)
