"""The JSON Schema says what the reader does."""

import json
import re
from itertools import product
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

import weaklink
from tests.support import ROOT
from weaklink.api.validating import starter
from weaklink.formats.model_file.reading import KEYS, STRUCTURES
from weaklink.formats.model_file.structure import NETWORK_KEYS
from weaklink.model import common_cause
from weaklink.model.fields import FIELDS, LIFE_FIELDS
from weaklink.model.gates import kinds_by_key
from weaklink.model.life_kinds import KINDS

SCHEMA = weaklink.schema()
DEFINED = SCHEMA["definitions"]
accepts = Draft7Validator(SCHEMA).is_valid

MODELS = [path.read_text("utf-8") for path in sorted((ROOT / "examples").glob("*.yaml"))]
MODELS += [starter(kind) for kind in STRUCTURES]
MODELS += [
    text
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("**/*.md"))]
    for text in re.findall(r"```yaml\n(.*?)```", path.read_text("utf-8"), re.DOTALL)
    if re.search(rf"^({'|'.join(STRUCTURES)}):", text, re.MULTILINE)
]


def test_it_is_a_schema_and_the_command_gives_it(command):
    Draft7Validator.check_schema(SCHEMA)
    assert command("schema").json == SCHEMA
    assert command("schema -o s.json").status == 0
    assert json.loads(Path("s.json").read_text()) == SCHEMA


@pytest.mark.parametrize("text", MODELS, ids=range(len(MODELS)))
def test_it_accepts_the_examples_and_the_docs(text):
    Draft7Validator(SCHEMA).validate(yaml.safe_load(text))


@pytest.mark.filterwarnings("ignore:.* what it held is kept as")
@pytest.mark.parametrize("output", ["out.yaml", "out.json"])
def test_it_accepts_what_export_writes(write, output):
    models = [weaklink.load(write("m.yaml", x)) for x in MODELS if "components:" in x]
    models.append(weaklink.load(ROOT / "examples/overpressure.xml"))
    models.append(weaklink.load(ROOT / "examples/metro-ring.csv", all_terminals=True))
    for model in models:
        weaklink.export(model, output)
        Draft7Validator(SCHEMA).validate(yaml.safe_load(Path(output).read_text("utf-8")))


@pytest.mark.parametrize(
    ("part", "keys"),
    [
        (SCHEMA, {*KEYS, "$schema"}),
        (DEFINED["component"], FIELDS),
        (DEFINED["mixture-part"], {"share", "life", *LIFE_FIELDS}),
        (DEFINED["loaded"], {"life", *LIFE_FIELDS}),
        (DEFINED["common-cause"], common_cause.FIELDS),
        (DEFINED["network"], NETWORK_KEYS),
        (DEFINED["block"], {*kinds_by_key("blocks"), "of", "description"}),
        (DEFINED["gate"], {*kinds_by_key("gates"), "of", "description"}),
    ],
)
def test_it_describes_each_key_of_the_reader(part, keys):
    assert part["properties"].keys() == set(keys)
    for one in part["properties"].values():
        described = DEFINED[one["$ref"].split("/")[-1]] if "$ref" in one else one
        assert described["description"].endswith(".")


def test_it_knows_each_life():
    assert DEFINED["field-life"]["anyOf"][0]["enum"] == [kind for kind in KINDS if kind]


@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"formula", "mixture"}))
def test_it_agrees_on_the_fields_of_each_life(kind):
    for names in product(*KINDS[kind].ways):
        whole = {name: 0.75 if name == "high" else 0.5 for name in names}
        variants = [whole, *({k: v for k, v in whole.items() if k != name} for name in names)]
        variants += [whole | {name: value} for name in LIFE_FIELDS for value in (0.6, -1)]
        for fields in filter(None, variants):
            model = {"components": {"a": fields | ({"life": kind} if kind else {})}, "blocks": "a"}
            # A formula's survival shares its name, and so its lack of a range.
            if fields.get("survival") != -1:
                assert accepts(model) == weaklink.validate(model).valid, fields


@pytest.mark.parametrize(
    "rest",
    [
        "",
        "blocks: a\ncuts: [[a]]",
        "blocks: a\ntop: a",
        "blocks: a\nmision_time: 5",
        "blocks: [a]",
        "blocks: {and: [a]}",
        "blocks: {series: []}",
        "blocks: {at_least: 1}",
        "blocks: {at_least: 0, of: [a]}",
        "gates: {t: {or: [a], and: [a]}}",
        "gates: {t: {or: [{not: [a, a]}]}}",
        "gates: {t: {constant: maybe}}",
        "paths: [a]",
        "network: {edges: [[s, t, a]]}",
        "network: {terminals: [s], edges: [[s, t, a]]}",
        "network: {terminals: all, edges: [[s, t, a, a]]}",
        "  b: 0.9\nblocks: b",
        "  b: {reliabilty: 0.9}\nblocks: b",
        "  b: {reliability: 99}\nblocks: b",
        "  b: {reliability: 0,99}\nblocks: b",
        "  b:\n    reliability: 0,99\nblocks: b",
        "  b: {life: weibul, shape: 1, scale: 1}\nblocks: b",
        "  b: {reliability: 1, copies: 1.5}\nblocks: b",
        "  b: {life: mixture, of: [{reliability: 1}]}\nblocks: b",
        "  b: {standby: [a], reliability: 1}\nblocks: b",
        "  b: {choices: {x: {standby: [a]}}}\nblocks: b",
        "blocks: a\ncommon_cause: {c: {members: [a], model: beta}}",
        "blocks: a\ncommon_cause: {c: {members: [a], model: mgl, beta: 0.1}}",
    ],
)
def test_both_reject_a_typical_mistake(write, rest):
    text = f"components:\n  a: {{reliability: 0.9, copies: 2}}\n{rest}"
    assert not accepts(yaml.safe_load(text))
    assert not weaklink.validate(write("m.yaml", text)).valid


def test_both_take_the_key_that_names_the_schema():
    model = {"$schema": "s.json", "components": {"a": {"life": "Exponential", "rate": "1%"}}}
    assert accepts(model | {"blocks": "a"})
    assert weaklink.validate(model | {"blocks": "a"}).valid
