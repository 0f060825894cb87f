import math
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest

import weaklink
from tests.support import ROOT, hard_tree, tree

AWKWARD = ["<script>alert(1)</script>", '"a" -> b', "$x^$", "[bold]", "=1+1", "{{ 7 * 7 }}"]


class Page(HTMLParser):
    """The text of each section, and every tag and attribute."""

    def __init__(self, file="r.html"):
        super().__init__()
        self.tags, self.attributes, self._texts = [], [], {"": []}
        self.feed(Path(file).read_text(encoding="utf-8"))
        self.sections = {k: " ".join(" ".join(v).split()) for k, v in self._texts.items()}

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs
        if tag == "h2":
            self._texts[dict(attrs)["id"]] = []

    def handle_data(self, data):
        if self.cdata_elem != "script":
            self._texts[next(reversed(self._texts))].append(data)


def report(model, **options):
    weaklink.report(model, "r.html", **options)
    return Page().sections


def test_a_revision_with_its_verdict_first(command):
    for number in (1, 2):
        weaklink.commit(ROOT / f"examples/cooling-{number}.yaml", message=f"Step {number}")
    weaklink.tag("cooling", "baseline")
    done = command(
        "report cooling -o r.html --require 'reliability>=0.999' --require 'cost<1e6' --json"
    )
    verdicts = {"reliability >= 0.999": False, "cost < 1e6": True}
    assert (done.status, done.json) == (3, {"file": "r.html", "requirements": verdicts})
    page = Page()
    order = ["verdict", "diagram", "curves", "cuts", "importance", "parameters", "change", "method"]
    assert list(page.sections)[1:] == order
    expected = {
        "": ["cooling@2 at 720 h", "tagged baseline: Step 2"],
        "verdict": [
            "NOT MET: reliability >= 0.999 Met: cost < 1e6",
            "0.996554",
            "0.0034459 (1 in 290)",
            "1 single point of failure: controller.",
            "Since cooling@1: 3.05x better",
        ],
        "diagram": ["no-cooling Q = 0.003446"],
        "curves": ["Mean life 22102.1 h", "Mission ends at 720 h"],
        "cuts": ["18 minimal cut sets", "1 0.00153767 generator, grid"],
        "importance": ["generator 0.02 0.4454"],
        "parameters": ["pump_rate 3e-5", "rate: pump_rate = 3e-5"],
        "change": ["0.989501 0.996554", "No longer single points bus-a, strainer", "added"],
        "method": ["exact", "4 GB and 120 s", f"weaklink {weaklink.__version__}"],
    }
    assert [w for key, own in expected.items() for w in own if w not in page.sections[key]] == []
    assert page.tags.count("svg") == 4


def test_it_needs_nothing_outside_itself_and_names_stay_text():
    parts = {
        name: {"life": "exponential", "rate": n, "description": name, "part": name, "mttr": 1}
        for n, name in enumerate(AWKWARD, 1)
    }
    model = {"description": AWKWARD[0], "time_unit": "<i>", "components": parts}
    for kind in ("series", "parallel"):
        weaklink.commit(
            model | {"blocks": {kind: AWKWARD}}, "<b>", AWKWARD[0] + "\u202e", author="<u>"
        )
    sections, page = report("<b>", time=1), Page()
    assert not {"i", "b", "u", "img", "iframe"} & set(page.tags)
    assert page.tags.count("script") == 3  # ours, and the data of the two diagrams
    assert all(name in sections[key] for name in AWKWARD for key in ("cuts", "parameters"))
    links = [value for name, value in page.attributes if re.search("href|src|^on", name)]
    assert [link for link in links if not link.startswith(("#", "data:"))] == []
    assert not re.search("\u202e|@import|url\\((?!#)", Path("r.html").read_text(encoding="utf-8"))


def test_what_cannot_be_given_says_why():
    model = {"components": {"a": {"life": "exponential", "rate": 1}}, "blocks": "a"}
    sections = report(model)
    assert "No probability: no mission time is known." in sections["verdict"]
    assert "Mean life 1 " in sections["curves"]
    assert "this is not a stored revision" in sections["change"]
    with pytest.raises(weaklink.InputError, match="a mission time is needed"):
        report(model, require=["reliability>0.5"])
    assert f"{math.exp(-2):.6f}" in report(model, time=2)["verdict"]
    assert "every probability is fixed" in report(ROOT / "examples/bridge.yaml")["curves"]


def test_a_partly_known_life():
    model = {"mission_time": 1, "components": {"a": {"life": "ifr", "mean": 9}}, "blocks": "a"}
    assert "only the ageing class of 'a' is known" in report(model)["verdict"]


def test_a_tree_with_not_gates():
    model = tree({"top": {"or": [{"not": "a"}, "b"]}})
    model["components"]["a"] = {"life": "exponential", "rate": 1}
    sections = report(model, time=1)
    assert "has failed even when no component has" in sections["verdict"]
    assert "No mean life: the system is not coherent" in sections["curves"]
    assert "only its failures are listed" in sections["cuts"]


def test_repair():
    sections = report(ROOT / "examples/pumping-station.yaml")
    steady = weaklink.availability(ROOT / "examples/pumping-station.yaml").steady_state
    assert f"Long-run availability, with repair {steady:.6f}" in sections["verdict"]


def test_what_is_cut_short_says_so():
    gates = {f"g{n}": {"or": [f"e{n}_{k}" for k in range(40)]} for n in range(9)}
    sections = report(tree(gates | {"top": {"or": list(gates)}}, "1e-4"), limit=5)
    assert "360 single points of failure" in sections["verdict"]
    assert "and 355 more" in sections["verdict"]
    assert "Sheet 4 of 4" in sections["diagram"]
    assert "of the 360 components" in sections["diagram"]
    assert "The first 5" in sections["cuts"]
    assert "the 5 most critical of 360" in sections["importance"]


def test_overrides_and_warnings_are_on_the_page():
    model = tree({"top": {"or": ["a", "b"]}})
    model["components"]["spare"] = {"reliability": 1}
    with pytest.warns(weaklink.WeaklinkWarning, match="spare"):
        sections = report(
            model, set={"a.reliability": 0.5}, against=tree({"top": {"and": ["a", "b"]}})
        )
    assert "With a.reliability=0.5" in sections[""]
    assert re.search("1 warning .*'spare'", sections["verdict"])
    assert "2 new single points of failure" in sections["verdict"]


def test_a_previous_revision_that_the_options_do_not_suit():
    weaklink.commit(tree({"top": "a"}), "d")
    weaklink.commit(tree({"top": {"and": ["a", "b"]}}), "d")
    assert "d@1 cannot be read in the same way" in report("d", set={"b.reliability": 1})["change"]
    assert "this is the first revision" in report("d@1")["change"]


def test_there_is_no_report_without_a_verdict():
    with pytest.raises(weaklink.LimitError):
        report(hard_tree(30), memory_limit="2MB")
    assert not Path("r.html").exists()


def test_a_common_causes_member_has_two_probabilities_and_says_why():
    pair = {
        "components": {name: {"failure_probability": 0.1} for name in "ab"},
        "blocks": {"parallel": ["a", "b"]},
    }
    cause = {"both": {"members": ["a", "b"], "model": "beta", "beta": 0.2}}
    ranking = report(pair | {"common_cause": cause})["importance"]
    assert " a 0.08 " in ranking
    assert "only its own failures" in ranking
    assert "only its own failures" not in report(pair)["importance"]


def test_members_are_listed_as_they_are_written():
    model = tree({"top": {"and": ["a", "b"]}})
    model["common_cause"] = {"both": {"members": ["a", "b"], "model": "beta", "beta": 0.1}}
    assert "model: beta, beta: 0.1, members: [a, b]" in " ".join(report(model).values())
