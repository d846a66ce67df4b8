"""The race, with checkers that only pretend: what matters here is who is started, cancelled and believed."""

import pytest

from rpnx.runners.command import Cancelled
from rpnx.verify.portfolio import scheduling
from rpnx.verify.results import Attempt
from rpnx.verify.settings import Settings


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(scheduling, "cores", lambda: 2)


def pretending(log):
    def work(name, keys, seconds, memory, cancel, tell):
        log.append((name, list(keys), memory))
        if name.startswith("endless"):
            cancel.wait()
            log.append(f"{name} cancelled")
            raise Cancelled
        for key in keys:
            stops = {
                "quick": "done",
                "even": "incomplete" if key % 2 else "done",
                "hungry": "done" if memory > 50 else "memory",
            }
            yield key, Attempt(name, stops[name])

    return work


def winners(attempts):
    return {key: found[-1].checker for key, found in attempts.items() if found[-1].stop == "done"}


def test_the_first_answer_cancels_the_losers():
    log = []
    assert winners(scheduling.race([("endless", [0]), ("quick", [0])], pretending(log), Settings())) == {0: "quick"}
    assert "endless cancelled" in log


def test_a_later_checker_gets_only_what_is_open():
    log = []
    entrants = [("endless", [0, 1]), ("even", [0, 1]), ("quick", [0, 1])]
    assert winners(scheduling.race(entrants, pretending(log), Settings(memory=100))) == {0: "even", 1: "quick"}
    assert ("quick", [1], 50) in log


def test_two_slow_checkers_do_not_keep_the_third_out():
    entrants = [("endless 1", [0]), ("endless 2", [0]), ("quick", [0])]
    assert winners(scheduling.race(entrants, pretending([]), Settings(timeout=10))) == {0: "quick"}


def test_a_checker_that_ran_out_of_its_share_gets_all_the_memory():
    assert winners(scheduling.race([("hungry", [1]), ("even", [1])], pretending([]), Settings(memory=100))) == {
        1: "hungry"
    }


def test_all_named_checkers_run_to_their_end():
    attempts = scheduling.run_all(["even", "quick", "hungry"], [0, 1], pretending([]), Settings())
    assert [(a.checker, a.stop) for a in attempts[1]] == [("even", "incomplete"), ("quick", "done"), ("hungry", "done")]
