import subprocess
import sys

import pytest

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
