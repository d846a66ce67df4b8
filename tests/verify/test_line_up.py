"""The schedule, on a clock that the tests set."""

from rpnx.verify.portfolio.line_up import Entrant, LineUp, Plan
from rpnx.verify.running.standing import Standing

KEYS = {0, 1}


class Stage:
    """Starts and ends jobs as the line-up says. Each searches until it is cancelled."""

    def __init__(self, *entrants, cores=2):
        self.standing, self.running, self.starts = Standing(2), [], []
        self.line_up = LineUp(entrants, Plan(100, 0, 2**30, cores), self.standing)

    def at(self, elapsed):
        for _ in range(2):
            self.line_up.review(self.running, KEYS, elapsed)
            self.running = [job for job in self.running if not job.cancel.is_set()]
            while turn := self.line_up.next_turn(self.running, KEYS, elapsed):
                self.running.append(self.line_up.job_for(turn, set(KEYS), elapsed))
                self.running[-1].news = "searching"
                self.starts.append((elapsed, turn.entrant.checker))
        return [job.checker for job in self.running]


def test_the_leader_keeps_its_core_and_the_others_take_turns_that_grow():
    stage = Stage(*(Entrant(name, KEYS) for name in ("first", "second", "third")))
    seen = [stage.at(elapsed) for elapsed in range(50)]
    assert all(len(names) == 2 and names[0] == "first" for names in seen)
    assert [elapsed for elapsed, name in stage.starts if name == "second"] == [0, 2, 10, 42]


def test_on_one_core_the_leader_takes_turns_too():
    stage = Stage(Entrant("first", KEYS), Entrant("second", KEYS), cores=1)
    assert [stage.at(elapsed) for elapsed in range(3)] == [["first"], ["second"], ["first"]]


def test_an_answer_renews_a_slice():
    stage = Stage(Entrant("first", KEYS), Entrant("second", KEYS, first_slice=0.1), Entrant("third", KEYS))
    stage.at(0)
    stage.line_up.note_answer(stage.running[1], 9)
    assert (stage.at(18), stage.at(19)) == (["first", "second"], ["first", "third"])


def test_a_search_gets_the_core_that_is_left_and_the_next_checker_waits_until_it_gives_that_back():
    stage = Stage(Entrant("search", KEYS, 0.9, every_core=True), Entrant("other", KEYS, first_slice=0.1))
    assert (stage.at(0), stage.standing.claim_cores(8)) == (["search", "other"], 1)
    assert (stage.at(10), stage.standing.claim_cores(8)) == (["search"], 2)
    assert (stage.at(20), stage.standing.claim_cores(8)) == (["search"], 1)
    assert stage.at(21) == ["search", "other"]


def test_a_checker_starts_again_on_a_simpler_formula_unless_it_has_come_far():
    for ending, starts in ((5, 2), (50, 1)):
        stage = Stage(Entrant("search", KEYS), Entrant("simplifier", KEYS))
        stage.at(0)
        stage.line_up.note_simpler(0, stage.running)
        stage.running.pop()
        stage.at(ending)
        assert [name for _, name in stage.starts].count("search") == starts
