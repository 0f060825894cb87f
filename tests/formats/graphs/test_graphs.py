import math
import sqlite3
from contextlib import closing
from pathlib import Path

import networkx as nx
import pytest

import weaklink
from tests.support import ROOT, close, refusal

# Two links from Oslo to Bergen, one on to a second Bergen, and a loop.
GRAPHML = """<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="l" for="node" attr.name="label"/><key id="r" for="edge" attr.name="reliability"/>
<graph edgedefault="undirected">
<node id="0"><data key="l">Oslo</data></node>
<node id="1"><data key="l">Bergen</data></node>
<node id="2"><data key="l">Bergen</data></node>
<edge source="0" target="1"/><edge source="1" target="0"/>
<edge source="1" target="2"><data key="r">0.5</data></edge><edge source="2" target="2"/>
</graph></graphml>
"""
GML = """# the same
graph [ label "A [net]"
  node [ id 0 label "Osl&#111;" graphics [ x 1 ] ]
  node [ id 1 label "Bergen" ] node [ id 2 label "Bergen" ]
  edge [ source 0 target 1 ] edge [ source 1 target 0 ]
  edge [ source 1 target 2 Reliability 0.5 ] edge [ source 2 target 2 ]
]"""
CSV = "Links;;\n\nSource;Target;Reliability\nOslo;1;\n1;Oslo;\n1;2;0,5\n2;2;\n"
ENDS = {"terminals": ["Oslo", 2], "edge_reliability": 0.9}


@pytest.mark.parametrize(
    ("name", "text"), [("n.graphml", GRAPHML), ("n.xml", GRAPHML), ("n.gml", GML), ("n.csv", CSV)]
)
def test_each_format(write, name, text):
    found = weaklink.importance(write(name, text), **ENDS)
    assert found.reliability == close(0.495)
    assert list(found.components) == ["1--2", "1--Oslo", "1--Oslo/2", "2--2"]
    assert weaklink.analyze(name, **ENDS, node_reliability="50%").reliability == close(0.495 / 8)


def test_networkx():
    graph = nx.MultiGraph([(0, 1), (0, 1, {"life": "exponential", "mean": 2}), (1, 2)])
    graph.nodes[1].update(reliability=0.5, shape="ellipse")
    found = weaklink.analyze(graph, 0, terminals=[0, 2], edge_reliability=0.9)
    assert found.reliability == close(0.45)
    ring = nx.cycle_graph(3, nx.DiGraph)
    assert weaklink.analyze(ring, terminals=[0, 2], edge_reliability=0.5).reliability == 0.25
    grid = nx.grid_2d_graph(2, 2)
    assert (
        weaklink.analyze(grid, terminals=[(0, 0), (1, 1)], node_reliability=0.5).reliability
        == 0.1875
    )


def test_directions(write):
    write("n.csv", "from,to\na,b\nc,b\na,c\n")
    ends = {"terminals": ["a", "c"], "edge_reliability": 0.5}
    assert weaklink.analyze("n.csv", **ends).reliability == 0.625
    assert weaklink.analyze("n.csv", **ends, directed=True).reliability == 0.5
    write("n.csv", "from,to,directed\na,b,yes\nc,b,no\na,c,true\n")
    assert weaklink.analyze("n.csv", **ends).reliability == 0.625
    mixed = GRAPHML.replace('source="1" target="2"', 'source="2" target="1" directed="true"')
    with pytest.warns(weaklink.WeaklinkWarning, match="not connected to '2'"):
        assert weaklink.analyze(write("n.graphml", mixed), **ENDS).reliability == 0


def test_a_keys_default(write):
    text = GRAPHML.replace('"reliability"/>', '"reliability"><default>0.8</default></key>')
    assert weaklink.analyze(write("n.graphml", text), **ENDS).reliability == close(0.48)


def test_an_own_chance_replaces_a_default_one(write):
    key = '<key id="f" attr.name="failure_probability" for="edge"><default>0.2</default></key>'
    text = GRAPHML.replace("<graph ", f"{key}<graph ")
    assert weaklink.analyze(write("n.graphml", text), **ENDS).reliability == close(0.48)
    graph = nx.Graph(
        [(0, 1), (1, 2, {"failure_probability": 0.5})], edge_default={"reliability": 0.1}
    )
    assert weaklink.analyze(graph, terminals=[0, 2], edge_reliability=1).reliability == close(0.05)


@pytest.mark.parametrize("missing", ["NaN", "NA", "n/a"])
def test_a_missing_value_takes_the_default(write, missing):
    text = CSV.replace("Oslo;1;", f"Oslo;1;{missing}")
    assert weaklink.analyze(write("n.csv", text), **ENDS).reliability == close(0.495)


def test_a_gml_edge_has_its_own_direction(write):
    text = GML.replace("source 1 target 0", "source 1 target 0 directed 1")
    assert weaklink.analyze(write("n.gml", text), **ENDS).reliability == close(0.45)


def test_a_label_drawn_in_yed(write):
    drawn = '<data key="d6"><y:ShapeNode><y:NodeLabel>Oslo</y:NodeLabel></y:ShapeNode></data>'
    text = GRAPHML.replace('<data key="l">Oslo</data>', drawn)
    assert weaklink.analyze(write("n.graphml", text), **ENDS).reliability == close(0.495)


def test_a_terminal_that_is_an_id_and_another_label_is_warned_of():
    nx.write_gml(nx.path_graph([1, 2, 3]), "n.gml")
    with pytest.warns(weaklink.WeaklinkWarning, match="'1' is taken as an id.*give '0'"):
        weaklink.load("n.gml", terminals=[1, 3], edge_reliability=0.5)


def test_links_and_vertices_may_both_be_numbered(write):
    write("n.csv", "name,from,to,reliability\n1,1,2,0.5\n7,2,3,0.5")
    assert list(weaklink.importance("n.csv", all_terminals=True).components) == ["link 1", "link 7"]


def test_order_and_spelling_of_parallel_links_make_no_revision(write):
    rows = ["a,b,0.5,east", "a,b,0.5,west", "a,b,0.6,"]
    made = []
    for own in (rows, rows[::-1], [rows[0].replace("0.5", "5e-1"), *rows[1:]]):
        write("n.csv", "\n".join(["from,to,reliability,label", *own]))
        made.append(weaklink.commit("n.csv", all_terminals=True).created)
    assert made == [True, False, False]


def test_links_of_one_name_are_one_component(write):
    write("n.csv", "from,to,name,reliability\na,b,duct,0.9\na,b,duct,\n")
    with pytest.warns(weaklink.WeaklinkWarning, match="fail together"):
        assert weaklink.analyze("n.csv", all_terminals=True).reliability == close(0.9)


@pytest.mark.parametrize(
    "column", ["reliabilty", "unavailability", "rate", "failure rate", "shape", "mu", "outage_rate"]
)
def test_a_column_that_is_not_read_is_warned_of(write, column):
    with pytest.warns(weaklink.WeaklinkWarning, match=r"n\.csv:2: .* was not read"):
        weaklink.load(
            write("n.csv", f"from,to,{column}\na,b,0.5"), all_terminals=True, edge_reliability=1
        )


@pytest.mark.parametrize(
    ("name", "text", "options", "words"),
    [
        (
            "n.gml",
            GML,
            {"terminals": ["Oslo", "Bergen"]},
            "label of 2 vertices. Give one's id: '1', '2'",
        ),
        ("n.gml", GML, {"terminals": ["Olso", 2]}, "Did you mean 'Oslo'?"),
        ("n.gml", GML, {"terminals": ["Oslo", 0]}, "'0' is given twice"),
        ("n.gml", GML, {"terminals": ()}, "--all-terminals"),
        ("n.gml", GML, {"edge_reliability": None}, "n.gml:5: the link from '0' to '1' has no"),
        ("n.gml", GML, {"edge_reliability": 90}, "--edge-reliability is '90'"),
        ("n.gml", GML.replace("0.5", "1.5"), {}, "n.gml:6: the reliability of component '1--2'"),
        ("n.gml", GML[:-1], {}, "the file ends"),
        ("n.gml", GML + "]", {}, "n.gml:7: not valid GML"),
        ("n.gml", GML.replace("target 1", "target 7"), {}, "the end '7', which is not a vertex"),
        ("n.gml", GML.replace("id 2", "id 1"), {}, "already a vertex '1'"),
        (
            "n.graphml",
            GRAPHML.replace("<edge ", "<hyperedge/><edge "),
            {},
            "n.graphml:8: hyperedges",
        ),
        ("n.graphml", GRAPHML.replace("Oslo</data>", "Oslo</data><graph/>"), {}, "nested graphs"),
        ("n.graphml", GRAPHML.replace(' target="0"', ""), {}, "has no 'target'"),
        ("n.gml", GML.replace("0.5", "0.5 Reliability 1"), {}, "n.gml:6: this edge has 'Rel"),
        ("n.csv", "from,to,name,copies\na,b,x,3\na,b,x,1", {}, "its copies was '3'"),
        ("n.csv", "from,till\na,b", {}, "one pair of columns"),
        ("n.csv", "from,to\na,", {}, "n.csv:2: the link needs both"),
        (
            "n.csv",
            "from,to,name,reliability\na,b,x,1\nb,c,x,0",
            {},
            "n.csv:3: the link 'x' is listed",
        ),
    ],
)
def test_what_is_refused(write, name, text, options, words):
    assert words in refusal(write(name, text), **ENDS | options)


def model(edges, terminals=("s", "t"), **more):
    parts = {"pump": {"reliability": 0.9}, "pipe": {"reliability": 0.8}}
    return {"components": parts, "network": {"edges": edges, "terminals": terminals, **more}}


LINE = [["s", "pump", "pipe"], ["pump", "t"]]


@pytest.mark.parametrize(
    ("given", "options", "words"),
    [
        (model([["s", "t", "pipa"]]), {}, "Did you mean 'pipe'?"),
        (model([*LINE, ["s", "t", "pump"]]), {}, "'pump' is both a vertex and a link's component"),
        (model([["s"]]), {}, "an edge is [from, to, component]"),
        (model(LINE, ["s"]), {}, "two or more terminals"),
        (model(LINE, "s"), {}, "unless it is 'all'"),
        (model(LINE, directed="maybe"), {}, "true or false"),
        (model(LINE, terminal="s"), {}, "Did you mean 'terminals'?"),
        (model(LINE), {"edge_reliability": 0.9}, "--edge-reliability is for reading"),
        (model(LINE), {"top": "x"}, "this model has 'network'"),
        (ROOT / "examples/bridge.yaml", {"all_terminals": True}, "terminals belong to a network"),
    ],
)
def test_invalid_networks(given, options, words):
    assert words in refusal(given, **options)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (
            model([*LINE, ["s", "pmup"], ["pmup", "t"]]),
            "'pmup' is no component.*Did you mean 'pump'",
        ),
        (model([*LINE, ["s", "Hub"], ["hub.", "t"]]), "'Hub' and 'hub.' are spelt almost alike"),
        (model(LINE, "all", directed=True), "'s', which comes first, is its source"),
    ],
)
def test_warnings(given, words):
    with pytest.warns(weaklink.WeaklinkWarning, match=words):
        weaklink.load(given)


def test_a_network_is_stored_as_edge_rows(write, command):
    options = "--terminal Oslo --terminal 2 --edge-reliability 0.9"
    assert command(f"commit {write('n.gml', GML)} {options}").status == 0
    assert not command(f"commit {write('n.graphml', GRAPHML)} {options} --json").json["created"]
    assert command("analyze n --json").json["reliability"] == close(0.495)
    assert command("analyze n --edge-reliability 0.5 --json").json["reliability"] == 0.375
    assert "n@1, connecting Oslo with Bergen" in command("cuts n --terminal Oslo --terminal 1").out
    weaklink.commit(model(LINE, ["s", "t"], directed=True), "n")
    assert [r.reliability for r in weaklink.history("n").revisions] == [close(0.495), close(0.72)]
    with closing(sqlite3.connect("weaklink.db")) as store:
        assert store.execute("SELECT count(*), count(component) FROM edges").fetchone() == (6, 5)
        store.executescript("UPDATE edges SET target = source WHERE component = 'pipe'")
    assert "damaged" in command("analyze n").err


def test_a_kept_store_holds_its_network():
    with closing(sqlite3.connect("weaklink.db")) as store:
        store.executescript((ROOT / "tests/storage/kept/0003.sql").read_text(encoding="utf-8"))
    assert weaklink.analyze("line").reliability == close(0.72)


def test_an_edge_lists_headings_may_have_units(write):
    text = "Source,survey\nfrom,to,Reliability (%),Time (min),MTTR (h)\na,b,99.5,12,8\n"
    model = weaklink.load(write("n.csv", text), all_terminals=True)
    assert model.components["a--b"].fields == {"reliability": "0.995", "mttr": "8"}
    assert model.time_unit == "h"
    text = "from,to,life,rate (FIT),mttr (d)\na,b,exponential,5,1\n"
    model = weaklink.load(write("n.csv", text), all_terminals=True)
    assert model.components["a--b"].fields == {"life": "exponential", "rate": "5e-9", "mttr": "24"}


def test_a_link_that_never_fails_is_in_no_cut(write):
    write("n.csv", "from,to,reliability,never_fails\na,b,0.5,\nb,c,,true\n")
    assert weaklink.cuts("n.csv", all_terminals=True, edge_reliability=0.1).count == 1


def test_a_value_given_twice_is_refused(write):
    data = '<data key="r">0.5</data>'
    text = GRAPHML.replace(data, data + data.replace("0.5", "0.6"))
    assert "has 'reliability' twice" in refusal(write("n.graphml", text), **ENDS)
    text = GML.replace("Reliability 0.5", "Reliability 0.5 reliability 0.6")
    assert "n.gml:6: the reliability is given twice" in refusal(write("n.gml", text), **ENDS)


def test_gml_keywords_in_capitals(write):
    text = GML.replace("edge [ source 1 target 0", "Edge [ source 1 target 0")
    assert weaklink.analyze(write("n.gml", text), **ENDS).reliability == close(0.495)


def test_a_terminal_matches_however_its_accent_is_composed(write):
    write("n.csv", "from,to,reliability\nGene\u0300ve,b,0.5")
    assert weaklink.analyze("n.csv", terminals=["Genève", "b"]).reliability == 0.5


def test_a_control_character_in_a_vertex_is_warned_of(write):
    write("n.csv", 'from,to,reliability\na,b,0.5\n"b\tx",a,0.5')
    with pytest.warns(weaklink.WeaklinkWarning, match="n.csv:3: .* control character"):
        weaklink.load("n.csv", terminals=["a", "b"])


def test_a_repeated_header_is_no_link():
    Path("e.csv").write_text("From,To\na,b\nFrom,To\nb,c\n")
    said = refusal("e.csv", all_terminals=True, edge_reliability=0.9)
    assert said == "e.csv:3: this is the header again, not a link. Remove the row."


@pytest.mark.parametrize("heading", ["MTBF (h)", "MTTF_h", "FIT", "λ (1/h)", "lambda (FIT)", "PFD"])
def test_a_column_of_failure_data_is_never_dropped_in_silence(write, heading):
    file = write("e.csv", f"from,to,{heading}\na,b,99\n")
    with pytest.warns(weaklink.WeaklinkWarning, match="was not read"):
        weaklink.load(file, all_terminals=True, edge_reliability=0.9)
    assert "needs life = exponential too" in refusal(file, all_terminals=True)


def test_the_electrical_data_of_a_line_is_no_failure_data(write):
    file = write("e.csv", "from,to,R (ohm),P (MW),fittings\na,b,1,2,3\n")
    assert weaklink.load(file, all_terminals=True, edge_reliability=0.9).warnings == ()


@pytest.mark.parametrize(
    ("heading", "value"), [("MTBF (h)", 1000), ("FIT", 10**6), ("Failure rate (FPMH)", 1000)]
)
def test_an_edge_list_takes_the_headings_of_a_parts_list(write, heading, value):
    file = write("e.csv", f"from,to,life,{heading}\na,b,exponential,{value}\n")
    assert weaklink.analyze(file, 1000, all_terminals=True).reliability == close(math.exp(-1))
