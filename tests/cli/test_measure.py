import csv
import json
import math
import re
from fractions import Fraction

import pytest

from rpnx.cli.ranges import numbers_in
from tests.cli import shell
from tests.needs import require_checker

MODEL = """
rpnx: 1
parameters: {N: 1, R: 0.5}
places: {a: N}
transitions:
  "=<b>go": {arcs: a ->, rate: R}
measures: [{name: "=<b>life", time-to: deadlock}]
"""


@pytest.fixture
def rpnx(tmp_path):
    (tmp_path / "m.yaml").write_text(MODEL)
    return lambda line: shell.rpnx(*line.split(), cwd=tmp_path)


def test_json_has_the_measures_in_the_order_asked(rpnx):
    done = rpnx(
        "measure m.yaml --time-to false --probability deadlock --steady deadlock --within 2 --set R=0.25 --json"
    )
    found = json.loads(done.stdout)["results"]
    assert [each["measure"] for each in found] == ["time-to false", "probability deadlock within 2", "steady deadlock"]
    assert [each["value"] for each in found] == ["infinite", pytest.approx(1 - math.exp(-0.5)), 1]
    assert done.returncode == 0 and all(each["runs"] for each in found)


def test_a_sweep_gives_a_table_a_csv_file_and_a_plot(rpnx, tmp_path):
    done = rpnx("measure m.yaml --set N=1..2 --set R=0.5,2 --csv m.csv --html m.html")
    assert re.fullmatch(r"N R =<b>life 1 0.5 2.0* 1 2 0.50* 2 0.5 4.0* 2 2 1.0*", " ".join(done.stdout.split()))
    rows = list(csv.DictReader((tmp_path / "m.csv").read_text().splitlines()))
    assert [(row["measure"], float(row["value"])) for row in rows] == [
        ("'=<b>life", pytest.approx(n)) for n in (2, 0.5, 4, 1)
    ]
    page = (tmp_path / "m.html").read_text()
    assert page.count("<circle") == 4 and page.count("<polyline") == 2 and "<b>life" not in page


def test_no_measure_is_lost_to_another_of_the_same_name(rpnx, tmp_path):
    each = (f"{{name: done within a while, probability: {goal}, within: 2}}" for goal in ("deadlock", "true"))
    (tmp_path / "m.yaml").write_text(MODEL.replace('{name: "=<b>life", time-to: deadlock}', ", ".join(each)))
    assert re.search(r"a while +0.632120.*\n.*a while \(2\) +1", rpnx("measure m.yaml").stdout)


def test_a_range_of_times(rpnx):
    lines = rpnx("measure m.yaml --probability deadlock --within 0..4:2").stdout.splitlines()
    assert [line.split()[0] for line in lines] == ["within", "0", "2", "4"] and "0.632120" in lines[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("measure m.yaml --set R=0", "m.yaml:6:3: transition '=<b>go' has the rate 0"),
        ("measure m.yaml --set N=0.5", "here a whole number is needed"),
        ("measure m.yaml --set N=3..1", "does not go upwards"),
        ("measure m.yaml --within 3", "bears on probabilities alone"),
        ("measure m.yaml --with spin", "'spin' takes no measures"),
        ("measure m.yaml --csv m.yaml", "input"),
        ("check m.yaml --set N=1..2", "a range is for `rpnx measure`"),
        ("translate m.yaml --to spin --steady deadlock", "prism can"),
        ("translate m.yaml --to prism --set N=3000000000", "PRISM's integers end at"),
    ],
)
def test_bad_input(rpnx, arguments, message):
    done = rpnx(arguments)
    assert done.returncode == 2 and message in done.stderr


def test_the_prism_file_holds_the_properties_that_storm_answers(rpnx, tmp_path):
    require_checker("storm")
    import stormpy

    assert rpnx("translate m.yaml --to prism --set N=3 -o m.prism").returncode == 0
    (asked,) = re.findall(r"//   (R.*)", (tmp_path / "m.prism").read_text())
    program = stormpy.parse_prism_program(tmp_path / "m.prism", prism_compatibility=True)
    found = stormpy.model_checking(stormpy.build_model[float](program), stormpy.parse_property(asked, program))
    assert found.get_value(0) == pytest.approx(6)


def test_a_range_with_a_decimal_number_has_no_integers():
    assert [type(number) for number in numbers_in("2.5,3", "--set")] == [Fraction, Fraction]


def test_a_bench_takes_measures_with_expected_values(rpnx, tmp_path):
    (tmp_path / "b.yaml").write_text(
        "rpnx-bench: 1\ncheckers: [builtin, smt]\nmodels: [files: m.yaml]\n"
        "properties: [{time-to: deadlock, expect: 2}, {probability: deadlock, within: 2, expect: 0.7}]\n"
    )
    for _ in range(2):
        assert rpnx("bench b.yaml --runner local -o out").returncode == 1
    records = [json.loads(line) for line in (tmp_path / "out/results.jsonl").read_text().splitlines()]
    outcomes = sorted((each["verdict"], each["as_expected"]) for each in records if each["checker"] == "builtin")
    assert len(records) == 4 and outcomes == [("measured", False), ("measured", True)]
    assert "0.632120" in (tmp_path / "out/results.md").read_text()
