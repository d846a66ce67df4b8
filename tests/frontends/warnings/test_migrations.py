import pytest

from rpnx import loads
from tests.cli.shell import rpnx

MODEL = """rpnx: 1
parameters: {SAFE: 0}
places: {p1: 1, p2: 1, p3: 0, p4: 0}
rules:
  change:
    delete: {p1: 0, p2: 0, p3: 0, p4: 0}
    create: {s1: 0, s2: 0}
"""
PARTIAL = "    update: {s1: p1, s2: p3}\n"


@pytest.mark.parametrize("command", [["info"], ["check", "--with", "builtin"]])
def test_places_that_must_silently_be_empty_are_named(tmp_path, command):
    (tmp_path / "m.yaml").write_text(MODEL + PARTIAL + "    when: SAFE == 0 | p1 + p2 + p3 + p4 == 0\n")
    assert (
        "m.yaml:5:3: rule 'change' carries over the tokens of 'p1' and 'p3', "
        "but applies only while 'p2' and 'p4', which it also deletes, are empty"
    ) in rpnx(*command, "m.yaml", cwd=tmp_path).stderr


def test_a_guard_excuses_only_the_places_that_it_wants_empty():
    (warning,) = loads(MODEL + PARTIAL + "    when: p2 == 0 & p4 - p1 == 0\n").warnings
    assert "only while 'p4', which it also deletes, is empty" in warning


@pytest.mark.parametrize(
    "rest",
    [
        "",
        "    update: {s1: p1, s2: p3 + 0 * p2 + 0 * p4}\n",
        PARTIAL + "    when: p1 > 0 & p2 + p4 == 0\n",
        PARTIAL + "surplus: drop\n",
    ],
)
def test_a_rule_that_says_what_it_means_gets_no_warning(rest):
    assert loads(MODEL + rest).warnings == ()


MACHINE = """rpnx: 1
places: {ok: 1, failed: 0, work: 3}
transitions: {fail: ok -> failed}
rules:
  replace:
    delete: {ok: 0, failed: 1, work: 0, fail: ok -> failed}
    create: {spare: 0}
    update: {spare: work}
"""


def test_a_place_is_plainly_empty_if_the_rule_says_where_its_token_has_gone():
    assert loads(MACHINE).warnings == ()
    (warning,) = loads(MACHINE.replace("failed: 1", "failed: 0")).warnings
    assert "only while 'ok' and 'failed'" in warning
