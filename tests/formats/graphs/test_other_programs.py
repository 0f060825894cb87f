"""Graphs as yEd, Gephi, igraph and networkx save them."""

import networkx
import pytest

import weaklink
from tests.support import close, refusal
from weaklink import WeaklinkWarning

ENDS = {"terminals": ["a", "c"], "edge_reliability": 0.9}
ONE_WAY, TWO_WAY = close(0.81), close(1 - 0.19**2)


def ring(default, keys, data, node=""):
    nodes = "".join(f'<node id="{x}">{node}</node>' for x in "abcd")
    edges = "".join(
        f'<edge source="{a}" target="{b}">{data}</edge>' for a, b in ("ab", "bc", "cd", "da")
    )
    graph = f'<graph edgedefault="{default}">{nodes}{edges}</graph>'
    return f'<graphml xmlns:y="y">{keys}{graph}</graphml>'


def test_a_directed_attribute_in_graphml(write):
    key = '<key id="k" for="edge" attr.name="Directed"/>'
    write("n.graphml", ring("undirected", key, '<data key="k">true</data>'))
    assert weaklink.analyze("n.graphml", **ENDS).reliability == ONE_WAY
    assert weaklink.analyze("n.graphml", **ENDS, undirected=True).reliability == TWO_WAY
    write("n.graphml", ring("undirected", key, '<data key="k">maybe</data>'))
    assert "true or false" in refusal("n.graphml", **ENDS)


def test_a_directed_attribute_in_networkx():
    graph = networkx.DiGraph()
    networkx.add_cycle(graph, "abcd", directed=False)
    assert weaklink.analyze(graph, **ENDS).reliability == TWO_WAY
    networkx.add_cycle(graph := networkx.Graph(), "abcd", directed=True)
    assert "Use a DiGraph" in refusal(graph, **ENDS)


@pytest.mark.parametrize("ends", [("none", "none"), ("standard", "standard"), ("standard", "none")])
def test_lines_that_yed_does_not_draw_as_it_saves_them(write, ends):
    arrows = (
        '<data key="k"><y:PolyLineEdge><y:Arrows source="{}" target="{}"/></y:PolyLineEdge></data>'
    )
    write("n.graphml", ring("directed", '<key id="k" for="edge"/>', arrows.format(*ends)))
    with pytest.warns(WeaklinkWarning, match="--undirected"):
        assert weaklink.analyze("n.graphml", **ENDS).reliability == ONE_WAY
    assert weaklink.analyze("n.graphml", **ENDS, directed=True).reliability == ONE_WAY
    assert weaklink.analyze("n.graphml", **ENDS, undirected=True).reliability == TWO_WAY


def test_gephi_s_colours_and_weights_are_only_how_it_looks(write):
    colour = "".join(f'<data key="{x}">153</data>' for x in "rgb")
    write("n.graphml", ring("undirected", "", '<data key="weight">1.0</data>', colour))
    write(
        "n.csv",
        "Source,Target,Type,Id,Weight\n"
        + "".join(f"{a},{b},Undirected,{a},1\n" for a, b in ("ab", "bc", "cd", "da")),
    )
    for file in ("n.graphml", "n.csv"):
        found = weaklink.analyze(file, **ENDS)
        assert (found.reliability, found.weight) == (TWO_WAY, None)


def test_igraph_runs_the_words_of_a_key_together(write):
    edge = (
        "edge [ source 0 target 1 failureprobability 0.25 ] edge [ source 1 target 2 neverfails 1 ]"
    )
    write("n.gml", f"graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] {edge} ]")
    assert weaklink.analyze("n.gml", all_terminals=True).reliability == 0.75


def test_a_row_that_names_one_vertex_s_id_and_another_s_label(write):
    nodes = " ".join(
        f'node [ id {n} label "{x}" ]' for n, x in enumerate(("src", "2", "3", "load"))
    )
    edges = " ".join(f"edge [ source {a} target {b} ]" for a, b in ("01", "12", "13", "23"))
    given = {"with_files": [write("p.csv", "name,reliability\n2,0.5")], "edge_reliability": 1}
    given["terminals"] = ["src", "load"]
    write("n.gml", f"graph [ {nodes} {edges} ]")
    with pytest.warns(WeaklinkWarning, match="--names label"):
        assert weaklink.analyze("n.gml", **given).reliability == 1
    assert [weaklink.analyze("n.gml", **given, names=x).reliability for x in ("id", "label")] == [
        1,
        0.5,
    ]
