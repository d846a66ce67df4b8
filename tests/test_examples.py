import re

import pytest

import rpnx
from rpnx.files import shipped

EXAMPLES = shipped("examples")

# The number of states, and the properties that are violated. All others hold.
ANSWERS = {
    "paper-r1": (21, ["G F enabled"]),
    "paper-r2": (48, []),
    "lock-upgrade": (7, ["mutual exclusion"]),
    "workers": (297, []),
    "mesh": (192, ["the packet is sure to reach node 3"]),
    "philosophers": (568, ["two eat at once"]),
    "maintenance": (30, ["a change cannot be missed"]),
    "production-line": (350, []),
    "lines": (1019, []),
    "cyclic-process": (94, ["the cycle is finished again and again", "even with fairness"]),
    "dynamic-change": (15, ["nobody is billed twice"]),
    "repair": (71, []),
    "ring-mutex": (384, ["process 1 is served"]),
}


def source(name):
    return (EXAMPLES / f"{name}.yaml").read_text(encoding="utf-8")


def verdicts(model):
    return {result.asked.title: result.verdict for result in rpnx.check(model, checkers=["builtin"]).results}


def test_the_index_lists_every_example_with_its_states():
    rows = re.findall(r"\| \[(.+?)\].* \| (\d+) \|", (EXAMPLES / "README.md").read_text(encoding="utf-8"))
    assert {name: int(states) for name, states in rows} == {name: answer[0] for name, answer in ANSWERS.items()}
    assert {path.stem for path in EXAMPLES.glob("*.yaml")} == set(ANSWERS)


@pytest.mark.parametrize("name", ANSWERS)
def test_an_example_gives_its_answers(name):
    states, violated = ANSWERS[name]
    model = rpnx.load(EXAMPLES / f"{name}.yaml")
    assert model.warnings == ()
    assert rpnx.states(model, checkers=["builtin"]).states == states
    assert verdicts(model) == {asked.title: "holds" for asked in model.properties} | dict.fromkeys(violated, "violated")


@pytest.mark.parametrize("name", ANSWERS)
def test_an_example_says_what_it_is_and_marks_what_is_violated(name):
    assert re.match(r"# .*\.\n", source(name))
    assert source(name).count("# violated") == len(ANSWERS[name][1])


@pytest.mark.parametrize(("size", "states"), [(5, 1232), (10, 8932)])
def test_the_production_line_has_the_published_states_and_no_deadlock(size, states):
    model = rpnx.load(EXAMPLES / "production-line.yaml", parameters={"M": size})
    assert rpnx.states(model, checkers=["builtin"]).states == states
    assert rpnx.check(model, rpnx.DEADLOCK_FREE, checkers=["builtin"]).results[0].verdict == "holds"


def test_the_design_bug_has_a_short_counterexample_and_its_fix_works():
    _, exclusion, _ = rpnx.check(rpnx.loads(source("lock-upgrade")), checkers=["builtin"]).results
    assert [step.name for step in exclusion.trace.steps] == ["enter", "upgrade", "enter"]
    assert set(verdicts(rpnx.loads(source("lock-upgrade").replace("# when:", "when:"))).values()) == {"holds"}


def test_two_philosophers_eat_at_once_at_a_table_of_four():
    model = rpnx.loads(source("philosophers"), parameters={"SEATS": 4})
    assert rpnx.check(model, model.properties[-1], checkers=["builtin"]).results[0].verdict == "holds"
