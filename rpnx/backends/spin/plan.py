"""Which builds of pan search for an answer, in what order, and with which flags. Every one stores its states whole."""

from __future__ import annotations

from typing import NamedTuple

from rpnx.backends.spin.claims import Claim
from rpnx.backends.spin.options import OPTIONS
from rpnx.backends.spin.output import FILE
from rpnx.backends.spin.promela import STACK_FRAMES, Program

_UNLIMITED_DEPTH = 2_000_000_000
_PROGRESS_STATES = 50_000
"""After each so many states pan prints how far it is, and enlarges its hash table if that is full."""
_SMALL_TABLE, _LARGE_TABLE = 16, 23


class Build(NamedTuple):
    level: int
    breadth_first: bool
    cycles: bool

    @property
    def name(self) -> str:
        return f"pan-{'ltl' if self.cycles else 'bfs' if self.breadth_first else 'dfs'}-O{self.level}"


def builds(program: Program, claim: Claim) -> list[Build]:
    """The last build is for a long search.

    Before it may come one that is quick to compile. It searches breadth-first, which gives the shortest trails.
    """
    task = program.task
    search, level, cycles = (
        task.setting(OPTIONS, "search"),
        task.setting(OPTIONS, "optimise"),
        claim.query.logic == "ltl",
    )
    best = int(program.optimisable) if level == "auto" else int(level)
    thorough = Build(best, search == "bfs" and not cycles, cycles)
    # A count needs no short trail, so it is not worth a search that stores each of several moves to a step.
    wasteful = search == "auto" and claim.query.logic == "count" and program.process.moves_per_step > 1
    quick = Build(0 if level == "auto" else best, search != "dfs" and not cycles and not wasteful, cycles)
    return [thorough] if "tuning" in task.disabled or quick == thorough else [quick, thorough]


def translation() -> list[str]:
    # Data-flow analysis (-o1) and the merging of statements (-o3) gain nothing here, and are slow on many steps.
    return ["spin", "-o1", "-o3", "-a", FILE]


def compilation(program: Program, build: Build) -> list[str]:
    # pan counts only what it allocates; it is to stop by itself before the runner ends it.
    megabytes = max(1, program.task.memory * 15 // 16 // 2**20 - 8)
    flags = [*program.definitions(build.cycles), "-DBFS" if build.breadth_first else "-DSC"]
    flags += [f"-DMEMLIM={megabytes}", f"-DFREQ={_PROGRESS_STATES}"]
    if "tuning" not in program.task.disabled:
        flags += ["-DNOFAIR", "-DNOBOUNDCHECK"]
        # The state is packed already, so pan need not squeeze it. The search for cycles relies on that pass, though.
        flags += [] if build.cycles else ["-DNOCOMP"]
    return ["cc", f"-O{build.level}", "-w", *flags, "-o", build.name, "pan.c"]


def invocation(program: Program, build: Build, claim: Claim) -> list[str]:
    memory = program.task.memory
    state_bits = program.process.state_bits
    table = min(_LARGE_TABLE if build.level else _SMALL_TABLE, max(state_bits, 10), (memory // 128).bit_length() - 1)
    depth = _UNLIMITED_DEPTH if build.breadth_first else max(100, min(STACK_FRAMES, memory // 2048))
    return [f"./{build.name}", "-n", f"-m{depth}", f"-w{table}", *program.selection(claim)]


def replay(program: Program, build: Build, claim: Claim) -> list[str]:
    """Follows the trail in silence, but for what the model prints."""
    return [*invocation(program, build, claim), "-S"]
