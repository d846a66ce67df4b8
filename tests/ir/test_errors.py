import pytest

from rpnx import InputError, loads
from rpnx.ir.errors import correction, suggestion

KNOWN = ["arcs", "read", "inhibitor", "reset", "label", "renew", "name", "colour", "deadlock-free", "p1", "p2", "A"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("raed", "'read'"),
        ("arc", "'arcs'"),
        ("color", "'colour'"),
        ("inhibit", "'inhibitor'"),
        ("dedlock_free", "'deadlock-free'"),
        ("LABEL", "'label'"),
        ("a", "'A'"),
        ("P1", "'p1'"),
        ("p3", "'p2' or 'p1'"),
    ],
)
def test_a_slip_is_corrected(typed, meant):
    assert correction(typed, KNOWN) == f"; did you mean {meant}?"


@pytest.mark.parametrize("typed", ["rate", "guard", "delay", "weight", "priority", "time", "x", ""])
def test_another_word_is_not_taken_for_a_slip(typed):
    assert correction(typed, KNOWN) == ""


def test_without_a_near_word_a_few_are_listed():
    assert suggestion("rate", ["reset", "read"]) == "; there are 'read', 'reset'"
    assert suggestion("rate", [f"place{number}" for number in range(13)]) == ""
    with pytest.raises(InputError, match=r"unknown key 'real'; did you mean 'read'"):
        loads("rpnx: 1\nplaces: [a]\ntransitions: {t: {arcs: a ->, real: a}}")
