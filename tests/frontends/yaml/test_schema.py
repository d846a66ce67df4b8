import json

import pytest
import yaml
from jsonschema import Draft7Validator

from rpnx.frontends.yaml import catalogue, declarations, properties, reader
from tests.cli import shell
from tests.needs import ROOT

SCHEMA = json.loads((ROOT / "rpnx/frontends/yaml/schema.json").read_text(encoding="utf-8"))
MODELS = [
    path
    for folder in ("examples", "rpnx/frontends/families", "benchmarks/models")
    for path in sorted((ROOT / folder).glob("*.yaml"))
]


def as_an_editor_reads(text):
    return json.loads(json.dumps(yaml.safe_load(text)))


def test_the_command_prints_a_valid_schema():
    Draft7Validator.check_schema(SCHEMA)
    assert json.loads(shell.rpnx("schema").stdout) == SCHEMA


@pytest.mark.parametrize("path", MODELS, ids=lambda path: str(path.relative_to(ROOT)))
def test_every_model_of_the_project_fits(path):
    Draft7Validator(SCHEMA).validate(as_an_editor_reads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    "text",
    [
        "place: [a]",
        "places: {a: {token: 1}}",
        "places:\n  for i in 1..2: {a$i: {token: 1}}",
        "transitions: {t: a b}",
        "transitions: {t: {arcs: a -> b, renew: flip}}",
        "rules: {r: {remove: [a]}}",
        "patterns: {p: {create: [a]}}",
        "properties: [live]",
        "properties: [{ltl: G enabled, fair: very}]",
    ],
)
def test_slips_do_not(text):
    assert not Draft7Validator(SCHEMA).is_valid(as_an_editor_reads(f"rpnx: 1\n{text}"))


def test_it_has_the_keys_that_the_reader_has():
    parts = SCHEMA["definitions"]
    place, transition, asked = (parts[name]["anyOf"][1]["properties"] for name in ("place", "transition", "property"))
    assert SCHEMA["properties"].keys() == set(reader.KEYS)
    assert {*place, *transition} == set(declarations.DECLARATION_KEYS)
    assert parts["rules"]["additionalProperties"]["properties"].keys() == set(catalogue.RULE_KEYS)
    assert parts["patterns"]["additionalProperties"]["properties"].keys() == set(catalogue.PATTERN_KEYS)
    assert asked.keys() == set(properties.PROPERTY_KEYS)
