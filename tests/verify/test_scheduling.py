"""The race, with checkers that only pretend: what matters here is who is started, cancelled and believed."""

import pytest

from rpnx.runners.command import Cancelled
from rpnx.verify.portfolio import scheduling
from rpnx.verify.results import Attempt
from rpnx.verify.settings import Settings

MEMORY = 2**30


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(scheduling, "cores", lambda: 2)


def pretend(name, keys, seconds, memory, cancel, tell):
    """It runs in another process, so what it was given comes back as each attempt's reason."""
    if name.startswith("endless"):
        cancel.wait()
        raise Cancelled
    for key in keys:
        stops = {
            "quick": "done",
            "even": "incomplete" if key % 2 else "done",
            "hungry": "done" if memory > MEMORY // 2 else "memory",
        }
        yield key, Attempt(name, stops[name], reason=f"{list(keys)} {memory}")


def winners(attempts):
    return {key: found[-1].checker for key, found in attempts.items() if found[-1].stop == "done"}


def test_the_first_answer_cancels_the_losers():
    assert winners(scheduling.race([("endless", [0]), ("quick", [0])], pretend, Settings(), Attempt)) == {0: "quick"}


def test_a_later_checker_gets_only_what_is_open():
    entrants = [("endless", [0, 1]), ("even", [0, 1]), ("quick", [0, 1])]
    attempts = scheduling.race(entrants, pretend, Settings(memory=MEMORY), Attempt)
    assert winners(attempts) == {0: "even", 1: "quick"}
    assert attempts[1][-1].reason == f"[1] {MEMORY // 2}"


def test_two_slow_checkers_do_not_keep_the_third_out():
    entrants = [("endless 1", [0]), ("endless 2", [0]), ("quick", [0])]
    assert winners(scheduling.race(entrants, pretend, Settings(timeout=10), Attempt)) == {0: "quick"}


def test_a_checker_that_ran_out_of_its_share_gets_all_the_memory():
    assert winners(scheduling.race([("hungry", [1]), ("even", [1])], pretend, Settings(memory=MEMORY), Attempt)) == {
        1: "hungry"
    }


def test_all_named_checkers_run_to_their_end():
    attempts = scheduling.run_all(["even", "quick", "hungry"], [0, 1], pretend, Settings(), Attempt)
    assert [(a.checker, a.stop) for a in attempts[1]] == [("even", "incomplete"), ("quick", "done"), ("hungry", "done")]
