import pickle
import shutil
from dataclasses import replace

import pytest

from rpnx.frontends.formulas import parse_property
from rpnx.frontends.loading import input_files, load
from rpnx.ir.errors import InputError
from tests.frontends.pnml_samples import PAPER, label, loaded, net, pair, rule, saved

N1, N2, R1, R2 = (PAPER / f"{name}.pnml" for name in ("N1", "N2", "r1", "r2"))


def test_the_order_of_the_files_makes_no_difference():
    model = load([R2, str(N1), R1, R2])
    assert model == load([N1, R1, R2])
    assert (model.name, list(model.rule), model.warnings) == ("N1", ["r1", "r2"], ())


def test_a_folder_gives_its_model_files(tmp_path):
    for name in ("b b.PNML", "a.Yml", "c.xml", "._b.pnml", "notes.txt"):
        saved(tmp_path, pair(), name)
    saved(tmp_path, "<property-set/>", "LTL.xml")
    (tmp_path / "old.pnml").mkdir()
    assert [file.name for file in input_files([tmp_path])] == ["a.Yml", "b b.PNML", "c.xml"]
    with pytest.raises(InputError, match="holds no model"):
        input_files([tmp_path / "old.pnml"])


@pytest.mark.parametrize(
    ("paths", "options", "message"),
    [
        ([], {}, "no file"),
        (["a\0b"], {}, "not a file name"),
        ([R1], {}, r"r1.pnml:2: 'r1' is a rule, not a net"),
        ([N1, N2], {}, r"N2.pnml:3: this is a second net, after .*N1.pnml"),
        ([N1], {"parameters": {"M": 2}}, "no parameters, so 'M'"),
        ([N1], {"capacity": "during"}, "'during'"),
    ],
)
def test_refusals(paths, options, message):
    with pytest.raises(InputError, match=message):
        load(paths, **options)


def test_two_rules_of_one_name_are_refused(tmp_path):
    with pytest.raises(InputError, match="two rules are named 'r1'"):
        load([N1, R1, shutil.copy(R2, tmp_path / "r1.pnml")])


def test_options():
    assert (load([N1]).capacity, load([N1]).surplus) == ("before", "block")
    model = load([N1], capacity="after", surplus="drop")
    assert (model.capacity, model.surplus) == ("after", "drop")


LOOP = '<place id="p" initialMarking="1" capacity="1"/><transition id="t"/><arc source="t" target="p"/>'


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ("", "no places and no transitions"),
        ('<place id="p"/>', "no tokens"),
        ('<place id="p" initialMarking="2" capacity="1"/>', "above its capacity (place 'p')"),
        ('<place id="\xfc" initialMarking="1"/><place id="u\u0308"/>', "do not match"),
        (LOOP + '<arc source="p" target="t"/>', "before and after can differ"),
        (LOOP + '<arc source="p" target="t" type="reset"/>', "before and after can differ"),
    ],
)
def test_oddities_are_warned_of(tmp_path, body, warning):
    (given,) = loaded(tmp_path, net(body)).warnings
    assert warning in given


def test_the_capacity_rules_agree_on_a_read_arc(tmp_path):
    assert loaded(tmp_path, net(LOOP + f'<arc source="p" target="t">{label("type", "read")}</arc>')).warnings == ()


def test_a_rule_can_bring_the_transition_on_which_the_capacity_rules_differ(tmp_path):
    grow = saved(tmp_path, rule(("L", ""), ("R", LOOP + '<arc source="p" target="t"/>')), "grow.pnml")
    (warning,) = load([N1, grow]).warnings
    assert warning.endswith("(transition 't' of rule 'grow')")


def test_a_text_model_is_joined_by_pnml_rules():
    text = PAPER.parent / "paper-r1.yaml"
    model = load([R2, text], surplus="drop")
    assert (list(model.rule), model.properties, model.surplus) == (["r1", "r2"], load([text]).properties, "drop")
    with pytest.raises(InputError, match="second net"):
        load([text, N1])
    with pytest.raises(InputError, match="--net"):
        load([text], net="1")


def test_parameters_stay_with_the_model_for_later_formulas():
    model = pickle.loads(pickle.dumps(load([PAPER.parent / "production-line.yaml"], parameters={"M": 5})))
    typed = parse_property("invariant", "tokens(p1) <= 2*M", model)
    assert typed.formula == parse_property("invariant", "tokens(p1) <= 10", model).formula
    assert model == replace(model, parameters={})
    assert hash(model) == hash(replace(model, parameters={}))
