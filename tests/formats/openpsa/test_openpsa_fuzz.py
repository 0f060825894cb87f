"""A damaged file gives a model or a clear error, and its notes never change its answer."""

import random
import re
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import weaklink
from tests.openpsa_models import random_model, without_notes
from tests.support import ROOT, close
from weaklink.formats.openpsa.export import open_psa_text

pytestmark = pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")

VALUES = ["", " ", "0", "1", "2", "3", "0.5", "-1", "1e999", "1e-999", "NaN", "9^9^9", "0,5", "٣"]
VALUES += ["true", "all", "t", "a.b", "`", "private", "years", "m.xml", "\\uD800", "MGL", "beta"]
TAGS = ["and", "or", "not", "xor", "iff", "atleast", "cardinality", "switch", "case", "bin", "pi"]
TAGS += ["pow", "mod", "GLM", "event", "true", "mission-time", "define-component", "factor"]
SCRAPS = ["<", ">", "&", '"', "&#0;", "&x;", "<!--", "]]>", "<?xml ?>", "\n", "é", "<xi:include/>"]


@cache
def sample(number):
    if number == 0:
        return (ROOT / "examples/overpressure.xml").read_text(encoding="utf-8")
    return open_psa_text(weaklink.load(random_model(random.Random(number))))


def edited(text, chance):
    """Still XML."""
    root = ElementTree.fromstring(text)
    for _ in range(chance.choice([1, 1, 2, 4])):
        pairs = [(parent, child) for parent in root.iter() for child in parent]
        parent, element = chance.choice(pairs)
        other = chance.choice(
            [x for _, x in pairs if x.tag == element.tag or chance.random() < 0.02]
        )
        match chance.randrange(7):
            case 0:
                parent.remove(element)
            case 1:
                parent.append(ElementTree.fromstring(ElementTree.tostring(other)))
            case 2:
                element.tag = chance.choice([*TAGS, chance.choice(pairs)[1].tag])
            case 3:
                element.attrib = dict(other.attrib)
            case _:
                key = chance.choice(
                    [*element.attrib, *element.attrib, "value", "min", "role", "unit"]
                )
                element.set(key, chance.choice([*VALUES, *other.attrib.values()]))
    return ElementTree.tostring(root, encoding="unicode")


def answer(text):
    Path("m.xml").write_text(text, encoding="utf-8")
    try:
        return weaklink.analyze("m.xml", 100).failure_probability
    except weaklink.WeaklinkError as error:
        assert "m.xml" in str(error)
        return None


@given(st.integers(0, 20), st.integers(0, 2**32))
def test_edits(number, seed):
    chance = random.Random(seed)
    for _ in range(3):
        text = edited(sample(number), chance)
        if (found := answer(text)) is not None:
            root = ElementTree.fromstring(text)
            for element in root.iter():
                element[:] = [child for child in element if child.tag != "attributes"]
            assert answer(ElementTree.tostring(root, encoding="unicode")) == close(found, 1e-9)


@given(st.integers(0, 20), st.integers(0, 2**32))
def test_damage(number, seed):
    chance, text = random.Random(seed), sample(number)
    pieces = re.split(r'(?=[<>"])', chance.choice([text, without_notes(text)]))
    start = chance.randrange(len(pieces))
    pieces[start : start + chance.choice([0, 1, 2, 10_000])] = chance.choices(SCRAPS + pieces, k=2)
    found = answer("".join(pieces))
    assert found is None or 0 <= found <= 1
