"""The output folder. Whenever the bench is killed, the folder holds every run that had finished, once."""

from __future__ import annotations

import fcntl
import os
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from rpnx.bench.records import Record, parse_record
from rpnx.files import write_output
from rpnx.ir.errors import InputError, Location

RECORDS, SUPERSEDED, RUNS = "results.jsonl", "superseded.jsonl", "runs"
CSV, MARKDOWN, LATEX, PAGE = "results.csv", "results.md", "results.tex", "report.html"
_LOCK = ".rpnx-bench"


@contextmanager
def opened(folder: Path) -> Iterator[Store]:
    """The folder, for this process alone. The kernel lifts the lock however the process ends."""
    _refuse_foreign(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / _LOCK).open("ab")
    except OSError as error:
        raise InputError(f"cannot be the output folder: {error.strerror}", Location(str(folder))) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            cause = "another rpnx bench is at work in this folder; wait for it, or choose another with -o"
            raise InputError(cause, Location(str(folder))) from None
        yield Store(folder)


def _refuse_foreign(folder: Path) -> None:
    """A folder is ours if it has our lock or our records, which may have been copied without the lock."""
    with suppress(InputError, OSError):
        if (folder / _LOCK).is_file() or next(_lines(folder / RECORDS), None):
            return
    for name in (RECORDS, SUPERSEDED, RUNS, CSV, MARKDOWN, LATEX, PAGE):
        if os.path.lexists(folder / name):
            cause = "this is not from rpnx bench, which would write here; move it, or choose another folder with -o"
            raise InputError(cause, Location(str(folder / name)))


def _lines(path: Path) -> Iterator[tuple[Record, bytes]]:
    """Each record with its line, which may hold the keys of a later release."""
    with suppress(FileNotFoundError), path.open("rb") as file:
        for number, line in enumerate(file, 1):
            try:
                if line.strip():
                    yield parse_record(line, Location(str(path), number)), line.rstrip(b"\n") + b"\n"
            except InputError:
                if line.endswith(b"\n"):  # otherwise it was being written when the bench was killed
                    raise


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def records(self) -> list[Record]:
        return list({record.id: record for record, _ in _lines(self.folder / RECORDS)}.values())

    def earlier(self) -> Iterator[Record]:
        """All that has been recorded here, the present records first."""
        return (record for name in (RECORDS, SUPERSEDED) for record, _ in _lines(self.folder / name))

    def reconcile(self, experiments: Collection[str], stands: Callable[[Record], bool]) -> int:
        """Of these experiments, have just those records in the results that stand. Tells how many were moved out."""
        results: dict[str, bytes] = {}
        superseded: dict[bytes, None] = {}
        moved = []
        for record, line in _lines(self.folder / RECORDS):
            if record.experiment not in experiments or stands(record):
                results.setdefault(record.id, line)
            elif record.stop != "skipped":
                moved.append(line)
        for record, line in _lines(self.folder / SUPERSEDED):
            if not stands(record) or results.setdefault(record.id, line) != line:
                superseded[line] = None
        # In this order no record is ever missing from both files.
        if moved:
            self._replace(SUPERSEDED, [*(line for _, line in _lines(self.folder / SUPERSEDED)), *moved])
        self._replace(RECORDS, results.values())
        if (self.folder / SUPERSEDED).exists():
            self._replace(SUPERSEDED, superseded | dict.fromkeys(moved))
        return len(moved)

    def _replace(self, name: str, lines: Collection[bytes]) -> None:
        path, content = self.folder / name, b"".join(lines)
        if not path.exists() or path.read_bytes() != content:
            write_output(path, content)

    def add(self, record: Record, files: Mapping[str, bytes]) -> None:
        """The files go first, so that every record has its own."""
        folder = self.folder / RUNS / record.id
        shutil.rmtree(folder, ignore_errors=True)  # from an attempt that failed or was killed
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        with (self.folder / RECORDS).open("ab") as file:
            file.write(record.line())
            file.flush()
            os.fsync(file.fileno())
