"""The process that searches. It reads the job from its folder, and leaves each answer there as soon as it has it."""

from __future__ import annotations

import gc
import math
import os
import pickle
import time
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from rpnx.backends.builtin.budget import Budget, Exhausted
from rpnx.backends.builtin.graph import Graph
from rpnx.backends.builtin.job import JOB, LAP, PROGRESS, Job, answer_file
from rpnx.backends.builtin.search import Search
from rpnx.backends.contract import Answer
from rpnx.ir.errors import Unsupported
from rpnx.ir.pinning import pinned_places
from rpnx.ir.state import PlaceId

if TYPE_CHECKING:
    from rpnx.backends.builtin.symmetry import Symmetry

_WORK_BETWEEN_LOOKS = 10_000
_SECONDS_BETWEEN_REPORTS = 0.2
_LARGEST_LABELLED = 500
"""In places and transitions. Beyond this, nauty's adjacency matrices cost more than a reduction is likely to save."""

_Purpose = Literal["properties", "states", "classes"]


class _Clock(Budget):
    """A budget that is renewed until the query's time is up. It reports progress, in case the process is killed."""

    deadline = math.inf
    graph: Graph | None = None
    _reported = -math.inf

    def run_out(self) -> None:
        self.left, now = _WORK_BETWEEN_LOOKS, time.monotonic()
        if self.graph and now > self._reported + _SECONDS_BETWEEN_REPORTS:
            print(f"{PROGRESS}{self.graph.states_seen}", flush=True)
            self._reported = now
        if now > self.deadline:
            raise Exhausted


def _symmetry(job: Job, purpose: _Purpose, clock: _Clock) -> Symmetry | None:
    model = job.model
    if purpose == "states" or (purpose == "properties" and not job.symmetry):
        return None
    formulas = [query.formula for query in job.queries.values() if purpose == "properties"]
    pinned = {model.naming.initial[id_] for id_ in pinned_places(model, formulas)}

    def colour(place: PlaceId) -> object:
        # Whether a step passes a bound depends on how full each pool is, so a path needs the pools told apart.
        drawn, pool = model.place(place), place.pool if purpose == "properties" else None
        return drawn.name, drawn.capacity, pool, place if place in pinned else None

    places = model.initial.structure.places
    if not model.naming.pools and len(set(map(colour, places))) == len(places):
        return None
    from rpnx.backends.builtin.symmetry import Symmetry

    return Symmetry(colour, clock, _LARGEST_LABELLED if purpose == "properties" else math.inf)


def main() -> None:
    # States live until the end, so frequent collections would only walk over them.
    gc.set_threshold(50_000, 20, 1000)
    job: Job = pickle.loads(Path(JOB).read_bytes())
    clock = _Clock()

    @cache
    def search(purpose: _Purpose) -> Search:
        return Search(Graph(job.model, job.bounds, clock, _symmetry(job, purpose, clock)), clock)

    for position, query in job.queries.items():
        clock.deadline, clock.graph = time.monotonic() + query.seconds, None
        try:
            chosen = search("properties" if query.logic != "count" else "classes" if job.count_classes else "states")
            clock.graph = chosen.graph
            answer = chosen.answer(query)
        except Exhausted:
            seen = clock.graph.states_seen if clock.graph else None
            answer = Answer(states=seen, stop="timeout", reason="the time limit was reached")
        except Unsupported as refusal:
            answer = Answer(stop="unsupported", reason=str(refusal))
        draft = Path("answer.part")
        draft.write_bytes(pickle.dumps(answer))
        draft.replace(answer_file(position))
        print(LAP, flush=True)
    os._exit(0)  # freeing millions of states one by one would take seconds


if __name__ == "__main__":
    main()
