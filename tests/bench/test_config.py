import re
import shutil

import pytest

from rpnx.bench.config import read_configs
from rpnx.bench.experiment import Limits
from rpnx.files import shipped
from rpnx.ir.errors import InputError
from tests.bench.setups import config, shell_tool
from tests.needs import ROOT

HEAD = "rpnx-bench: 1\ncheckers: [builtin]\n"
RING = "models: [{family: ring-r1, sizes: [3]}]\n"
TOOL = "rpnx-bench: 1\n" + RING + "checkers:\n- name: t\n  format: lola\n  questions:\n"
CONTEST = """<property-set><property><id>one</id><formula><exists-path><finally><deadlock/></finally></exists-path>
</formula></property></property-set>"""


def trials(path, runner=None):
    return [trial for trial, _ in read_configs([path], runner)[0].trials]


def ids(path):
    return [job.id for job in read_configs([path])[0].jobs()]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("rpnx: 1\n", 1, "not a bench config"),
        ("rpnx-bench: 2\n", 1, "reads version 1"),
        (HEAD, 1, "'models' is missing"),
        (HEAD + "models: []\n", 3, "at least one model"),
        (HEAD + RING + "repetition: 2\n", 4, "did you mean 'repetitions'"),
        (HEAD + RING + "repetitions: 0\n", 4, "at least 1"),
        (HEAD + RING + "runner: podman\n", 4, "'local' or 'docker'"),
        (HEAD + RING + "limits: {timeout: 0}\n", 4, "above 0"),
        (HEAD + RING + "limits: {memory: lots}\n", 4, "amount of memory"),
        (HEAD + RING + "properties:\n- invariant: tokens(B) > 0\n", 5, "'B'"),
        (HEAD + RING + "properties:\n- {deadlock-free: true, expect: yes}\n", 5, "'holds' or 'violated'"),
        (HEAD + RING + "properties:\n- {states: true, expect: holds}\n", 5, "an integer"),
        (HEAD + RING + "properties:\n- {ltl: G enabled, ctl: AG enabled}\n", 5, "exactly one of"),
        (HEAD + RING + "properties: [states, states]\n", 3, "twice"),
        (HEAD + RING + "properties:\n- beside-model: a.xml\n", 5, "no folder"),
        (HEAD + "models:\n- family: rings\n", 4, "did you mean"),
        (HEAD + "models:\n- family: mesh\n", 4, "needs 'sizes'"),
        (HEAD + "models:\n- family: ring-r1\n  sizes: [1]\n", 5, "begins at size 2"),
        (HEAD + "models:\n- family: mesh\n  sizes: {from: 5, to: 4}\n", 5, "empty"),
        (HEAD + "models:\n- family: mesh\n  sizes: {from: 1, to: 999999}\n", 5, "the most is"),
        (HEAD + "models:\n- family: mesh\n  sizes: [2]\n  net: a\n", 6, "does not go with"),
        (HEAD + "models:\n- family: mesh\n  sizes: [2]\n  checkers: [spin]\n", 6, "not among"),
        (HEAD + "models:\n- files: none.pnml\n", 4, "does not exist"),
        (HEAD + "models:\n- glob: '*.pnml'\n", 4, "nothing matches"),
        (HEAD + "models:\n- {family: mesh, sizes: 2}\n- {family: workers, sizes: 2, name: mesh}\n", 5, "another model"),
        ("rpnx-bench: 1\n" + RING + "checkers: [spinn]\n", 3, "did you mean 'spin'"),
        ("rpnx-bench: 1\n" + RING + "checkers: [spin, spin]\n", 3, "two checkers"),
        ("rpnx-bench: 1\n" + RING + "checkers:\n- {checker: spin, options: {serch: bfs}}\n", 4, "'search'"),
        ("rpnx-bench: 1\n" + RING + "checkers:\n- {checker: spin, options: {search: up}}\n", 4, "not 'up'"),
        ("rpnx-bench: 1\n" + RING + "checkers:\n- {checker: nusmv, options: {reorder: up}}\n", 4, "not 'up'"),
        ("rpnx-bench: 1\n" + RING + "checkers:\n- {checker: spin, without: [luck]}\n", 4, "'luck'"),
        (TOOL + "    states: {command: t, count: '('}\n", 7, "not a regular expression"),
        (TOOL + "    states: {command: t, count: 'n'}\n", 7, "one group"),
        (TOOL + "    states: {command: \"t '\", count: '(1)'}\n", 7, "cannot be split"),
        (TOOL + "    deadlock-free: {command: t, holds: '.*', violated: b}\n", 7, "prints nothing"),
        (TOOL + "    deadlock: {command: t, holds: a, violated: b}\n", 7, "did you mean 'deadlock-free'"),
    ],
)
def test_an_error_names_its_line_and_cause(tmp_path, text, line, cause):
    (path := tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError) as error:
        read_configs([path])
    assert error.value.location[:2] == (str(path), line)
    assert cause in error.value.cause


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ([8, 4, 8], [4, 8]),
        (5, [5]),
        ({"from": 2, "to": 7, "step": 2}, [2, 4, 6]),
        ({"from": 2, "to": 16, "factor": 2}, [2, 4, 8, 16]),
    ],
)
def test_sizes(tmp_path, sizes, expected):
    found = trials(config(tmp_path, models=[{"family": "ring-r2", "sizes": sizes}]))
    assert [trial.instance.size for trial in found] == expected
    assert [len(trial.instance.model().net.places) for trial in found] == expected


def test_files_and_globs_are_relative_to_the_config(tmp_path):
    shutil.copytree(shipped("examples"), tmp_path / "a [b]")
    (tmp_path / "a [b]/paper/goal.xml").write_text(CONTEST)
    models = [
        {"files": ["paper/N1.pnml", "paper/r1.pnml"]},
        {"files": "workers.yaml", "parameter": "N", "sizes": [2], "properties": [{"reachable": "tokens(Busy) == N"}]},
        {
            "glob": "paper/N*.pnml",
            "rules": "paper/r2.pnml",
            "properties": [{"beside-model": "goal.xml", "expect": {"one": "violated"}}],
        },
    ]
    found = trials(config(tmp_path / "a [b]", models=models))
    assert [(t.instance.name, t.goal.title, t.goal.expected, len(t.instance.model().rules)) for t in found] == [
        ("N1+r1", "deadlock-free", None, 1),
        ("workers-2", "tokens(Busy) == N", None, 2),
        ("N1.pnml", "one", "violated", 1),
        ("N2.pnml", "one", "violated", 1),
    ]


def test_a_model_asks_its_own_properties_unless_the_config_has_some(tmp_path):
    models = [{"files": str(shipped("examples") / "workers.yaml")}]
    assert "no job is lost" in [trial.goal.title for trial in trials(config(tmp_path, models=models))]
    assert [trial.goal.title for trial in trials(config(tmp_path, models=models, properties=["states"]))] == ["states"]


def test_a_model_overrides_single_limits(tmp_path):
    models = [{"family": "mesh", "sizes": 2, "limits": {"timeout": 3, "pool": 2}}]
    (trial,) = trials(config(tmp_path, models=models, limits={"timeout": 9, "memory": "1G"}))
    assert trial.limits == Limits(3, 2**30, 2, None)


@pytest.mark.parametrize(("limits", "timeout"), [({}, 100), ({"timeout": 9}, 9), ({"timeout": 900}, 100)])
def test_a_budget_takes_the_place_of_the_default_timeout(tmp_path, limits, timeout):
    models = [{"family": "mesh", "sizes": 2, "limits": {"budget": 100}}]
    (trial,) = trials(config(tmp_path, models=models, limits=limits))
    assert trial.limits == Limits(timeout, budget=100)


def test_only_checkers_with_an_image_run_in_docker(tmp_path):
    path = config(
        tmp_path, runner="docker", checkers=["spin", "builtin", shell_tool("", "a"), shell_tool("", image="i")]
    )
    assert [trial.runner for trial in trials(path)] == ["docker", "local", "local", "docker"]
    assert [trial.runner for trial in trials(path, "local")] == ["local", "local", "local", "docker"]


def test_two_configs_of_one_name_are_refused_but_one_config_twice_is_not(tmp_path):
    one, other = config(tmp_path), config(tmp_path, "other.yaml", name="bench")
    assert len(read_configs([one, one])) == 1
    with pytest.raises(InputError, match="is named 'bench' too"):
        read_configs([one, other])


def test_every_change_that_matters_makes_another_job(tmp_path):
    (model := tmp_path / "m.yaml").write_text("rpnx: 1\nplaces: {a: 1}\n")
    base = {
        "models": [{"files": "m.yaml"}],
        "checkers": ["spin"],
        "properties": [{"name": "p", "ltl": "G tokens(a) > 0"}],
    }
    changes = [
        {},
        {"runner": "docker"},
        {"limits": {"timeout": 5}},
        {"limits": {"memory": "1G"}},
        {"limits": {"max-tokens": 5}},
        {"checkers": [{"checker": "spin", "options": {"search": "bfs"}}]},
        {"checkers": [{"checker": "spin", "without": "all"}]},
        {"checkers": [{"checker": "maude", "name": "spin"}]},
        {"properties": [{"name": "p", "ltl": "G tokens(a) > 1"}]},
        {"properties": [{"name": "p", "ltl": "G tokens(a) > 0", "expect": "holds"}]},
        {"models": [{"files": "m.yaml", "capacity": "after"}]},
    ]
    seen = [ids(config(tmp_path, **base | change))[0] for change in changes]
    assert len(set(seen)) == len(changes)
    assert ids(config(tmp_path, **base, repetitions=2, skip_after_timeout=True))[0] == seen[0]
    model.write_text("# a comment\nrpnx: 1\nplaces: {a: 1}\n")
    assert ids(config(tmp_path, **base)) == seen[:1]
    model.write_text("rpnx: 1\nplaces: {a: 2}\n")
    assert ids(config(tmp_path, **base))[0] not in seen


def test_the_shipped_configs_need_no_file_outside_their_folder(tmp_path):
    shutil.copytree(shipped("configs"), tmp_path / "configs")
    experiments = read_configs(sorted(tmp_path.glob("configs/*.yaml")))
    assert [experiment.name for experiment in experiments] == ["families", "paper-ring", "smoke"]


def test_the_manual_s_examples_are_configs(tmp_path):
    whole, tools = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/benchmarking.md").read_text("utf-8"), re.DOTALL)
    for text, names in ((whole, {"maude", "spin", "spin-bfs"}), ("rpnx-bench: 1\n" + RING + tools, {"spin", "lola"})):
        (tmp_path / "c.yaml").write_text(text)
        assert {trial.checker.name for trial in trials(tmp_path / "c.yaml")} == names
