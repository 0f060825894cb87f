"""The what-if panel, and a large model's first look."""

import math
import re

import pytest
from playwright.sync_api import expect

import weaklink
from tests.browsing import box, find, names, tab, wide_tree
from tests.service.server import serving
from tests.support import ROOT, tree
from weaklink.views.numbers import probability

PUMP = math.exp(-0.1)


def what_if(design):
    return f"/designs/{design}/revisions/1/what-if"


def rows(answer):
    found = re.findall(r"<tr>(.*?)</tr>", answer.text, re.DOTALL)
    cells = [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in found]
    return {row[0]: row[1:] for row in cells if row}


def test_change_fail_undo_and_commit_from_the_page(browser, filled):
    filled.commit("tried")
    with tab(browser) as page:
        page.goto(f"{filled.url}/designs/tried/revisions/1")
        answer = page.locator("#what-if .answer")
        box(page, "valve").locator(".card").click()
        page.locator("aside").get_by_role("button", name="0.9").click()
        page.keyboard.type("0.5\n")
        compared = answer.get_by_role("row", name=f"Reliability {0.9 * PUMP:.6f} {0.5 * PUMP:.6f}")
        expect(compared).to_be_visible()
        assert box(page, "valve").get_attribute("aria-label") == "valve, R = 0.5, was 0.9"
        page.get_by_label("Component to fail").fill("pumpp")
        page.keyboard.press("Enter")
        expect(answer).to_contain_text("Did you mean 'pump'?")
        page.get_by_label("Undo pumpp has failed").click()
        page.get_by_role("button", name="What if it fails?").click()
        expect(page.locator(".box.lit")).to_have_count(2)
        page.get_by_label("Undo valve has failed").click()
        page.get_by_label("Branch").fill("trial")
        page.keyboard.press("Enter")
        expect(answer).to_contain_text("Committed as tried@2, on the branch trial.")
    stored = weaklink.history("tried@trial", db=filled.db).revisions[-1]
    assert stored.reliability == pytest.approx(0.5 * PUMP)
    assert (stored.message, stored.parents) == ("What if valve.reliability=0.5", [1])
    assert weaklink.analyze("tried", db=filled.db).reliability == pytest.approx(0.9 * PUMP)


def test_one_failed_copy_is_worked_out_and_cannot_be_committed(filled):
    filled.commit("copies", set="pump.copies=3")
    found = rows(filled.get(what_if("copies"), fail="pump#2"))
    assert found["Reliability"][:2] == [probability(0.9 * (1 - (1 - PUMP) ** n)) for n in (3, 2)]
    refused = filled.send("POST", what_if("copies"), fail="pump#2", branch="trial")
    assert (refused.status, "cannot be committed" in refused.text) == (400, True)


def test_outcomes_and_requirements_are_compared_and_the_question_is_not_stored(filled):
    file = ROOT / "examples/tank-overfill.yaml"
    filled.commit("tank", file.read_bytes())
    query = {"fail": "power", "outcome": "fire"}
    found = rows(filled.get(what_if("tank"), **query))
    after = weaklink.analyze(file, outcome="fire", set={"power.reliability": 0})
    assert found["fire, per year"][1:] == [probability(after.frequency), "240x higher"]
    assert found["frequency(fire) &lt;= 2e-5 per year"][:2] == ["met", "NOT MET"]
    assert filled.send("POST", what_if("tank"), branch="dark", **query).status == 201
    assert weaklink.analyze("tank@dark", outcome="fire", db=filled.db).frequency == after.frequency


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({}, "needs a number to change"),
        ({"change": "pump_rate"}, "must look like"),
        ({"change": "pump_rate=-1"}, "0 or more"),
        ({"change": "grid.design=./other.yaml"}, "cannot name a subsystem"),
        ({"fail": "chiller#4"}, "there is no component"),
        ({"fail": ["grid"] * 51}, "at most 50"),
        ({"change": "x" * 402}, "at most 401"),
    ],
)
def test_a_bad_supposition(filled, query, words):
    answer = filled.get(what_if("cooling"), **query)
    assert (answer.status, words in answer.text) == (400, True)


def test_a_commit_passes_the_guards_and_overwrites_nothing(filled):
    weaklink.commit(tree({"top": {"or": ["a", "b"]}}), "d")
    token, query = "a token of some length", {"fail": "a", "branch": "trial"}
    known = {"Authorization": f"Bearer {token}"}
    with serving(token=token) as server:
        for headers, status in (
            ({}, 401),
            (known | {"Origin": "http://localhost:1"}, 403),
            (known | {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 403),
            (known | {"Host": "other.invalid"}, 403),
            (known, 201),
            (known, 409),  # the branch has moved on from revision 1
        ):
            assert server.send("POST", what_if("d"), None, headers, **query).status == status
        assert server.get(what_if("d"), known, **query).status == 400  # a GET takes no branch
    with serving("--read-only") as server:
        assert server.send("POST", what_if("d"), fail="b", branch="other").status == 403
    assert weaklink.list().designs[0].revision_count == 2


def test_a_large_model_can_be_explored_before_it_is_analysed(browser, filled):
    weaklink.commit(tree(wide_tree(40, 3)), "large", db=filled.db)
    path = "/designs/large/revisions/1"
    assert "Verdict" in filled.get(path).text  # a program is sent the whole page
    with tab(browser) as page:
        held = []
        page.route("**/*whole=true", lambda route: held.append(route))
        with page.expect_request("**/*whole=true"):
            page.goto(filled.url + path)
        find(page, "a39_1")
        place = box(page, "a39_1").bounding_box()
        assert page.locator("#verdict").count() == 0
        held[0].continue_()
        expect(box(page, "a39_1")).to_have_attribute("aria-label", "a39_1, Q = 0.1")
        assert names(page, ".selected") == ["a39_1"]
        assert box(page, "a39_1").bounding_box()["y"] == pytest.approx(place["y"], abs=2)
    with tab(browser, java_script_enabled=False) as page:
        page.goto(filled.url + path)
        page.wait_for_url("**/*whole=true")
        assert page.locator("#verdict").is_visible() and not page.locator("#what-if").is_visible()
