"""The pages, in headless Chromium."""

import math
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest

import weaklink
from tests.service.server import PUMP, serving


@pytest.fixture
def page(browser, filled):
    """It starts at the designs. No page may ask for anything else, report a fault or overflow."""
    with browser.new_context(viewport={"width": 1000, "height": 800}) as context:
        page, faults = context.new_page(), []
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda note: "status of 4" in note.text or faults.append(note.text))
        page.on(
            "request", lambda request: request.is_navigation_request() or faults.append(request.url)
        )
        page.goto(filled.url)
        yield page
        assert faults == []


def shown(page):
    assert page.locator("script:not([type='application/json'])").count() == 1
    assert page.evaluate("document.documentElement.scrollWidth") <= 1000
    return " ".join(page.inner_text("main").split())


def follow(page, name, role="link"):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).first.click()
    return shown(page)


def test_from_the_designs_to_a_revision_at_another_time(page, filled):
    assert "Second bus" in shown(page)
    history = follow(page, "cooling")
    assert "Revision 2 0.996554 0.0034459 3.05x better" in history
    assert "[baseline] As built" in history
    assert page.locator("figure svg").bounding_box()["height"] > 150
    revision = follow(page, "Revision 2")
    assert all(words in revision for words in ("cooling@2 at 720 h", "generator, grid", "Birnbaum"))
    assert "Q = 0.003446" in page.locator("figure svg").first.text_content()
    page.get_by_label("Mission time").fill("100.5")
    later = weaklink.analyze("cooling@2", 100.5, db=filled.db)
    assert f"Reliability at 100.5 h {later.reliability:.6f}" in follow(page, "Show", "button")
    with page.expect_download() as download:
        page.get_by_role("link", name="Save the report").click()
    assert "cooling@2 at 100.5 h" in Path(download.value.path()).read_text(encoding="utf-8")


def test_the_diff_of_two_revisions(page):
    follow(page, "cooling")
    page.get_by_label("Mission time").fill("24")
    follow(page, "Show", "button")
    diff = follow(page, "Compare", "button")
    assert "cooling@1 to cooling@2 at 24 h" in diff
    assert "No longer single points bus-a, strainer" in diff
    assert "added" in page.locator("figure svg").text_content()
    page.get_by_label("From").fill("cooling@2")
    assert "Nothing has changed." in follow(page, "Compare", "button")


def test_search(page):
    follow(page, "Search")
    page.get_by_label("Part").fill("V-12")
    page.get_by_label("Latest revisions only").check()
    assert "2 matches" in follow(page, "Search", "button")
    page.get_by_label("Part").fill("")
    page.get_by_label("Component").fill("strainr")
    assert "Did you mean 'strainer'?" in follow(page, "Search", "button")


def test_study_runs(page):
    assert "sizing@1 3" in follow(page, "Studies")
    assert "3 rows" in follow(page, "sizing@2")
    assert page.locator("figure svg").count() == 1
    page.get_by_label("Where").fill("cost<200000")
    assert "1 row " in follow(page, "Show", "button")


def test_names_stay_text(page, filled):
    assert follow(page, filled.awkward).count(filled.awkward) >= 3
    assert f"{1 - (1 - math.exp(-1)) ** 2:.6f}" in follow(page, "Revision 2")
    follow(page, "History")
    assert filled.awkward in follow(page, "Compare", "button")
    follow(page, "Search")
    page.get_by_label("Part").fill(filled.awkward)
    assert "2 matches" in follow(page, "Search", "button")
    page.goto(f"{filled.url}/designs/<img src=x>")
    assert "there is no design '<img src=x>'" in shown(page)


def test_a_long_history_is_paged_from_the_latest(page, filled):
    for number in range(3):
        filled.commit("long", set=f"pump.cost={number + 1}")
    page.goto(f"{filled.url}/designs/long?limit=2&time=5")
    assert page.locator("tbody tr td:first-child").all_inner_texts() == ["Revision 3", "Revision 2"]
    assert "long at 5 h" in follow(page, "Older")
    assert page.locator("tbody tr td:first-child").all_inner_texts() == ["Revision 1"]


def test_the_token_is_a_password(browser):
    token = "a token of some length"
    with serving(token=token) as server:
        for password, status in ((token, 200), ("a guess", 401)):
            with browser.new_context(
                http_credentials={"username": "", "password": password}
            ) as own:
                assert own.new_page().goto(server.url).status == status


def test_a_page_of_another_site_can_neither_read_nor_commit(browser, filled):
    other = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=Path.cwd()))
    threading.Thread(target=other.serve_forever, daemon=True).start()
    script = """async ([url, body]) => {
        const blind = {method: "POST", mode: "no-cors", body};
        await fetch(`${url}/api/designs/planted/revisions`, blind).catch(() => {});
        return fetch(`${url}/api/designs`).then(() => "read", () => "refused");
    }"""
    with other, browser.new_context() as context:
        (page := context.new_page()).goto(f"http://127.0.0.1:{other.server_port}")
        assert page.evaluate(script, [filled.url, PUMP.decode()]) == "refused"
        other.shutdown()
    assert filled.get("/api/designs/planted/history").status == 404


def test_a_history_whose_time_unit_changed_leads_to_every_revision(page, filled):
    for unit, cost in ((b"h", 1), (b"km", 1), (b"km", 2)):
        filled.commit("units", PUMP.replace(b"unit: h", b"unit: " + unit), set=f"pump.cost={cost}")
    page.goto(f"{filled.url}/designs/units")
    later, earlier = shown(page).split("Before the time unit changed")
    assert "units at 100 km" in later and "Revision 2 0.814354" in later
    assert "Revision 1 h" in earlier
    assert "units@1 at 100 h" in follow(page, "Revision 1")


def test_a_search_shows_all_that_it_asked_and_its_links_keep_the_time(page, filled):
    filled.commit("sought")
    page.goto(f"{filled.url}/find?where=reliability<0.5&where=cost>1&design=sought&time=5000")
    fields = page.locator("input:visible").evaluate_all("all => all.map(one => one.value)")
    assert {"reliability<0.5", "cost>1", "sought", "5000"} <= set(fields)
    assert "judged at time 5000" in follow(page, "Search", "button")
    assert "0.00606415" in follow(page, "Revision 1")


def test_a_narrow_window_does_not_split_a_number_that_was_found(page, filled):
    filled.commit("narrow")
    page.set_viewport_size({"width": 320, "height": 800})
    page.goto(f"{filled.url}/find?where=reliability<0.5&design=narrow&time=5000")
    lines = page.get_by_text("0.00606415").evaluate("one => one.getClientRects().length")
    assert 1 <= lines <= 2  # the measure's name, and its value
    assert page.get_by_text("0.00606415").bounding_box()["width"] > 70


def test_a_search_before_the_first_commit_finds_nothing(empty_folder):
    with serving() as server:
        answer = server.get("/find", component="pump")
    assert (answer.status, "Nothing matches." in answer.text) == (200, True)
