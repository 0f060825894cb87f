"""Whatever the readers are given, they answer with a model or with faults that say where."""

import json
import random
import re
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import weaklink
from tests.support import ROOT
from weaklink.api.validating import starter
from weaklink.formats.model_file.reading import KEYS
from weaklink.formats.model_file.structure import NETWORK_KEYS
from weaklink.formats.model_file.writing import model_text
from weaklink.model import common_cause
from weaklink.model.fields import FIELDS
from weaklink.model.formula import parse
from weaklink.model.functions import FUNCTIONS, FormulaError
from weaklink.model.gates import kinds_by_key
from weaklink.model.life_kinds import KINDS
from weaklink.studies.sweep.setup import prepare_study

pytestmark = pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")

MODELS = [starter(kind) for kind in ("blocks", "gates", "network", "paths", "cuts")]
MODELS += [path.read_text("utf-8") for path in sorted((ROOT / "examples").glob("*.yaml"))]
MODELS += re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/dependence.md").read_text("utf-8"), re.S)
STUDY = """
model: [model.yaml]
vary: {sensor.copies: [2, 3], time: {from: 100, to: 1000, points: 3, scale: log}}
sample:
  base_rate: {distribution: lognormal, median: 1e-5, error_factor: 3}
  pump-b.shape: {distribution: triangular, low: 1, mode: 2, high: 3}
  pump-a.cost: {distribution: gamma, shape: 2, rate: 0.01}
samples: 10
seed: 1
set: {valve.reliability: 0.9}
between: [0, 100]
target: 90%
measures: [reliability, design_life, failure_rate]
"""
NUMBERS = ["0", "1", "2", "-1", "0.5", "1e-320", "1e308", "1e-400", "1e99999", "1e-99999", "50%"]
WORDS = [
    *NUMBERS,
    *("", "a", "t", "all", "true", "nan", "inf", "0,5", "1/0", "9^9^9^9", "a#1", "1.", "\u00b2"),
    *("beta", "mgl", "alpha", "phi", "share", "of.1", "choices.a", "loaded.life", "standby.1"),
    *("vary", "time", "with", "terminals", "age", "units", "linear", "uniform", "normal", "\x00"),
    *(*KEYS, *FIELDS, *KINDS, *common_cause.FIELDS, *NETWORK_KEYS),
    *(*kinds_by_key("blocks"), *kinds_by_key("gates")),
]
MARKS = [
    *"{}[]:,-?&*!|>'\"#%@`\\ \t\n\u00a0\u201c\u2212\u200b\u2028\ufeff\x85",
    "<<: ",
    "&x ",
    "*x",
]
MARKS += [
    "\n---\n",
    "\n  ",
    ": ",
    "- ",
    "!!str ",
    ",5",
    '"\\ud800"',
    '"\\U99999999"',
    "%YAML 9.9\n",
]

chances = st.integers(0, 2**32).map(random.Random)


def mistyped(text, chance):
    text = re.sub(r"(?m)^ *#.*\n", "", text)
    for _ in range(chance.randint(1, 3)):
        pieces = re.findall(r"[\w.]+|.|\n" if chance.random() < 0.7 else r".*\n|.+", text) or [""]
        at = chance.randrange(len(pieces))
        new = chance.choice([chance.choice(pool) for pool in (MARKS, WORDS, pieces, [""])])
        pieces[at] = chance.choice([new, new + pieces[at]])
        text = "".join(pieces)
    return text


def reshaped(text, chance):
    """Well-formed data, with a few of its keys and values replaced, moved or dropped."""
    data = json.loads(json.dumps(yaml.load(text, yaml.BaseLoader)))
    for _ in range(chance.randint(1, 3)):
        slots, pending = [], [data]
        for holder in pending:
            keys = list(holder) if isinstance(holder, dict) else range(len(holder))
            slots += [(holder, key) for key in keys]
            pending += [holder[key] for key in keys if not isinstance(holder[key], str)]
        if not slots:
            break
        (holder, key), (other, its) = chance.choice(slots), chance.choice(slots)
        word, moved = chance.choice(WORDS), json.loads(json.dumps(other[its]))
        value = chance.choice(
            [word, chance.choice(NUMBERS), moved, str(its), [], {}, [holder[key]]]
        )
        if isinstance(holder, dict) and chance.random() < 0.3:
            holder[chance.choice([word, str(its)])] = chance.choice([moved, word, "2"])
        elif chance.random() < 0.15:
            del holder[key]
        else:
            holder[key] = value
    return json.dumps(data, indent=1)


def check_model(name, text):
    Path(name).write_text(text, encoding="utf-8")
    found = weaklink.validate(name)
    assert found.valid == (not found.faults)
    last = len(text.splitlines()) + 1
    for fault in found.faults:
        assert fault.file == name
        assert fault.line is None or 1 <= fault.line <= last
        assert fault.message.endswith((".", "?"))
    if found.valid:
        assert model_text(weaklink.load(name), is_json=False)  # which reads back as the same


def check_study(name, text):
    Path("model.yaml").write_text(MODELS[0], encoding="utf-8")
    Path(name).write_text(text, encoding="utf-8")
    try:
        study, _ = prepare_study(name, (), None)
    except weaklink.WeaklinkError as error:
        assert str(error)
    else:
        assert study.points >= 1


def check_formula(text):
    values = {"a": Decimal("0.5"), "a-b": Decimal(3)}
    try:
        formula = parse(text, values)
    except FormulaError as error:
        assert str(error)
        return
    assert parse(formula.text, values).text == formula.text
    with suppress(FormulaError):
        assert set(formula.parameters) - set(values) or formula.value(values).is_finite()


def arithmetic(chance, depth=3):
    if not depth or chance.random() < 0.2:
        return chance.choice([*NUMBERS, "a", "a-b", "pi", "1e9000", "1e-9000", "9^9^3"])
    name = chance.choice(list(FUNCTIONS))
    count = chance.choice(FUNCTIONS[name].arguments[:3])
    given = [arithmetic(chance, chance.randrange(depth)) for _ in range(count)]
    return f"{name}({', '.join(given)})" if name[0].isalpha() else f"({name.join(given)})"


@given(chances)
def test_mistyped_yaml(chance):
    check_model("m.yaml", mistyped(chance.choice(MODELS), chance))


@given(chances)
def test_mistyped_json(chance):
    text = json.dumps(yaml.load(chance.choice(MODELS), yaml.BaseLoader), indent=1)
    check_model("m.json", mistyped(text, chance))


@given(chances)
def test_reshaped_models(chance):
    check_model("m.json", reshaped(chance.choice(MODELS), chance))


words = st.sampled_from(WORDS)
values = st.recursive(
    words, lambda x: st.lists(x, max_size=3) | st.dictionaries(words, x, max_size=4), max_leaves=12
)


@given(st.dictionaries(st.sampled_from(KEYS), values, max_size=4), values)
def test_generated_models(data, fields):
    check_model("m.yaml", yaml.safe_dump({"components": {"a": fields}} | data))


@given(st.text())
def test_any_text(text):
    check_model("m.yaml", text)
    check_model("m.json", text)
    check_formula(text)


@given(chances)
def test_mistyped_studies(chance):
    check_study("s.yaml", mistyped(STUDY, chance))


@given(chances)
def test_reshaped_studies(chance):
    check_study("s.json", reshaped(STUDY, chance))


@given(chances)
def test_formulas(chance):
    check_formula(text := arithmetic(chance))
    check_formula(mistyped(text, chance))


def test_what_is_mutated_is_valid(write):
    write("model.yaml", MODELS[0])
    assert prepare_study(write("s.yaml", STUDY), (), None)[0].points == 60
    assert all(weaklink.validate(write("m.yaml", text)).valid for text in MODELS)
