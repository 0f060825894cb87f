import json
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import weaklink
from tests.engine.solvers.test_networks import random_network
from tests.support import ANY, ROOT, tree, trees
from weaklink.model.digest import model_digest

pytestmark = pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")


def assert_round_trip(source, names=("m.yaml", "m.json")):
    for name in names:
        assert model_digest(weaklink.load(weaklink.export(source, name).file)) == model_digest(
            weaklink.load(source)
        )


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples").glob("*.*ml")), ids=lambda path: path.name
)
def test_the_examples(path):
    assert_round_trip(path)
    assert (
        json.loads(Path("m.json").read_text(encoding="utf-8")).keys()
        == yaml.safe_load(Path("m.yaml").read_text(encoding="utf-8")).keys()
    )


@settings(max_examples=60)
@given(trees(ANY) | st.builds(random_network, st.integers(0, 2**32)))
def test_random_models(model):
    assert_round_trip(model)


ODD = [
    "no",
    "010",
    "1e3",
    "<<",
    "~",
    "a: b",
    "#x",
    " pad ",
    "line\nbreak",
    "\x85\u2028",
    "😀",
    "*a",
    "all",
    "1",
]


@given(st.sampled_from(ODD) | st.text(st.characters(codec="utf-8"), min_size=1))
def test_any_text_stays_as_it_is(text):
    part = {"reliability": "0.99999999999999999999999", "description": text, "part": text}
    assert_round_trip({"description": text, "components": {text: part}, "cuts": [[text]]})
    assert yaml.safe_load(Path("m.yaml").read_text(encoding="utf-8"))["cuts"] == [[text]]


def test_a_shared_nested_gate_is_written_once(write):
    lines = [
        "components: {a: {reliability: 0.5}, b: {reliability: 0.5}}",
        "gates:",
        "  top: {or: [&g0 {and: [a, b]},",
    ]
    lines += [f"    &g{n} {{or: [*g{n - 1}, *g{n - 1}]}}," for n in range(1, 60)]
    assert_round_trip(write("shared.yaml", "\n".join([*lines, "    a]}"])), ["m.yaml"])


def test_nesting_that_yaml_cannot_hold_is_refused_and_writes_nothing():
    gate = "a"
    for _ in range(700):
        gate = {"or": [gate, "a"]}
    model = tree({"top": "a"}) | {"gates": {"top": gate}}
    with pytest.raises(weaklink.InputError, match="use JSON"):
        weaklink.export(model, "m.yaml")
    assert not list(Path().iterdir())
    assert_round_trip(model, ["m.json"])


@pytest.mark.parametrize(
    ("name", "words"), [("m.txt", "extension"), ("absent/m.yaml", "cannot be written")]
)
def test_places_that_cannot_be_written(name, words):
    with pytest.raises(weaklink.InputError, match=words):
        weaklink.export(tree({"top": "a"}), name)


def test_a_file_that_is_replaced_keeps_its_permissions(tmp_path):
    (file := tmp_path / "private.yaml").touch(mode=0o600)
    weaklink.export(ROOT / "examples/bridge.yaml", file)
    assert (file.stat().st_mode & 0o777, file.stat().st_size > 0) == (0o600, True)
