"""Files that the first release wrote keep their meaning, and a bench that it began is not measured again."""

import json
import shutil
from dataclasses import dataclass, field
from pathlib import Path

import pytest

import rpnx
from rpnx.bench.config import read_configs
from rpnx.bench.digests import digest
from rpnx.ir.techniques import TECHNIQUES
from tests.bench.setups import bench, lines, records
from tests.cli.shell import rpnx as run

STORED = Path(__file__).parent / "version-1"


@pytest.mark.parametrize(
    ("typed", "converted", "states"),
    [("source.yaml", "converted.yaml", 22), ("guarded.yaml", "guarded-converted.yaml", 3)],
)
def test_yaml_models(typed, converted, states):
    first, second = rpnx.load(STORED / typed), rpnx.load(STORED / converted)
    assert [(net.place, net.transition) for net in first.drawn_nets] == [
        (net.place, net.transition) for net in second.drawn_nets
    ]
    assert [(rule.when, rule.updates) for rule in first.rules] == [(rule.when, rule.updates) for rule in second.rules]
    assert [asked.formula for asked in first.properties] == [asked.formula for asked in second.properties]
    assert rpnx.states(second, checkers="builtin").states == states


def test_pnml_annotations_give_back_ids_names_labels_capacities_and_the_order_of_rules():
    model = rpnx.load(STORED / "pnml", capacity="after", surplus="drop")
    assert model == rpnx.load(STORED / "source.yaml")
    assert (model.name, list(model.rule)) == ("Läden & Lager", ["hire/fire", "close"])
    assert (model.net.place[" padded "].name, model.net.transition["pass"].label) == (" padded ", " on ")
    assert [place.capacity for place in rpnx.load(STORED / "largest-capacity.pnml").net.places] == [2147483647, None]


@pytest.mark.parametrize(("model", "file"), [("source.yaml", "simulated.json"), ("guarded.yaml", "checked.json")])
def test_traces_replay(model, file):
    saved = json.loads((STORED / file).read_text())
    choice = ["--result", "deadlock-free"] if "results" in saved else []
    done = run("simulate", STORED / model, "--replay", STORED / file, *choice, "--json")
    steps = (saved["results"][0]["trace"] if choice else saved)["steps"]
    assert done.returncode == 0
    assert [step["changes"] for step in json.loads(done.stdout)["steps"]] == [step["changes"] for step in steps]


def test_a_finished_bench_runs_nothing_again(tmp_path):
    folder = shutil.copytree(STORED / "results", tmp_path / "results")
    done = bench(STORED / "bench.yaml", "-o", folder)
    assert (done.returncode, done.stderr) == (0, "16 of 16 runs done already\n")
    assert lines(folder / "results.jsonl") == lines(STORED / "results/results.jsonl")
    assert "philosophers-3 | states | 568" in (folder / "results.md").read_text()


def test_an_interrupted_bench_makes_only_the_missing_run(tmp_path):
    *finished, missing = lines(STORED / "results/results.jsonl")
    (tmp_path / "results.jsonl").write_text("".join(f"{line}\n" for line in finished))
    assert bench(STORED / "bench.yaml", "-o", tmp_path).returncode == 0
    assert lines(tmp_path / "results.jsonl")[:-1] == finished
    now, then = records(tmp_path)[-1], json.loads(missing)
    assert now.keys() >= then.keys()
    assert [now[key] for key in ("id", "question", "states")] == [then[key] for key in ("id", "question", "states")]


def test_a_new_technique_changes_no_run(monkeypatch):
    monkeypatch.setitem(TECHNIQUES, "invented", "is newer than the records")
    (experiment,) = read_configs([STORED / "bench.yaml"], None)
    assert {job.id for job in experiment.jobs()} == {record["id"] for record in records(STORED / "results")}


def test_a_new_field_changes_a_digest_only_where_it_is_used():
    @dataclass(frozen=True)
    class Arc:
        place: str
        kind: str
        priority: int = 0
        weight: int = 1
        rates: tuple[int, ...] = field(default_factory=tuple)

    assert digest(Arc("p", "input")) == digest(rpnx.Arc("p", "input")) != digest(Arc("p", "input", priority=2))
