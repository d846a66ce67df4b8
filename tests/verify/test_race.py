"""The race, with checkers that only pretend: what matters here is who is started, cancelled and believed."""

import pytest

from rpnx.runners.command import Cancelled
from rpnx.verify.portfolio import race, scheduling
from rpnx.verify.portfolio.line_up import Entrant
from rpnx.verify.results import Attempt
from rpnx.verify.running.progress import COMPILING
from rpnx.verify.settings import Settings

MEMORY = 2**30


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(race, "cores", lambda: 2)
    monkeypatch.setattr(scheduling, "cores", lambda: 2)


def pretend(name, keys, seconds, memory, cancel, tell):
    """It runs in another process, so what it was given comes back as each attempt's reason."""
    if "compiling" in name:
        tell(COMPILING)
    if name.endswith("searching"):
        tell("many states")
    if name.startswith("endless"):
        cancel.wait()
        raise Cancelled
    for key in keys:
        stops = {
            "quick": "done",
            "even": "incomplete" if key % 2 else "done",
            "futile searching": "incomplete",
            "hungry": "done" if memory > MEMORY // 2 else "memory",
        }
        yield key, Attempt(name, stops[name], reason=f"{list(keys)} {memory}")


def raced(*entrants, **settings):
    return race.race(entrants, pretend, Settings(memory=MEMORY, **settings), Attempt)


def winners(attempts):
    return {key: found[-1].checker for key, found in attempts.items() if found[-1].stop == "done"}


def run_until(last_line, *entrants):
    """Returns once the user is told this. Otherwise it ends with the time limit, and fails."""

    def listen(line):
        if line == last_line:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        raced(*entrants, progress=listen)


def test_the_first_answer_cancels_the_losers():
    assert winners(raced(Entrant("endless", [0]), Entrant("quick", [0]))) == {0: "quick"}


def test_a_later_checker_gets_only_what_is_open():
    attempts = raced(Entrant("endless", [0, 1]), Entrant("even", [0, 1]), Entrant("quick", [0, 1], 0.1))
    assert winners(attempts) == {0: "even", 1: "quick"}
    assert attempts[1][-1].reason == f"[1] {MEMORY // 2}"


@pytest.mark.parametrize("chance", [0.5, 0.45])
def test_two_slow_checkers_do_not_keep_the_third_out(chance):
    entrants = Entrant("endless 1", [0]), Entrant("endless 2", [0]), Entrant("quick", [0], chance)
    assert winners(raced(*entrants, timeout=10)) == {0: "quick"}


def test_a_checker_that_ran_out_of_its_share_gets_all_the_memory():
    assert winners(raced(Entrant("hungry", [1]), Entrant("even", [1]))) == {1: "hungry"}


def test_the_only_contender_has_all_the_memory_at_once():
    others = Entrant("endless 1", [0], superseded_by="hungry"), Entrant("endless 2", [0], 0.1)
    assert [attempt.stop for attempt in raced(Entrant("hungry", [0], 0.9, True), *others)[0]] == ["done"]


def test_a_small_model_does_not_wait_for_a_compiler():
    compiling = Entrant("endless compiling", [0], 0.9, every_core=True)
    assert winners(raced(compiling, Entrant("quick", [0], 0.1, superseded_by=compiling.checker))) == {0: "quick"}


@pytest.mark.parametrize(
    "filler", [Entrant("endless", [0], 0.7, False, "endless searching"), Entrant("endless", [0], 0.1)]
)
def test_one_that_only_fills_in_makes_way_for_a_search_on_every_core(filler):
    ahead = Entrant("endless 1", [0], 0.9), Entrant("endless searching", [0], 0.9, every_core=True)
    run_until("endless searching: many states; running endless 1", ahead[0], filler, ahead[1])


def test_one_that_made_way_comes_back_when_the_search_gives_up():
    searching = Entrant("futile searching", [1], 0.9, every_core=True)
    entrants = searching, Entrant("endless", [1]), Entrant("quick", [1], 0.1, superseded_by=searching.checker)
    assert winners(raced(*entrants)) == {1: "quick"}


def test_all_named_checkers_run_to_their_end():
    attempts = scheduling.run_all(["even", "quick", "hungry"], [0, 1], pretend, Settings(), Attempt)
    assert [(a.checker, a.stop) for a in attempts[1]] == [("even", "incomplete"), ("quick", "done"), ("hungry", "done")]
