import csv
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weaklink
from tests.support import ROOT, close, refusal
from weaklink import InputError, WeaklinkWarning
from weaklink.errors import listening
from weaklink.model.digest import model_digest

PUMP = {"life": "exponential", "rate": "2 * lam", "mttr": 8}
LINE = {
    "name": "line",
    "time_unit": "h",
    "mission_time": 100,
    "parameters": {"lam": "1e-3 / 3"},
    "components": {
        "=1+1": PUMP | {"description": "@home"},
        "-x": {"life": "weibull", "shape": 1.125, "scale": 900, "location": -5, "copies": 2},
        "'+ü": {"reliability": "1 - lam^8"},
    },
    "network": {
        "terminals": ["t t", "@s"],
        "directed": True,
        "edges": [["t t", "u", "=1+1"], ["u", "v"], ["v", "@s", "-x"], ["t t", "@s", "'+ü"]],
    },
}
RICH = LINE | {
    "description": "Two\nlines <&>",
    "components": LINE["components"]
    | {
        "u": {"standby": ["one", "two"], "switch": 0.9},
        "one": PUMP,
        "two": PUMP | {"dormant_rate": 1e-5},
        "v": {"choices": {"A": {"reliability": 0.9}, "b": {"reliability": 0.8}}, "choice": "b"},
        "t t": PUMP,
    },
    "common_cause": {"pumps": {"members": ["=1+1", "t t"], "model": "beta", "beta": 0.1}},
    "network": LINE["network"] | {"vertices": {"u": " odd\x01", "t t": "Top", "t_t": ""}},
}


def loaded(source, **options):
    with listening(quietly=True):
        return weaklink.load(source, **options)


def test_graphml_is_the_same_model_even_by_way_of_networkx():
    model = loaded(RICH)
    weaklink.export(model, "n.graphml")
    graph = nx.read_graphml("n.graphml")
    assert graph.is_directed()
    assert graph.edges["v", "_s"]["shape"] == 1.125
    nx.write_graphml(graph, "again.graphml")
    for source in ("n.graphml", "again.graphml", graph):
        again = loaded(source)
        assert (again.name, model_digest(again)) == ("line", model_digest(model))


def test_an_edit_of_the_graphml_counts(write):
    ends = {"terminals": ["a", "b"], "edge_reliability": 0.5}
    weaklink.export(write("n.csv", "from,to,reliability\na,b,0.75\na,b,"), "n.graphml", **ends)
    text = Path("n.graphml").read_text(encoding="utf-8")
    assert weaklink.analyze("n.graphml", edge_reliability=0).reliability == 0.75
    assert weaklink.analyze(write("n.graphml", text.replace("0.75", "0.5"))).reliability == 0.75
    assert "'weaklink_terminals' is not JSON" in refusal(write("n.graphml", text.replace("[", "")))


NAMES = st.text(
    st.characters(codec="utf-8") | st.sampled_from(" \r\n'\"=,;_"), min_size=1, max_size=4
)


@pytest.mark.filterwarnings("ignore:.* what it held is kept as")
@settings(max_examples=60)
@given(st.lists(NAMES, min_size=4, max_size=4, unique=True))
def test_any_name_survives_graphml_and_is_kept_or_refused_by_csv(names):
    a, b, link, label = names
    parts = {link: {"reliability": 0.5, "description": label}}
    network = {"edges": [[a, b, link]], "terminals": "all", "vertices": {a: label}}
    model = loaded({"components": parts, "network": network})
    weaklink.export(model, "n.graphml")
    assert model_digest(loaded("n.graphml")) == model_digest(model)
    with listening(quietly=True):
        try:
            weaklink.export(model, "n.csv")
        except InputError:
            assert any(name != name.strip() or not name.isprintable() for name in names)
        else:
            assert loaded("n.csv", all_terminals=True).structure.links == model.structure.links


def test_an_edge_list_gives_the_same_answer(command):
    with pytest.warns(WeaklinkWarning, match="--terminal 't t' --terminal @s --time 100. .*'lam'"):
        weaklink.export(LINE, "n.csv")
    found = command("analyze n.csv --terminal 't t' --terminal @s --time 100 --json").json
    assert found["failure_probability"] == close(weaklink.analyze(LINE).failure_probability)
    assert command("cuts n.csv --terminal 't t' --terminal @s -t 1 --json").json["count"] == 2
    with Path("n.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))] == ["-5"]
    assert {"rate (1/h)", "'=1+1", "''+ü"} <= set(cells)


def test_what_an_edge_list_cannot_hold_is_refused_by_name():
    with pytest.raises(InputError) as caught:
        weaklink.export(loaded(RICH), "n.csv")
    assert "vertices that can fail: 't t', 'u', 'v'" in str(caught.value)
    assert "common causes: 'pumps'" in str(caught.value)
    assert "the 'standby' of 'u'" in str(caught.value)
    timed = LINE["components"] | {"-x": {"life": "formula", "hazard": "lam * t"}}
    with pytest.raises(InputError, match="the hazard of '-x' uses: 'lam'"):
        weaklink.export(LINE | {"components": timed}, "n.csv")
    with pytest.raises(InputError, match="GraphML holds a network, and this model has 'paths'"):
        weaklink.export(ROOT / "examples/bridge.yaml", "n.graphml")
    assert list(Path().iterdir()) == []


TREE = {key: value for key, value in RICH.items() if key != "network"} | {
    "cuts": [["=1+1", "t t"], ["u", "v"], ["-x", "'+ü"]]
}


@pytest.mark.parametrize(
    "source", [TREE, *sorted(ROOT.glob("examples/*.yaml")), ROOT / "examples/overpressure.xml"]
)
def test_a_parts_list_leaves_its_own_model_as_it_is(source):
    model = weaklink.load(source)
    with pytest.warns(WeaklinkWarning, match="holds only the components"):
        weaklink.export(model, "p.csv")
    assert model_digest(weaklink.load(model, with_files=["p.csv"])) == model_digest(model)


def test_a_parts_list_completes_a_bare_structure():
    with pytest.warns(WeaklinkWarning, match=r"the common causes \('pumps'\)"):
        weaklink.export(TREE, "p.csv")
    again = weaklink.load(TREE | {"components": {}}, with_files=["p.csv"])
    assert model_digest(again) == model_digest(weaklink.load(TREE))
