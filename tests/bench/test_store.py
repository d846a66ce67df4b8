import json

import pytest

from rpnx.bench import store
from rpnx.bench.records import KEYS
from rpnx.ir.errors import InputError
from tests.bench.setups import record, records
from tests.needs import ROOT


def test_a_record_survives_its_line(tmp_path):
    written = record(model='a"\n水', states=2**1000, bounds={"pool": 2, "tokens": None})
    with store.opened(tmp_path) as results:
        results.add(written, {})
        assert results.records() == [written]


@pytest.mark.parametrize(("cut", "left"), [(1, ["a", "b"]), (2, ["a"]), (100, ["a"])])
def test_a_torn_last_line_is_mended(tmp_path, cut, left):
    (tmp_path / store.RECORDS).write_bytes((record(model="a").line() + record(model="b").line())[:-cut])
    with store.opened(tmp_path) as results:
        results.reconcile({"e"}, lambda _: True)
        results.add(record(model="c"), {})
    assert [found["model"] for found in records(tmp_path)] == [*left, "c"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{", "not a record"),
        ('{"version": 2}', "version 1"),
        ('{"version": 1}', "lacks 'id'"),
        (json.dumps(record().document() | {"seconds": "1"}), "'seconds'"),
        (json.dumps(record().document() | {"seconds": float("nan")}), "'seconds'"),
    ],
)
def test_a_damaged_line_is_located_and_left_alone(tmp_path, line, cause):
    (path := tmp_path / store.RECORDS).write_bytes(content := record().line() + line.encode() + b"\n")
    with store.opened(tmp_path) as results, pytest.raises(InputError, match=rf"results\.jsonl:2: .*{cause}"):
        results.reconcile({"e"}, lambda _: False)
    assert path.read_bytes() == content


def test_stale_records_move_out_and_back_with_the_keys_of_later_releases(tmp_path):
    later = record(model="old").document() | {"energy": 5}
    (tmp_path / store.RECORDS).write_bytes(json.dumps(later).encode() + b"\n" + record(experiment="other").line())
    with store.opened(tmp_path) as results:
        assert results.reconcile({"e"}, lambda _: False) == 1
        assert [found.experiment for found in results.records()] == ["other"]
        assert records(tmp_path, store.SUPERSEDED) == [later]
        assert results.reconcile({"e"}, lambda found: found.model == "old") == 0
    assert records(tmp_path)[1:] == [later]
    assert records(tmp_path, store.SUPERSEDED) == []


@pytest.mark.parametrize("name", ["results.jsonl", "results.csv", "report.html", "results.tex", "results.md", "runs"])
def test_a_foreign_file_is_not_touched(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="not from rpnx bench"), store.opened(tmp_path):
        pass
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


def test_one_bench_at_a_time(tmp_path):
    with store.opened(tmp_path), pytest.raises(InputError, match="another rpnx bench"), store.opened(tmp_path):
        pass
    with store.opened(tmp_path) as results:
        assert results.records() == []


def test_the_manual_explains_every_key():
    manual = (ROOT / "docs/benchmarking.md").read_text("utf-8").partition("### Records")[2]
    assert [key for key in KEYS if f"`{key}`" not in manual] == []
