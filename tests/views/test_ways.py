import pytest

import weaklink
from tests.support import ROOT, tree
from weaklink.views.pages.ways import Ways


def lit(source, *events):
    model = weaklink.load(source)
    found = Ways(model).of(events)["lit"]
    return {x if isinstance(x, str) else model.structure.gates[x].name for x in found} - {None}


@pytest.mark.filterwarnings("ignore:.*static over-approximation")
@pytest.mark.parametrize(
    "file", ["cooling-2.yaml", "bridge.yaml", "booster-station.yaml", "computer.dft", "voter.yaml"]
)
def test_a_cut_set_reaches_the_top_and_needs_all_its_members(file):
    model = weaklink.load(ROOT / "examples" / file)
    ways, sets = Ways(model), weaklink.cuts(model).sets
    assert sets
    for events in (one.components for one in sets):
        assert model.structure.top in ways.of(events)["lit"]
        for spared in events:
            assert model.structure.top not in ways.of(set(events) - {spared})["lit"]


def test_one_copy_is_marked_and_fails_no_gate():
    cooling = ROOT / "examples/cooling-2.yaml"
    assert lit(cooling, "sensor#1") == {"sensor"}
    assert lit(cooling, "sensor#1", "sensor#3") == {"sensor", "no-control", "no-cooling"}


@pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")
def test_only_gates_under_the_top_are_lit():
    model = weaklink.load(ROOT / "examples/cooling-2.yaml", top="train-a")
    assert lit(model, "grid", "generator") == {"grid", "generator", "blackout", "train-a"}


def test_a_gate_that_occurs_anyway_is_not_on_the_way():
    model = tree({"sound": {"not": "b"}, "top": {"and": ["a", "sound"]}})
    assert lit(model, "a") == {"a", "top"}
    assert lit(model, "a", "b") == {"a", "b", "sound"}
