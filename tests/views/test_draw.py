import random
import re
from functools import partial
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pygraphviz
import pytest

import weaklink
from tests.support import ANY, ROOT, TruthTable, hard_tree, random_tree, tree

SVG = "{http://www.w3.org/2000/svg}"
AWKWARD = ["<script>", '"a" -> b', "$x^$", "[bold]", "=1+1", "\\N &amp;", "<b>x</b>"]


class Drawing:
    """What an SVG file says. A box is a group with a title, whose first line is its name."""

    def __init__(self, model, **options):
        weaklink.draw(model, "d.svg", **options)
        self.root = ElementTree.parse("d.svg").getroot()
        self.texts = [text.text for text in self.root.iter(f"{SVG}text")]
        self.prose = " ".join(self.texts)
        self.groups = [g for g in self.root.iter(f"{SVG}g") if g.find(f"{SVG}title") is not None]
        self.groups = [g for g in self.groups if g.find(f"{SVG}text") is not None]

    def all(self, name):
        return [g for g in self.groups if g.find(f"{SVG}title").text.split("\n")[0] == name]

    def says(self, name):
        return [[text.text for text in group.iter(f"{SVG}text")] for group in self.all(name)]

    def centre(self, name):
        return place(self.all(name)[0])

    def rectangles(self):
        for group in self.groups:
            (x, y), path = place(group), group.find(f"{SVG}path").get("d")
            points = [tuple(map(float, p)) for p in re.findall(r"(-?[\d.]+),(-?[\d.]+)", path)]
            xs, ys = zip(*points, strict=True)
            yield x + min(xs), y + min(ys), x + max(xs), y + max(ys)

    def is_tidy(self):
        boxes = list(self.rectangles())
        width, height = (float(self.root.get(side)) for side in ("width", "height"))
        return all(
            a > 0 and b > 0 and c < width and d < height for a, b, c, d in boxes
        ) and not any(
            a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
            for a, b in combinations(boxes, 2)
        )


def place(group):
    return tuple(map(float, re.findall(r"-?[\d.]+", group.get("transform"))))


def blocks(structure, **reliabilities):
    parts = {n: r if isinstance(r, dict) else {"reliability": r} for n, r in reliabilities.items()}
    return {"components": parts, "blocks": structure}


def network(edges, terminals=("s", "t"), **more):
    parts = {edge[2]: {"reliability": 0.9} for edge in edges if edge[2:]}
    return {"components": parts, "network": {"edges": edges, "terminals": list(terminals), **more}}


SHARED = {
    "power": {"at_least": 2, "of": ["c", "d", "e"]},
    "left": {"or": ["a", "power"]},
    "right": {"or": ["b", "power"]},
    "top": {"and": ["left", "right"]},
}


def test_a_gate_has_its_exact_probability_though_its_inputs_share_one():
    drawn = Drawing(tree(SHARED))
    # power = 3(0.01)(0.9) + 0.001, and top = power + (1 - power)(0.01), not left times right.
    assert drawn.says("power") == [["power", "Q = 0.028"]] * 2
    assert drawn.says("left") == [["left", "Q = 0.1252"]]
    assert drawn.says("top") == [["top", "Q = 0.03772"]]
    assert [drawn.texts.count(word) for word in ("AND", "OR", "2/3", "repeat")] == [1, 2, 1, 1]
    assert drawn.centre("top")[1] < drawn.centre("left")[1] < drawn.centre("a")[1]


@pytest.mark.parametrize("seed", range(12))
def test_random_trees_are_tidy_and_their_gates_agree_with_a_truth_table(seed):
    model = random_tree(random.Random(seed), 7, 9, ANY, ["0.1", "0.5", "0.37"])
    drawn = Drawing(model, depth="all")
    assert drawn.is_tidy()
    table = TruthTable(model)
    for name in model["gates"]:
        failed = table.probability(partial(table.holds, name))
        shown = next(text for text in drawn.says(name)[0] if text.startswith("Q = "))
        assert float(shown[4:].replace(" ", "")) == pytest.approx(float(failed), rel=6e-4)


def test_the_weakest_are_numbered_in_order():
    drawn = Drawing(blocks({"series": list("abcd")}, a=0.99, b=0.9, c=0.999, d=0.95))
    assert [drawn.says(name)[0][2:] for name in "abcd"] == [["3"], ["1"], [], ["2"]]


def test_many_equals_are_not_singled_out():
    drawn = Drawing(blocks({"series": list("abcdefgh")}, **dict.fromkeys("abcdefgh", 0.9)))
    assert "8 components are equally the most critical" in drawn.prose
    assert "1" not in drawn.texts


def test_blocks_run_from_left_to_right():
    pump = {"reliability": 0.9, "copies": 3, "need": 2}
    drawn = Drawing(
        blocks({"series": ["a", {"parallel": ["b", "c"]}, "pump"]}, a=0.5, b=0.9, c=0.8, pump=pump)
    )
    (a, _), (b, upper), (c, lower), (unit, _) = map(drawn.centre, ("a", "b", "c", "pump#3"))
    assert a < b == c < unit
    assert upper < lower
    assert {"R = 0.98", "R = 0.972", "2/3"} <= set(drawn.texts)
    assert drawn.is_tidy()


def test_a_long_series_goes_on_in_further_rows():
    names = [f"part{n}" for n in range(40)]
    drawn = Drawing(blocks({"series": names}, **dict.fromkeys(names, 0.99)))
    assert len({drawn.centre(name)[1] for name in names}) == 3
    assert drawn.is_tidy()


def test_a_copy_counts_its_common_cause():
    model = blocks("pump", pump={"failure_probability": 0.1, "copies": 2})
    model["common_cause"] = {"wet": {"members": ["pump"], "model": "beta", "beta": 0.5}}
    assert "R = 0.9025" in Drawing(model).says("pump#2")[0]  # neither event of 0.05 happens


def test_a_reliability_near_one_is_not_rounded_to_it():
    assert "R = 0.999 999 998" in Drawing(blocks("a", a={"failure_probability": 2e-9})).texts


def test_depth_and_top_choose_the_part():
    shallow = Drawing(tree(SHARED), depth=1)
    assert "OR of 2 inputs" in shallow.says("left")[0]
    assert not shallow.all("a")
    assert "This shows 0 of the 5 components" in shallow.prose
    part = Drawing(tree(SHARED), top="power")
    assert (len(part.all("c")), part.all("left")) == (1, [])
    assert "This shows" not in part.prose


def test_a_large_tree_is_cut_to_a_screen_and_keeps_its_weakest():
    gates = {f"g{n}": {"or": [f"e{n}_{k}" for k in range(300)]} for n in range(30)}
    model = tree(gates | {"top": {"or": list(gates)}}, "1e-6")
    model["components"]["e17_250"] = {"failure_probability": 0.1}
    drawn = Drawing(model)
    assert drawn.says("e17_250") == [["e17_250", "Q = 0.1", "1"]]
    assert "of the 9,000 components" in drawn.prose
    assert "and 276 more" in drawn.texts
    assert float(drawn.root.get("width")) < 1800
    assert drawn.is_tidy()
    with pytest.raises(weaklink.InputError, match=r"at most 3,000 boxes .* --depth 1"):
        weaklink.draw(model, "d.svg", depth=2)


def test_a_deep_chain():
    gates = {
        f"g{n}": {"or": [f"e{n}", f"g{n + 1}" if n < 1500 else "end"]} for n in range(1500, -1, -1)
    }
    assert "of the 1,502 components" in Drawing(tree(gates), numbers=False).prose
    with pytest.raises(weaklink.InputError, match="--depth 150"):
        weaklink.draw(tree(gates), "d.svg", depth="all", numbers=False)


def test_without_a_time_only_what_is_fixed_has_a_number():
    drawn = Drawing(blocks({"series": ["a", "b"]}, a=0.9, b={"life": "exponential", "rate": 1}))
    assert (drawn.says("a"), drawn.says("b")) == ([["a", "R = 0.9"]], [["b"]])
    assert "no mission time is known" in drawn.prose


def test_a_tree_beyond_the_limits_is_still_drawn():
    with pytest.warns(weaklink.WeaklinkWarning, match="memory limit.*leaves some numbers out"):
        drawn = Drawing(hard_tree(30), memory_limit="2MB")
    assert "the analysis reached a limit" in drawn.prose
    assert "Reliability" not in drawn.prose


def test_what_changed_between_two_revisions(command):
    for number in (1, 2):
        weaklink.commit(ROOT / f"examples/cooling-{number}.yaml")
    assert command("draw cooling@1 cooling@2 -o c.svg --json").json == {"file": "c.svg"}
    drawn = Drawing("cooling@2", against="cooling@1")
    assert Path("c.svg").read_bytes() == Path("d.svg").read_bytes()
    assert drawn.says("bus-b")[0][-1] == "added"
    assert {"copies: 1 → 2", "was 0.005743", "changed"} <= set(drawn.says("strainer")[0])
    assert drawn.says("bus-a") == [
        ["bus-a", "Q = 0.001439"],
        ["bus-a", "used elsewhere", "removed"],
    ]
    assert drawn.says("no-cooling") == [["no-cooling", "Q = 0.003446", "was 0.0105"]]
    assert sum(map(drawn.texts.count, ("added", "changed", "removed", "new here"))) == 3
    closed = Drawing("cooling@2", against="cooling@1", depth=1)
    assert "change within" in closed.says("no-flow")[0]
    assert "change within" not in closed.says("no-control")[0]


def test_a_changed_parameter_and_a_changed_gate_are_marked():
    model = tree(SHARED) | {"parameters": {"p": 0.1}}
    model["components"]["a"] = {"failure_probability": "p"}
    later = weaklink.load(
        model | {"gates": SHARED | {"top": {"or": ["left", "right"]}}}, set={"p": 0.2}
    )
    drawn = Drawing(later, against=model)
    assert "changed" in drawn.says("a")[0]
    assert {"was and", "changed"} <= set(drawn.says("top")[0])
    assert "Nothing has changed." in Drawing(model, against=model).texts


def test_a_block_that_gains_a_partner_is_not_shown_as_removed():
    before = blocks({"series": ["a", "b"]}, a=0.9, b=0.9)
    after = blocks({"series": ["a", {"parallel": ["b", "c"]}]}, a=0.9, b=0.9, c=0.9)
    drawn = Drawing(after, against=before)
    assert "removed" not in drawn.texts
    assert (drawn.says("b"), drawn.says("c")) == ([["b", "R = 0.9"]], [["c", "R = 0.9", "added"]])
    assert Drawing(before, against=after).says("parallel of b, c") == [
        ["parallel of b, c", "removed"]
    ]


BRIDGE = [["s", "u", "a"], ["s", "v", "b"], ["u", "v", "c"], ["u", "t", "d"], ["v", "t", "e"]]


def test_a_network_has_its_terminals_marked_at_either_side(capfd):
    drawn = Drawing(network([*BRIDGE, ["s", "u", "twin"], ["u", "u", "loop"], ["x", "y"]]))
    assert [len(drawn.all(v)[0].findall(f"{SVG}path")) for v in "stuv"] == [2, 2, 1, 1]
    assert drawn.centre("s")[0] < drawn.centre("t")[0]
    assert "R = 0.9" in drawn.says("twin")[0]
    assert drawn.is_tidy()
    assert capfd.readouterr().err == ""


def test_changed_links():
    drawn = Drawing(network([*BRIDGE[:2], *BRIDGE[3:], ["s", "t", "f"]]), against=network(BRIDGE))
    assert (drawn.says("c")[0][-1], drawn.says("f")[0][-1]) == ("removed", "added")


def test_a_large_network_has_boxes_only_for_what_is_marked():
    ring = [[f"v{n}", f"v{(n + 1) % 60}", f"l{n}"] for n in range(60)]
    drawn = Drawing(network([*ring, ["v30", "t", "spur"]], ("v0", "t")))
    assert drawn.says("spur") == [["spur", "R = 0.9", "1"]]
    assert "With 61 vertices and 61 links" in drawn.prose
    with pytest.raises(weaklink.InputError, match="--depth is for trees"):
        weaklink.draw(network(BRIDGE), "d.svg", depth=2)


def awkward(kind):
    parts = {name: {"reliability": 0.9, "description": name} for name in AWKWARD}
    edges = [[f"{a}.", f"{b}.", a] for a, b in zip(AWKWARD, [*AWKWARD[1:], "t"], strict=True)]
    structure = {
        "gates": {"<top>": {"or": AWKWARD}},
        "blocks": {"parallel": AWKWARD},
        "network": {"edges": edges, "terminals": [f"{AWKWARD[0]}.", "t."], "directed": True},
    }
    return {"name": "</svg><script>\x1b\ufffe", "components": parts, kind: structure[kind]}


@pytest.mark.parametrize("kind", ["gates", "blocks", "network"])
def test_names_stay_text(kind):
    drawn = Drawing(awkward(kind))
    assert all(drawn.says(name)[0][:2] == [name, name] for name in AWKWARD)
    tags = {element.tag.removeprefix(SVG) for element in drawn.root.iter()}
    assert tags == {"svg", "rect", "g", "title", "path", "text"}
    weaklink.draw(awkward(kind), "d.dot")
    rendered = pygraphviz.AGraph("d.dot").draw(format="svg", prog="dot").decode()
    texts = {
        text.text
        for text in ElementTree.fromstring(rendered.replace("\ufffe", "")).iter(f"{SVG}text")
    }
    assert texts >= set(AWKWARD)
    weaklink.draw(awkward(kind), "d.png")
    assert Path("d.png").read_bytes().startswith(b"\x89PNG")


def test_dot_has_the_tree_with_a_shared_gate_once():
    weaklink.draw(tree(SHARED), "d.dot")
    graph = pygraphviz.AGraph("d.dot")
    names = {node: node.attr["label"].split("\\n")[0] for node in graph}
    inputs = {
        names[node]: (names[gate], sorted(names[n] for n in graph.successors(gate)))
        for node in graph
        for gate in graph.successors(node)
        if names[node] in SHARED
    }
    assert inputs == {
        "top": ("AND", ["left", "right"]),
        "left": ("OR", ["a", "power"]),
        "right": ("OR", ["b", "power"]),
        "power": ("2/3", ["c", "d", "e"]),
    }


def test_the_picture_says_what_the_command_changed():
    assert "With a.reliability=0.5" in Drawing(blocks("a", a=0.9), set={"a.reliability": 0.5}).texts


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-o d.jpg", "d.jpg: the file's extension gives its format"),
        ("-o none/d.svg", "none/d.svg: cannot be written"),
        ("-o d.svg --depth 0", "the depth is 0"),
    ],
)
def test_refusals(command, options, words):
    done = command(f"draw {ROOT}/examples/bridge.yaml {options}")
    assert (done.status, words in done.err, list(Path().iterdir())) == (1, True, [])


def test_a_network_that_is_no_longer_directed_keeps_its_links():
    def model(directed, time):
        edges = [["s", "m", "a"], ["m", "t", "b"], ["s", "t", "b"]]
        return {
            "mission_time": time,
            "components": {name: {"reliability": 0.9} for name in "ab"},
            "network": {"edges": edges, "terminals": ["s", "t"], "directed": directed},
        }

    drawing = Drawing(model(False, 20), against=model(True, 10))
    assert drawing.says("a") == [["a", "R = 0.9"]]
    assert "It was directed." in drawing.texts
    assert "Its mission time changed: 10 → 20. Both are shown at one time." in drawing.prose
    assert "Links of one name are one component, and fail together." in drawing.prose


def test_a_box_names_first_the_change_that_moves_its_probability():
    def model(value):
        fields = {"cost": value, "description": f"Mark {value}", "reliability": value / 10}
        return {"components": {"a": fields}, "blocks": "a"}

    assert "reliability: 0.9 → 0.5" in Drawing(model(5), against=model(9)).prose
