"""What Maude prints for a command.

Maude goes on after an error, with only a warning. So a result counts only if the text is exactly what is expected,
with nothing before or after it. Otherwise these functions raise `ValueError`.
"""

from __future__ import annotations

import re
from typing import NamedTuple

_STATISTICS = r"rewrites: \d+\n"
_SEARCH = re.compile(
    rf"\n(?:No solution\.\nstates: (?P<all>\d+) +{_STATISTICS}"
    rf"|Solution 1 \(state (?P<number>\d+)\)\nstates: (?P<seen>\d+) +{_STATISTICS}"
    r"(?P<bindings>(?:\S+ --> .+\n)+))"
    r"(?P<path>(?:state \d+, \w+: .+\n|===\[ c?rl .+ \]===>\n)*)"
)
_MODEL_CHECK = re.compile(
    r"(?:ModelChecker: .+\n)?(?:ModelCheckerSymbol: Examined (?P<seen>\d+) system states?\.\n)?"
    rf"{_STATISTICS}result (?:Bool: true|ModelCheckResult: counterexample\((?P<trail>.+)\))\n"
)
_HOP = re.compile(r"\{([^{}]+), ?('[\w-]+|deadlock)\}")


class Search(NamedTuple):
    states: int
    solution: int | None = None
    """The number of the state that was found."""
    bindings: tuple[tuple[str, str], ...] = ()
    """The variables, without their sorts, and their values."""
    path: tuple[str, ...] = ()
    """The configurations that a `show path` after the search printed."""


class ModelCheck(NamedTuple):
    states: int | None
    trail: tuple[str, ...] = ()
    """The configurations of the counterexample, if there is one."""
    loop: int | None = None
    """Where the last configuration was before. None if it has no successor."""


def search(text: str) -> Search:
    found = _whole(_SEARCH, text)
    if found["all"]:
        return Search(int(found["all"]))
    bindings = re.findall(r"^([^\s:]+):\w+ --> (.+)$", found["bindings"], re.MULTILINE)
    path = re.findall(r"^state \d+, \w+: (.+)$", found["path"], re.MULTILINE)
    return Search(int(found["seen"]), int(found["number"]), tuple(bindings), tuple(path))


def model_check(text: str) -> ModelCheck:
    found = _whole(_MODEL_CHECK, text)
    states = int(found["seen"]) if found["seen"] else None
    if found["trail"] is None:
        return ModelCheck(states)
    lead, cycle = ([], found["trail"][4:]) if found["trail"].startswith("nil,") else _halves(found["trail"])
    hops = [*lead, *_HOP.findall(cycle)]
    configurations = [configuration for configuration, _ in hops]
    # Maude lets a state without a successor repeat, perhaps several times before the cycle.
    end = next((position for position, (_, label) in enumerate(hops) if label == "deadlock"), None)
    if end is not None:
        return ModelCheck(states, tuple(configurations[: end + 1]))
    return ModelCheck(states, (*configurations, configurations[len(lead)]), len(lead))


def _halves(trail: str) -> tuple[list[tuple[str, str]], str]:
    lead, cycle = trail.split("},")
    return _HOP.findall(lead + "}"), cycle


def _whole(pattern: re.Pattern[str], text: str) -> re.Match[str]:
    if found := pattern.fullmatch(text):
        return found
    raise ValueError("unexpected output")
