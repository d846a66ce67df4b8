import pytest
import yaml

from rpnx.frontends.reading.yaml_file import parse_yaml
from rpnx.ir.errors import InputError


@pytest.fixture(autouse=True, params=["libyaml", "python"])
def either_parser(request, monkeypatch):
    if request.param == "python":
        monkeypatch.delattr(yaml, "CBaseLoader", raising=False)


def value(text):
    return parse_yaml(text, "f").mapping(["a"])["a"]


def test_scalars_stay_text():
    words = ["no", "1.10", "007", "null", "~", "2001-01-01", "1:30"]
    assert [node.text() for node in value("a:\n" + "".join(f"- {word}\n" for word in words)).items()] == words


def test_typed_accessors():
    number, fraction, flag, word = value("a: [010, 1.5e2, True, drop]").items()
    assert (number.integer(), fraction.number(), flag.boolean(), word.choice(["drop"])) == (10, 150.0, True, "drop")
    assert (value("a:").items(), value("a:").pairs(), value("a:").text()) == ([], [], "")


@pytest.mark.parametrize("text", ["!t-enabled", "! t-enabled", "!(x == 1)", "!x < 1 & y > 2"])
def test_a_negation_is_not_lost_as_a_tag(text):
    assert value(f"# é水\na: {text}  # why\n").text() == text


def test_anchors_and_merges():
    base, derived = value("a: [&base {x: 1, y: 2}, {y: 3, <<: *base}]").items()
    assert (base.get("y").text(), derived.get("x").text(), derived.get("y").text()) == ("2", "1", "3")


@pytest.mark.parametrize(
    ("text", "place"),
    [("a: x + Z", (1, 8)), ('a: "\\"x\\" Z"', (1, 11)), ("a: >\n  x\n  y Z", (3, 5)), ("a: 水\n Z", (2, 2))],
)
def test_characters_are_found_inside_scalars(text, place):
    node = value(text)
    assert node.location_at(node.text().index("Z")) == ("f", *place)


LAUGHS = "a:\n- &l0 [x, x]\n" + "".join(f"- &l{i + 1} [*l{i}, *l{i}]\n" for i in range(50))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing", "f: the file is empty"),
        ("a: 1\na: 2", "f:2:1: the key 'a' is already in line 1"),
        ("aa: 1", "f:1:1: unknown key 'aa'; did you mean 'a'"),
        ("- a", "f:1:1: expected a mapping"),
        ("a: 1.5", "f:1:4: expected an integer, found '1.5'"),
        ("a: -1", "f:1:4: expected at least 0"),
        ("a: x -> #3", "f:1:9: YAML takes '#3' for a comment"),
        ("a: #3 -> x", "f:1:4: YAML takes '#3' for a comment"),
        ("a: []<> enabled", "f:1:6: not valid YAML.*in quotes"),
        ("a: !x & y", "in quotes"),
        ("```yaml\na: 1", "f:1:1: .*Markdown fence"),
        ("a:\xa01\nb: 2", "no-break space"),
        ('a: "\\x1c1"', "expected an integer"),
        ("a:\n\tb: 1", "f:2:1: .*not tabs"),
        ("a: !!python/object/apply:os.getcwd []", "f:1:4: YAML tags are not supported"),
        ("a: ! 'x'", "f:1:4: YAML tags are not supported"),
        ("a: 1\n---\na: 2", "f:3:1: a second YAML document"),
        ("a: \x07", "f:1:4: .*U\\+0007"),
        ('a: "\\UFFFFFFFF"', "not valid YAML"),
        ("a: &x [*x]", "f:1:8: no anchor"),
        ("a: " + "[" * 500, "nested more than"),
        (LAUGHS, "aliases stand for more than"),
    ],
    ids=lambda text: text[:20],
)
def test_errors_are_located(text, message):
    with pytest.raises(InputError, match=message):
        value(text).integer(0)


def test_a_required_key_must_be_there():
    with pytest.raises(InputError, match="f:1:1: the key 'b' is missing"):
        parse_yaml("a: 1", "f").mapping(["a"], required=["b"])
