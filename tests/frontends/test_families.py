import subprocess
import sys

import pytest

from rpnx.bench.experiment import Instance
from rpnx.frontends.families import FAMILIES
from rpnx.frontends.loading import load
from rpnx.ir.errors import InputError
from tests.needs import SHARED, needs_shared


def content(model):
    def nodes(net):
        return {*net.places, *net.transitions}

    return model.net, {rule.name: [*map(nodes, (rule.left, rule.right, *rule.nacs))] for rule in model.rules}


@needs_shared
@pytest.mark.parametrize("size", [2, 7])
@pytest.mark.parametrize("family", ["ring-r1", "ring-r2", "workers", "mesh", "philosophers"])
def test_a_family_is_the_shared_one(family, size, tmp_path):
    subprocess.run([sys.executable, SHARED / "tools/families.py", family, str(size), tmp_path], check=True)
    assert content(FAMILIES[family](size)) == content(load([tmp_path]))


def test_the_production_line_scales_with_its_parameter():
    model = FAMILIES["production-line"](7)
    assert (model.name, model.net.place["p1"].tokens, len(model.rules)) == ("production-line-7", 14, 4)


@pytest.mark.parametrize(("family", "size"), [*((family, 0) for family in FAMILIES), ("philosophers", 1)])
def test_too_small_a_size_is_refused(family, size):
    with pytest.raises(InputError, match=f"{family} begins at size"):
        FAMILIES[family](size)


def test_a_bench_knows_each_family_by_the_digest_that_the_first_release_gave_it():
    released = {
        "ring-r1": "f97b0e64fcf8dfcb",
        "ring-r2": "fe7f138c162c498c",
        "workers": "f8c775e58e7d0093",
        "mesh": "028a4439e5b6ed13",
        "philosophers": "d32a4b39c44cb498",
        "production-line": "4fc15af290f0c421",
    }
    assert {family: Instance.of(member(4), "").content for family, member in FAMILIES.items()} == released
