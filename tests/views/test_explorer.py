"""The report's diagram and tables, in headless Chromium."""

import random
from itertools import combinations
from pathlib import Path

import pytest

import weaklink
from tests.browsing import beside, box, find, names, tab, wide_tree
from tests.support import ROOT, tree
from weaklink.views import pages
from weaklink.views.pages import drawings

SMALL = tree(
    {
        "left": {"or": ["pump-a", "power"]},
        "right": {"or": ["pump-b", "power"]},
        "trains": {"and": ["left", "right"]},
        "top": {"or": ["trains", "valve"]},
    }
)


@pytest.fixture
def opened(browser):
    """Opens a model's report, which may ask for nothing but itself."""
    with tab(browser) as page:
        requests = set()
        page.on("request", lambda request: requests.add(request.url))

        def opened(model, **options):
            weaklink.report(model, "r.html", **options)
            page.goto(Path("r.html").absolute().as_uri())
            return page

        yield opened
        assert requests == {Path("r.html").absolute().as_uri()}


def middle(locator):
    own = locator.bounding_box()
    return own["x"] + own["width"] / 2, own["y"] + own["height"] / 2


def test_fold_pan_and_zoom(opened):
    page = opened(SMALL)
    assert names(page).count("power") == 2
    box(page, "trains").locator(".fold").click()
    assert names(page) == ["top", "trains", "valve"]
    box(page, "trains").locator(".card").dblclick()
    assert names(page) == ["top", "trains", "valve", "left", "right"]
    card = box(page, "valve").locator(".card")
    (x, y), width = middle(card), card.bounding_box()["width"]
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 70, y + 30)
    page.mouse.up()
    assert middle(card) == pytest.approx((x - 70, y + 30), abs=1)
    assert names(page, ".selected") == ["trains"]  # a drag is no click
    page.mouse.wheel(0, -100)
    page.evaluate("new Promise(requestAnimationFrame)")
    assert card.bounding_box()["width"] > 1.2 * width
    assert middle(card) == pytest.approx((x - 70, y + 30), abs=1)


def test_a_large_tree_opens_folded_and_a_search_reveals_and_centres(opened):
    page = opened(tree(wide_tree(60, 3)), limit=3)
    assert len(names(page)) < 40 and "b57_2" not in names(page)
    find(page, "B57_2")
    found = middle(box(page, "b57_2").locator(".card"))
    assert found == pytest.approx(middle(page.locator(".canvas")), abs=2)
    find(page, "g5")
    page.keyboard.press("Enter")
    assert page.inner_text("output") == "2 of 11: g50"
    find(page, "nothing")
    assert page.inner_text("output") == "No matches"
    page.get_by_role("button", name="Unfold all").click()
    assert len(names(page)) == 1 + 60 * 10


def test_a_cut_set_lights_its_way_even_from_a_sorted_table(opened):
    page = opened(SMALL)
    page.locator("#cut-sets").get_by_role("button", name="Probability").click()
    page.locator("#cut-sets").get_by_role("button", name="pump-a, pump-b").click()
    assert set(names(page, ".box.lit")) == {"top", "trains", "left", "right", "pump-a", "pump-b"}
    page.locator("aside").get_by_role("button", name="valve").click()
    assert names(page, ".box.lit") == ["top", "valve"]
    page.locator(".canvas").press("Escape")
    assert names(page, ".lit.box") == []


def test_a_components_data_importance_and_history(opened):
    for chance, message in ((0.5, "As built"), (0.25, "A better valve")):
        model = tree({"top": {"or": ["valve", "pump"]}}, "0.5")
        model["components"]["valve"] = {"failure_probability": chance}
        weaklink.commit(model, "d", message, author="Ann")
    page = opened("d")
    box(page, "valve").locator(".card").click()
    text = beside(page)
    assert "failure probability 0.25" in text and "Criticality 0.2 Birnbaum 0.5 RAW 1.6" in text
    assert "@2 failure_probability: 0.5 → 0.25" in text and "Ann: A better valve @1 added" in text
    page.locator("#ranking").get_by_role("button", name="pump").click()
    assert beside(page).startswith("pump") and "@2" not in beside(page)
    assert page.locator("#change-drawing [data-mark=changed]").count() == 1


def test_the_keyboard_alone(opened):
    page = opened(SMALL)
    page.get_by_role("link", name="Method").focus()
    for _ in range(7):  # past the search box and the five buttons
        page.keyboard.press("Tab")
    visited = []
    for key in ("Down", "Down", "Down", "Right", "Up"):
        page.keyboard.press(f"Arrow{key}")
        visited += names(page, ".selected")
    assert visited == ["top", "trains", "left", "right", "trains"]
    page.keyboard.press("Enter")
    assert box(page, "trains").get_attribute("aria-expanded") == "false"
    page.keyboard.type("/pump-b\n")
    active = page.locator(":focus").get_attribute("aria-activedescendant")
    assert page.get_attribute(f"#{active}", "aria-label") == "pump-b, Q = 0.1"
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert set(names(page, ".member")) == {"pump-a", "pump-b"}


def test_tables_sort_by_value(browser):
    columns = {
        "Chance": ["2.0e-10", "9.0e-4", "0.5", "0.999 999 1", "1 - 2.0e-18", "1 - 1.0e-19"],
        "Life": ["9 h", "80 h", "1,200 h", "22102.1 h", "1.0e7 h", "infinite"],
        "Name": ["a", "B", "pump#2", "pump#10", "x", "-"],
        "Change": ["3x better", "12% better", "same", "5% worse", "2x worse", ""],
    }
    order = [3, 0, 5, 2, 4, 1]
    rows = [[cells[n] for cells in columns.values()] for n in order]
    layout = pages._environment().from_string(
        '{% extends "base.html" %}{% import "bits.html" as bits %}'
        "{% block main %}{{ bits.table(header, rows) }}{% endblock %}"
    )
    Path("t.html").write_text(layout.render(header=list(columns), rows=rows), encoding="utf-8")
    with tab(browser) as page:
        page.goto(Path("t.html").absolute().as_uri())
        for number, (heading, cells) in enumerate(columns.items(), 1):
            known = [cell for cell in cells if cell not in ("", "-")]
            for expected in (cells, known[::-1] + cells[len(known) :], [cells[n] for n in order]):
                page.get_by_role("button", name=heading).press("Enter")
                assert page.locator(f"td:nth-child({number})").all_text_contents() == expected


@pytest.mark.parametrize(("key", "operators"), [("gates", "and or"), ("blocks", "series parallel")])
def test_no_two_boxes_overlap(opened, key, operators):
    chance, parts = random.Random(1), {}

    def nested(depth):
        if depth == 0 or (depth < 3 and chance.random() < 0.35):
            parts[name := f"c{len(parts)}"] = {"reliability": 0.9, "description": "long " * depth}
            return name
        inputs = [nested(depth - 1) for _ in range(chance.randint(2, 6))]
        return {operators.split()[depth % 2]: inputs}

    top = nested(4)
    page = opened({"components": parts, key: {"top": top} if key == "gates" else top}, limit=1)
    page.get_by_role("button", name="Unfold all").click()
    assert parts.keys() <= set(names(page))
    cards = page.locator(".card").evaluate_all("all => all.map(x => x.getBoundingClientRect())")
    for a, b in combinations(cards, 2):
        assert min(a["right"], b["right"]) < max(a["left"], b["left"]) or (
            min(a["bottom"], b["bottom"]) < max(a["top"], b["top"])
        )


def test_a_block_diagram(opened):
    parts = {name: {"reliability": 0.9} for name in "abc"}
    page = opened({"components": parts, "blocks": {"series": ["a", {"parallel": ["b", "c"]}]}})
    (ax, ay), (bx, by), (cx, cy) = (middle(box(page, x).locator(".card")) for x in "abc")
    assert ax < bx == cx and by < ay < cy
    box(page, "parallel").locator(".fold").click()
    assert box(page, "parallel").get_attribute("aria-label") == "parallel, R = 0.99"
    page.locator("#cut-sets").get_by_role("button", name="b, c").click()
    assert names(page, ".box.lit") == ["series", "parallel", "b", "c"]


def test_a_network(opened):
    file = ROOT / "examples/metro-ring.csv"
    page = opened(file, all_terminals=True)
    cut = weaklink.cuts(file, all_terminals=True).sets[0].components
    page.locator("#cut-sets tbody button").first.click()
    assert set(names(page, ".lit")) == set(cut)
    box(page, cut[0]).locator("xpath=following-sibling::*[@class='lit']").last.click()
    assert "Birnbaum" in beside(page)
    find(page, "harbour")
    assert middle(box(page, "harbour")) == pytest.approx(middle(page.locator(".canvas")), abs=2)


def test_event_trees_and_the_fault_trees_that_they_ask_about(opened):
    page = opened(ROOT / "examples/tank-overfill.yaml", outcome="fire")
    page.locator("#cut-sets").get_by_role("button", name="power", exact=True).first.click()
    assert {"alarm-fails", "trip-fails", "power"} < set(names(page, ".box.lit"))
    assert "bund" in set(names(page)) - set(names(page, ".box.lit"))
    page.locator("#event-tree-1 input").fill("release")
    page.keyboard.press("Enter")
    assert page.locator("#event-tree-1 .selected").get_attribute("data-name") == "release"


def test_names_stay_text_and_no_other_script_runs(opened, browser):
    awkward = ["</script><img src=x onerror=alert(1)>", "<!--<script>", "__proto__", "a\u202eb"]
    parts = {name: {"reliability": 0.9, "description": name} for name in awkward[:3]}
    parts[awkward[2]]["description"] = awkward[3]
    page = opened({"components": parts, "blocks": {"series": awkward[:3]}})
    for name in awkward[:3]:
        find(page, name)
        assert page.inner_text("aside h3") == name
    assert "a\\u202eb" in beside(page) and page.locator("img").count() == 0
    text = Path("r.html").read_text(encoding="utf-8")
    text = text.replace("<main>", "<main><script>document.title = 'ran'</script>")
    Path("other.html").write_text(text, encoding="utf-8")
    with browser.new_page() as other:
        other.goto(Path("other.html").absolute().as_uri())
        assert other.title().endswith("reliability report") and other.locator(".box").count() == 4


def test_it_reads_with_scripts_off_and_in_print(opened, browser):
    page = opened(SMALL)
    sheet = "#drawing figure svg"
    assert not page.locator(sheet).is_visible()
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(sheet).is_visible() and not page.locator(".explorer").is_visible()
    with tab(browser, java_script_enabled=False) as plain:
        plain.goto(page.url)
        assert plain.locator(sheet).is_visible() and plain.locator("button, input").count() == 0
        assert "pump-a, pump-b" in plain.inner_text("main")


def test_a_model_too_large_to_explore_keeps_its_sheets(monkeypatch):
    monkeypatch.setattr(drawings, "MAX_NODES", 5)
    weaklink.report(SMALL, "r.html")
    text = Path("r.html").read_text(encoding="utf-8")
    assert "over 5 gates and components cannot be explored" in text and ">pump-a</text>" in text
